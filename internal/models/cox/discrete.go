package cox

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// DiscreteTrends implements model.DiscreteHazards. Proportional hazards on rounded times is the complementary
// log-log model with an intercept for each event time (Prentice and Gloeckler 1978). That model is fitted, and
// each column times the rank of the period is score-tested.
//
// A row censored at an event time may or may not have been at risk for that whole period, and the wrong
// choice can reject a correct model far too often. Both are tried, and the deviate nearer to 0 is kept. It is
// 0 where they differ in sign.
func (f *Fit) DiscreteTrends(ctx context.Context) ([]float64, error) {
	if f.heavyTies() == "" || f.model.outcome.events < fewest || f.model.unitCount() < fewest {
		return nil, nil
	}
	loadings := matrix(table.Take(f.basis.loadings, f.finiteColumns()))
	statistics := slices.Repeat([]float64{math.NaN()}, len(loadings))
	for _, dropCensored := range []bool{false, true} {
		best, err := f.newDiscrete(dropCensored).maximize(ctx, f.best.point)
		if errors.Is(err, optimize.ErrNotConverged) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		// Without the censored rows a period may drop out, and leave an effect only one period and no statistic.
		for j, statistic := range best.trends(f.model, loadings) {
			if statistic*statistics[j] < 0 {
				statistics[j] = 0
			} else if !dropCensored || math.Abs(statistic) < math.Abs(statistics[j]) {
				statistics[j] = statistic
			}
		}
	}
	return statistics, nil
}

// discrete is the complementary log-log likelihood. A member survives set k with the chance exp(−λₖ·exp(η)).
type discrete struct {
	*likelihood
	// survives says, by member, that it is known to have survived its last set.
	survives []bool
	// informative says, by set, that some member survives it. Any other has λ = ∞, and is left out.
	informative []bool
}

func (f *Fit) newDiscrete(dropCensored bool) *discrete {
	l := f.best.likelihood
	d := &discrete{likelihood: l, survives: make([]bool, len(l.event)), informative: make([]bool, len(l.time))}
	survivors := l.sumAtRisk(slices.Repeat([]float64{1}, len(l.event)))
	for i, k := range l.last {
		censoredThen := f.model.intervals.exit[l.interval[i]] == l.time[k] && f.model.outcome.exit[l.row[i]] == l.time[k]
		if d.survives[i] = !l.event[i] && (!dropCensored || !censoredThen); !d.survives[i] {
			survivors[k]--
		}
	}
	for k, count := range survivors {
		d.informative[k] = count > 0
	}
	return d
}

func (d *discrete) maximize(ctx context.Context, start *point) (*discretePoint, error) {
	found, err := optimize.Maximize(ctx, optimize.Objective[*discretePoint]{
		At:        func(beta []float64, _ *discretePoint) (*discretePoint, error) { return d.profile(beta), nil },
		StepLimit: func(_ *discretePoint, step []float64) float64 { return longestStep / start.rangeOf(step) },
	}, start.beta, d.profile(start.beta), optimize.Settings{Tolerance: 1e-10, MaxSteps: mostSteps})
	if err != nil {
		return nil, err
	}
	return found.Point, nil
}

// discretePoint is the likelihood at some coefficients, with each λ at its maximum.
type discretePoint struct {
	*discrete
	loglik float64
	risk   []float64 // by member
	lambda []float64 // by set; 0 where it is not informative
	// A member's score and information for η are −risk·λ and risk·λ in each set that it survives. These
	// two, by member, are added to those in its last set where it does not.
	lastScore, lastInformation []float64

	// Set by Derivatives: by set, the information on log λ; and by column and set, the mean weighted by it.
	setInformation []float64
	mean           [][]float64
}

func (d *discrete) profile(beta []float64) *discretePoint {
	partial, n := d.at(beta), len(d.event)
	p := &discretePoint{discrete: d, risk: partial.risk, lambda: make([]float64, len(d.time))}
	p.lastScore, p.lastInformation = make([]float64, n), make([]float64, n)
	for k, surviving := range partial.atRisk {
		if !d.informative[k] {
			continue
		}
		from, to := d.members(k, k+1)
		var events []int
		for i := from; i < to; i++ {
			if !d.survives[i] {
				surviving -= p.risk[i]
			}
			if d.event[i] {
				events = append(events, i)
			}
		}
		surviving = max(surviving, 1e-14*partial.atRisk[k])
		lambda := p.solveIntercept(events, surviving, d.eventWeight[k]/partial.atRisk[k])
		p.lambda[k], p.loglik = lambda, p.loglik-lambda*surviving
		for i := from; i < to; i++ {
			if !d.survives[i] {
				p.lastScore[i], p.lastInformation[i] = p.risk[i]*lambda, -p.risk[i]*lambda
			}
		}
		for _, i := range events {
			score, information := p.eventDerivatives(i, lambda)
			p.lastScore[i], p.lastInformation[i] = p.lastScore[i]+score, p.lastInformation[i]+information
			p.loglik += d.weight[i] * math.Log(-math.Expm1(-lambda*p.risk[i]/d.weight[i]))
		}
	}
	return p
}

// eventDerivatives gives the score and the information of weight·log(1 − e⁻ᵃ) by log a, at a = λ·exp(η).
func (p *discretePoint) eventDerivatives(i int, lambda float64) (score, information float64) {
	a := lambda * p.risk[i] / p.weight[i]
	u := a / math.Expm1(a)
	return p.weight[i] * u, p.weight[i] * u * (u + a - 1)
}

// solveIntercept finds the λ at which the events' score equals λ times the survivors' risk, by Newton's method
// on log λ.
func (p *discretePoint) solveIntercept(events []int, surviving, lambda float64) float64 {
	for range mostSteps {
		score, information := -lambda*surviving, lambda*surviving
		for _, i := range events {
			s, w := p.eventDerivatives(i, lambda)
			score, information = score+s, information+w
		}
		step := max(-1, min(score/information, 1))
		if lambda *= math.Exp(step); !(math.Abs(step) > 1e-10) {
			break
		}
	}
	return lambda
}

// overSets sums a member's terms over its sets, each times g: sign·risk·λ, and last in its last set.
func (p *discretePoint) overSets(sign float64, last, g []float64) []float64 {
	sums := p.sumOverSets(product(p.lambda, g), nil)
	for i, k := range p.last {
		sums[i] = sign*p.risk[i]*sums[i] + last[i]*g[k]
	}
	return sums
}

// informationBySet sums x times the information over each set's members.
func (p *discretePoint) informationBySet(x []float64) []float64 {
	sums := product(p.sumAtRisk(product(p.risk, x)), p.lambda)
	for i, k := range p.last {
		sums[k] += p.lastInformation[i] * x[i]
	}
	return sums
}

// meanBySet is the mean of x in each set, weighted by the information; 0 where the set is not informative.
func (p *discretePoint) meanBySet(x []float64) []float64 {
	means := p.informationBySet(x)
	for k, total := range p.setInformation {
		if p.informative[k] {
			means[k] /= total
		}
	}
	return means
}

// information is Σ g·V over the sets, where V is a set's information on β with its intercept profiled out.
func (p *discretePoint) information(g []float64) *mat.SymDense {
	info := p.X.Gram(p.overSets(1, p.lastInformation, g))
	subtractGram(info, p.mean, product(p.setInformation, g))
	return info
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// scale brings the weights of the events to an average of 1.
func (p *discretePoint) scale() float64 { return float64(len(p.withEvent)) / kernel.Sum(p.eventWeight) }

// LogLik implements optimize.Point.
func (p *discretePoint) LogLik() (value, rounding float64) {
	return p.loglik * p.scale(), 1e-12 * math.Abs(p.loglik) * p.scale()
}

// Derivatives implements optimize.Point.
func (p *discretePoint) Derivatives() ([]float64, *mat.SymDense) {
	p.setInformation, p.mean = p.informationBySet(ones(len(p.risk))), make([][]float64, p.X.Cols)
	for j := range p.mean {
		p.mean[j] = p.meanBySet(p.column(j))
	}
	g := slices.Repeat([]float64{p.scale()}, len(p.time))
	return p.X.TMul(p.overSets(-1, p.lastScore, g)), p.information(g)
}

// scoreResiduals gives, by column, each member's part of the score for g·x, with the intercepts profiled out.
func (p *discretePoint) scoreResiduals(g []float64) matrix {
	columns, scores := make(matrix, p.X.Cols), p.overSets(-1, p.lastScore, g)
	for j := range columns {
		columns[j] = product(scores, p.column(j))
		kernel.Axpy(-1, p.overSets(-1, p.lastScore, product(g, p.mean[j])), columns[j])
	}
	return columns
}

// trends gives the standardized score of rank × column, for the columns that the loadings make of the working ones.
// With clusters or weights, the score's variance is the larger of the model's and the observed one.
func (p *discretePoint) trends(m *prepared, loadings matrix) []float64 {
	ranks, _ := rank(table.Take(m.outcome.times, p.time))
	g, constant := make([]float64, len(ranks)), ones(len(ranks))
	for k, r := range ranks {
		g[k] = float64(r)
	}
	inverse := optimize.Invert(p.information(constant), nil)
	cross, own := loadings.mul(rowsOf(p.information(g))), loadings.mul(rowsOf(p.information(product(g, g))))
	shift := cross.mul(rowsOf(inverse.Covariance()))
	residuals, adjustments := loadings.mul(p.scoreResiduals(g)), shift.mul(p.scoreResiduals(constant))
	statistics := make([]float64, len(loadings))
	for j, efficient := range residuals {
		kernel.Axpy(-1, adjustments[j], efficient)
		unadjusted := kernel.Dot(own[j], loadings[j])
		score, variance := kernel.Sum(efficient), unadjusted-kernel.Dot(shift[j], cross[j])
		if !(variance > 1e-8*unadjusted) {
			statistics[j] = math.NaN()
			continue
		}
		if m.rows.Cluster != nil || m.rows.Weights != nil {
			variance = max(variance, m.derivatives(p.riskSets, [][]float64{efficient}, nil, nil).Meat().At(0, 0))
		}
		statistics[j] = score / math.Sqrt(variance)
	}
	return statistics
}
