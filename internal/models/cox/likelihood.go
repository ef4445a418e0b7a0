package cox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// likelihood is a partial likelihood in working coefficients. X and offset are by member.
type likelihood struct {
	*riskSets
	X      *design.Matrix
	offset []float64 // nil is 0
}

// point is the likelihood at some coefficients. Each block has its own scale for risks and hazards.
type point struct {
	*likelihood
	beta     []float64
	loglik   float64
	etaRange float64 // the widest range of the linear predictor in a block

	risk              []float64 // by member: weight·exp(η), with η centred in its block
	atRisk, eventRisk []float64 // by set: the risk of its members, and of those with an event there
	hazard            []float64 // by set: the baseline hazard, summed over its steps
	ties              *ties     // nil where each set takes one step

	// Set by differentiate.
	cumHazard []float64 // by member: the baseline hazard, summed over its risk sets
	residual  []float64 // by member: the martingale residual times the weight
	// By column and set: the risk-weighted mean, averaged over the steps, and that of ties. A wide model keeps none.
	mean, meanGap [][]float64
	score         []float64
	info          *mat.SymDense
	uncentred     []float64 // the diagonal of info before the means were taken out
}

// ties holds, by set, the terms of Efron's (1977) approximation. At step s of d, the risk of those with an
// event is discounted by f = s/d. The step's hazard is h, and its risk-weighted mean of x is mean + δ·meanGap,
// where δ averages 0 over the steps and meanGap is the mean of all less that of those with an event.
type ties struct {
	discount                   []float64 // Σ f·h
	deltaHazard, deltaDiscount []float64 // Σ δ·h and Σ δ·f·h
	meanShift                  []float64 // mean = the first step's + meanShift·meanGap
	deltaSquares               []float64 // Σ δ², times the weight of a step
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
		least, most := floats.Min(eta[from:to]), floats.Max(eta[from:to])
		centre := (least + most) / 2
		p.etaRange = max(p.etaRange, most-least)
		for i := from; i < to; i++ {
			eta[i] -= centre
		}
	}
	for _, i := range l.withEvent {
		p.loglik += l.weight[i] * eta[i]
	}
	kernel.Exp(p.risk, eta)
	kernel.Mul(p.risk, p.risk, l.weight)
	p.atRisk, p.hazard = l.sumAtRisk(p.risk), make([]float64, len(l.time))
	kernel.Log(p.hazard, p.atRisk)
	p.loglik -= kernel.Dot(p.hazard, l.eventWeight)
	for k, sum := range p.atRisk {
		p.hazard[k] = l.eventWeight[k] / sum
	}
	if l.tied {
		p.applyEfron()
	}
	return p
}

// applyEfron corrects the likelihood and the hazards of tied events for Efron's rule.
func (p *point) applyEfron() {
	column := func() []float64 { return make([]float64, len(p.time)) }
	t := &ties{discount: column(), deltaHazard: column(), deltaDiscount: column()}
	t.meanShift, t.deltaSquares = column(), column()
	p.ties, p.eventRisk = t, p.sumEvents(p.risk)
	for k, eventCount := range p.eventCount {
		if eventCount == 1 {
			continue
		}
		d := float64(eventCount)
		each, share := p.eventWeight[k]/d, p.eventRisk[k]/p.atRisk[k]
		// Sums over the steps of g = f·share/left, where left is the share of the risk that remains.
		var logs, g, gg, h, fh, gh, fgh float64
		for s := range eventCount {
			f := float64(s) / d
			left := 1 - f*share
			gs := f * share / left
			logs += math.Log(left)
			g, gg = g+gs, gg+gs*gs
			h, fh, gh, fgh = h+1/left, fh+f/left, gh+gs/left, fgh+f*gs/left
		}
		meanShift, unit := g/d, each/p.atRisk[k]
		p.loglik -= each * logs
		p.hazard[k], t.discount[k] = unit*h, unit*fh
		t.deltaHazard[k], t.deltaDiscount[k] = unit*(gh-meanShift*h), unit*(fgh-meanShift*fh)
		t.meanShift[k], t.deltaSquares[k] = meanShift, each*(gg-meanShift*g)
	}
}

func (p *point) discount() []float64 {
	if p.ties == nil {
		return nil
	}
	return p.ties.discount
}

// differentiate adds the residuals, the score and the information.
func (p *point) differentiate() *point {
	p.cumHazard, p.residual = p.sumOverSets(p.hazard, p.discount()), make([]float64, len(p.risk))
	for i, risk := range p.risk {
		p.residual[i] = -risk * p.cumHazard[i]
	}
	for _, i := range p.withEvent {
		p.residual[i] += p.weight[i]
	}
	const mostKept = 64 // columns; the means of more would take most of a fit's memory
	if p.score, p.mean = p.X.TMul(p.residual), nil; p.X.Cols <= mostKept {
		p.keepMeans()
	}
	p.info, p.uncentred = p.information(nil)
	return p
}

func (p *point) keepMeans() {
	means, gaps := make([][]float64, p.X.Cols), make([][]float64, p.X.Cols)
	for j := range means {
		means[j], gaps[j] = p.meansOf(j)
	}
	p.mean, p.meanGap = means, gaps
}

// meansOf gives column j's mean in each set, and its meanGap where there are ties. Callers do not change them.
func (p *point) meansOf(j int) (mean, meanGap []float64) {
	if p.mean != nil {
		return p.mean[j], p.meanGap[j]
	}
	weighted := product(p.risk, p.column(j))
	mean = p.sumAtRisk(weighted)
	for k, sum := range p.atRisk {
		mean[k] /= sum
	}
	if p.ties != nil {
		meanGap = p.sumEvents(weighted)
		for k, sum := range p.eventRisk {
			meanGap[k] = mean[k] - meanGap[k]/sum
		}
		kernel.AddMul(mean, p.ties.meanShift, meanGap)
	}
	return mean, meanGap
}

// information is Σ g·V over the sets, where V is a set's information: the risk-weighted covariance
// of X, times the weight of its events. A nil g is all 1. uncentred is the diagonal of the part that is added.
func (p *point) information(g []float64) (info *mat.SymDense, uncentred []float64) {
	times := func(values []float64) []float64 {
		if g == nil || values == nil {
			return values
		}
		return product(values, g)
	}
	cumHazard := p.cumHazard
	if g != nil {
		cumHazard = p.sumOverSets(times(p.hazard), times(p.discount()))
	}
	info, uncentred = p.X.Gram(product(cumHazard, p.risk)), make([]float64, p.X.Cols)
	for j := range uncentred {
		uncentred[j] = info.At(j, j)
	}
	var tied []int32
	for k := 0; p.ties != nil && k < len(p.time); k++ {
		if p.steps(k) > 1 {
			tied = append(tied, int32(k))
		}
	}
	means, gaps := make([][]float64, p.X.Cols), make([][]float64, p.X.Cols)
	for j := range means {
		means[j], gaps[j] = p.meansOf(j)
		gaps[j] = table.Take(gaps[j], tied)
	}
	subtractGram(info, means, times(p.eventWeight))
	if tied != nil {
		subtractGram(info, gaps, table.Take(times(p.ties.deltaSquares), tied))
	}
	return info, uncentred
}

func subtractGram(from *mat.SymDense, columns [][]float64, w []float64) {
	gram := design.Dense(len(w), columns...).Gram(w)
	for j := range columns {
		for m := range j + 1 {
			from.SetSym(m, j, from.At(m, j)-gram.At(m, j))
		}
	}
}

// meanHazard gives, by set, the hazard times column j's mean summed over the steps, and Efron's discount
// on that for members with an event; nil where there are no ties.
func (p *point) meanHazard(j int) (all, discount []float64) {
	mean, meanGap := p.meansOf(j)
	all = product(p.hazard, mean)
	if t := p.ties; t != nil {
		discount = product(t.discount, mean)
		kernel.AddMul(all, t.deltaHazard, meanGap)
		kernel.AddMul(discount, t.deltaDiscount, meanGap)
	}
	return all, discount
}

// expectedSlope is the derivative of each member's expected events by coefficient j, with the baseline
// hazard estimated afresh: risk·∫(x − mean)dΛ.
func (p *point) expectedSlope(j int) []float64 {
	slope := p.sumOverSets(p.meanHazard(j))
	for i, x := range p.column(j) {
		slope[i] = p.risk[i] * (x*p.cumHazard[i] - slope[i])
	}
	return slope
}

// schoenfeld is weight·(x − mean) in column j for each member with an event, and 0 for the others.
func (p *point) schoenfeld(j int) []float64 {
	residuals, x := make([]float64, len(p.risk)), p.column(j)
	mean, _ := p.meansOf(j)
	for _, i := range p.withEvent {
		residuals[i] = p.weight[i] * (x[i] - mean[p.last[i]])
	}
	return residuals
}

// scoreResiduals gives, by column, each member's part of the score: weight·∫(x − mean)dM.
func (p *point) scoreResiduals() [][]float64 {
	columns := make([][]float64, p.X.Cols)
	for j := range columns {
		columns[j] = p.schoenfeld(j)
		kernel.Axpy(-1, p.expectedSlope(j), columns[j])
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
