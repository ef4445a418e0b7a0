package cox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// likelihood is a partial likelihood in working coefficients. X and offset are by member.
type likelihood struct {
	*riskSets
	X      *design.Matrix
	offset []float64 // nil is 0
}

// point is the likelihood at some coefficients. Risks and hazards are on a scale of each block's own.
type point struct {
	*likelihood
	beta   []float64
	loglik float64
	reach  float64 // the widest range of the linear predictor in a block

	risk             []float64 // by member: weight·exp(η), with η centred in its block
	atRisk, deadRisk []float64 // by set: the risk of its members, and of those with an event there
	hazard           []float64 // by set: the baseline hazard, summed over its steps
	ties             *ties     // nil where each set takes one step

	// Set by differentiate.
	exposure []float64   // by member: the baseline hazard that it met
	residual []float64   // by member: the martingale residual times the weight
	mean     [][]float64 // by column and set: the risk-weighted mean, averaged over the steps
	score    []float64
	info     *mat.SymDense
	gross    []float64 // the diagonal of info before the means were taken out
}

// ties holds, by set, what Efron's steps add. At a step the risk-weighted mean is mean + δ·drift, with
// δ averaging 0; the hazard is h, and the dead are spared a share f of it.
type ties struct {
	spared                 []float64 // Σ f·h
	hazardTilt, sparedTilt []float64 // Σ δ·h and Σ δ·f·h
	lead                   []float64 // mean = the first step's + lead·drift
	scatter                []float64 // Σ δ², times the weight of a step
	drift                  [][]float64
}

// at evaluates the likelihood. It is not finite where the risks span more than a float64 can.
func (l *likelihood) at(beta []float64) *point {
	p := &point{likelihood: l, beta: beta, risk: l.X.Mul(beta)}
	eta := p.risk
	if l.offset != nil {
		kernel.Axpy(1, l.offset, eta)
	}
	for _, sets := range l.blocks {
		from, to := l.members(sets.lo, sets.hi)
		least, most := extent(eta[from:to])
		centre := (least + most) / 2
		p.reach = max(p.reach, most-least)
		for i := from; i < to; i++ {
			eta[i] -= centre
		}
	}
	for _, i := range l.died {
		p.loglik += l.weight[i] * eta[i]
	}
	kernel.Exp(p.risk, eta)
	kernel.Mul(p.risk, p.risk, l.weight)
	p.atRisk, p.hazard = l.sumAtRisk(p.risk), make([]float64, len(l.time))
	kernel.Log(p.hazard, p.atRisk)
	p.loglik -= kernel.Dot(p.hazard, l.deadWeight)
	for k, sum := range p.atRisk {
		p.hazard[k] = l.deadWeight[k] / sum
	}
	if l.tied {
		p.takeSteps()
	}
	return p
}

// takeSteps corrects the likelihood and the hazards of tied events for Efron's rule.
func (p *point) takeSteps() {
	column := func() []float64 { return make([]float64, len(p.time)) }
	t := &ties{spared: column(), hazardTilt: column(), sparedTilt: column(), lead: column(), scatter: column()}
	p.ties, p.deadRisk = t, p.sumDead(p.risk)
	for k, deaths := range p.deaths {
		if deaths == 1 {
			continue
		}
		d := float64(deaths)
		each, share := p.deadWeight[k]/d, p.deadRisk[k]/p.atRisk[k]
		// Sums over the steps of g = f·share/left, where left is the share of the risk that remains.
		var logs, g, gg, h, fh, gh, fgh float64
		for s := range deaths {
			f := float64(s) / d
			left := 1 - f*share
			gs := f * share / left
			logs += math.Log(left)
			g, gg = g+gs, gg+gs*gs
			h, fh, gh, fgh = h+1/left, fh+f/left, gh+gs/left, fgh+f*gs/left
		}
		lead, unit := g/d, each/p.atRisk[k]
		p.loglik -= each * logs
		p.hazard[k], t.spared[k] = unit*h, unit*fh
		t.hazardTilt[k], t.sparedTilt[k] = unit*(gh-lead*h), unit*(fgh-lead*fh)
		t.lead[k], t.scatter[k] = lead, each*(gg-lead*g)
	}
}

func (p *point) spared() []float64 {
	if p.ties == nil {
		return nil
	}
	return p.ties.spared
}

// differentiate adds the residuals, the score and the information.
func (p *point) differentiate() *point {
	p.exposure, p.residual = p.accrue(p.hazard, p.spared()), make([]float64, len(p.risk))
	for i, risk := range p.risk {
		p.residual[i] = -risk * p.exposure[i]
	}
	for _, i := range p.died {
		p.residual[i] += p.weight[i]
	}
	p.score, p.mean = p.X.TMul(p.residual), make([][]float64, p.X.Cols)
	if p.ties != nil {
		p.ties.drift = make([][]float64, p.X.Cols)
	}
	weighted := make([]float64, len(p.risk))
	for j := range p.mean {
		kernel.Mul(weighted, p.risk, p.column(j))
		mean := p.sumAtRisk(weighted)
		for k, sum := range p.atRisk {
			mean[k] /= sum
		}
		if p.mean[j] = mean; p.ties != nil {
			drift := p.sumDead(weighted)
			for k, sum := range p.deadRisk {
				drift[k] = mean[k] - drift[k]/sum
			}
			kernel.AddMul(mean, p.ties.lead, drift)
			p.ties.drift[j] = drift
		}
	}
	p.info, p.gross = p.information(nil)
	return p
}

// information is Σ g·V over the sets, where V is a set's information: the risk-weighted covariance
// of X, times the weight of its events. A nil g is all 1. gross is the diagonal of the part that is added.
func (p *point) information(g []float64) (info *mat.SymDense, gross []float64) {
	times := func(values []float64) []float64 {
		if g == nil || values == nil {
			return values
		}
		return product(values, g)
	}
	exposure := p.exposure
	if g != nil {
		exposure = p.accrue(times(p.hazard), times(p.spared()))
	}
	info, gross = p.X.Gram(product(exposure, p.risk)), make([]float64, p.X.Cols)
	for j := range gross {
		gross[j] = info.At(j, j)
	}
	subtractGram(info, p.mean, times(p.deadWeight))
	if p.ties != nil {
		subtractGram(info, p.ties.drift, times(p.ties.scatter))
	}
	return info, gross
}

func subtractGram(from *mat.SymDense, columns [][]float64, w []float64) {
	gram := design.Dense(len(w), columns...).Gram(w)
	for j := range columns {
		for m := range j + 1 {
			from.SetSym(m, j, from.At(m, j)-gram.At(m, j))
		}
	}
}

// meanHazard gives, by set, the hazard times column j's mean summed over the steps, and the part of
// that which the dead are spared; nil where there is none.
func (p *point) meanHazard(j int) (all, spared []float64) {
	all = product(p.hazard, p.mean[j])
	if t := p.ties; t != nil {
		spared = product(t.spared, p.mean[j])
		kernel.AddMul(all, t.hazardTilt, t.drift[j])
		kernel.AddMul(spared, t.sparedTilt, t.drift[j])
	}
	return all, spared
}

// slope is the derivative of each member's expected events by coefficient j, with the baseline
// hazard following: risk·∫(x − mean)dΛ.
func (p *point) slope(j int) []float64 {
	slope := p.accrue(p.meanHazard(j))
	for i, x := range p.column(j) {
		slope[i] = p.risk[i] * (x*p.exposure[i] - slope[i])
	}
	return slope
}

// schoenfeld is weight·(x − mean) in column j for each dead member, and 0 for the others.
func (p *point) schoenfeld(j int) []float64 {
	residuals, x := make([]float64, len(p.risk)), p.column(j)
	for _, i := range p.died {
		residuals[i] = p.weight[i] * (x[i] - p.mean[j][p.last[i]])
	}
	return residuals
}

// scoreResiduals gives, by column, each member's part of the score: weight·∫(x − mean)dM.
func (p *point) scoreResiduals() [][]float64 {
	columns := make([][]float64, p.X.Cols)
	for j := range columns {
		columns[j] = p.schoenfeld(j)
		kernel.Axpy(-1, p.slope(j), columns[j])
	}
	return columns
}

// column is one column of X, which callers do not change.
func (l *likelihood) column(j int) []float64 {
	at := slices.IndexFunc(l.X.Slots, func(s design.Slot) bool { return isDense(s) && int(s.Columns[0]) == j })
	if at < 0 {
		return l.X.Column(j)
	}
	return l.X.Slots[at].Values
}

func isDense(s design.Slot) bool { return s.Codes == nil && s.Values != nil }
