package remedy

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
	"github.com/gofreport/gofreport/result"
)

const intercept = "(Intercept)"

// recalibration re-estimates a part of a model: its intercept, with either its slope or some coefficients.
type recalibration struct {
	slope        bool
	coefficients []string
	found        step // on all the rows
}

// step is the change that a recalibration makes.
type step struct {
	by    map[string]float64 // to each coefficient
	slope float64            // the factor on all but the intercept
	// improvement is that of the quadratic approximation to the log-likelihood.
	improvement
}

func isRecalibration(kind result.CauseKind) bool {
	return kind == result.CauseLevel || kind == result.CauseSlope || kind == result.CauseCoefficient
}

// comparison sets given coefficients beside their estimates on other rows.
type comparison struct {
	refit       model.Fit
	estimates   *model.Estimates // the refit's
	given       []float64        // in the order of the refit's estimates
	information *mat.SymDense
}

// newComparison allows for the error of the given coefficients where they are estimates too. With a nil fit they are 0.
func newComparison(fit, refit model.Fit) *comparison {
	e := estimatesBeside(refit, fit)
	c := &comparison{refit: refit, estimates: e, given: make([]float64, len(e.Names))}
	if len(e.Names) == 0 || e.Covariance == nil {
		return nil
	}
	covariance := mat.NewSymDense(len(e.Names), nil)
	covariance.CopySym(e.Covariance)
	if fit != nil {
		own := estimatesBeside(fit, refit)
		at := make([]int, len(e.Names))
		for j, name := range e.Names {
			if at[j] = slices.Index(own.Names, name); at[j] < 0 {
				continue
			}
			c.given[j] = own.Values[at[j]]
			for k := 0; k <= j && own.Covariance != nil; k++ {
				if at[k] >= 0 {
					covariance.SetSym(k, j, covariance.At(k, j)+own.Covariance.At(at[k], at[j]))
				}
			}
		}
	}
	c.information = optimize.Invert(covariance, nil).Covariance()
	return c
}

// estimatesBeside gives a fit's estimates for a comparison with another's. An ordinal model's level lies in its
// thresholds, so it gets an intercept that stands for them.
func estimatesBeside(fit, other model.Fit) *model.Estimates {
	if ordinal, ok := fit.(model.Ordinal); ok && other != nil {
		return ordinal.WithIntercept(other)
	}
	return fit.Estimates()
}

// proposals lists the level, the slope, and the terms whose coefficients gain the most.
func (c *comparison) proposals(predicted bool) (all []*proposal) {
	const mostTerms = 3
	propose := func(kind result.CauseKind, shift *recalibration, variables []string) *proposal {
		shift.found = c.project(shift, true)
		return &proposal{
			Cause: check.Cause{Kind: kind, Variables: distinct(variables)}, options: []*option{{shift: shift}},
			gain: shift.found.gain(c.refit.Frame().Len),
		}
	}
	var terms []*proposal
	c.eachTerm(func(coefficients, variables []string) {
		terms = append(terms, propose(result.CauseCoefficient, &recalibration{coefficients: coefficients}, variables))
	})
	for _, p := range terms {
		p.penalty = 2 * math.Log(float64(len(terms)))
		p.gain -= p.penalty
	}
	slices.SortStableFunc(terms, func(a, b *proposal) int { return cmp.Compare(b.gain, a.gain) })
	if slices.Contains(c.estimates.Names, intercept) {
		all = append(all, propose(result.CauseLevel, &recalibration{}, nil))
	}
	if (len(terms) > 1 || predicted) && model.Is[model.Linear](c.refit) {
		all = append(all, propose(result.CauseSlope, &recalibration{slope: true}, nil))
	}
	return append(all, terms[:min(len(terms), mostTerms)]...)
}

// eachTerm visits the refit's coefficients by term, or one by one in a model of several equations.
func (c *comparison) eachTerm(visit func(coefficients, variables []string)) {
	names, rows := c.refit.Estimates().Names, c.refit.Frame()
	for k, term := range rows.Terms {
		var own []string
		for _, j := range model.CoefficientsOf(c.refit, k) {
			own = append(own, names[j])
		}
		if len(own) > 0 {
			visit(own, term.Inputs)
		}
	}
	if rows.Recipe.Formula.Given() {
		return
	}
	for _, name := range names {
		sides := strings.FieldsFunc(name, func(r rune) bool { return r == '~' || r == '=' })
		visit([]string{name}, slices.DeleteFunc(sides, func(side string) bool { return rows.Data.Column(side) == nil }))
	}
}

// project finds the best change within the directions D that a recalibration allows. With the refit's estimates β̂ and
// information I, it is D(D′ID)⁻¹D′I(β̂ − β₀). That is accurate where it matters: where the change comes close to β̂.
func (c *comparison) project(shift *recalibration, withLevel bool) step {
	e := c.estimates
	p := len(e.Names)
	var directions []float64
	gap, scale := make([]float64, p), slices.Clone(c.given)
	for j, name := range e.Names {
		if gap[j] = e.Values[j] - c.given[j]; name == intercept {
			scale[j] = 0
		}
		if name == intercept && withLevel || slices.Contains(shift.coefficients, name) {
			directions = append(directions, make([]float64, p)...)
			directions[len(directions)-p+j] = 1
		}
	}
	if shift.slope {
		directions = append(directions, scale...)
	}
	change := step{by: map[string]float64{}, slope: 1}
	if len(directions) == 0 {
		return change
	}
	D := mat.NewDense(len(directions)/p, p, directions) // one direction a row
	var score, total mat.VecDense
	var weighted mat.Dense
	weighted.Mul(D, c.information)
	score.MulVec(&weighted, mat.NewVecDense(p, gap))
	sizes := optimize.Invert(model.Sandwich(D, c.information), nil).Solve(score.RawVector().Data)
	total.MulVec(D.T(), mat.NewVecDense(len(sizes), sizes))
	for j, name := range e.Names {
		if total.AtVec(j) != 0 {
			change.by[name] = total.AtVec(j)
		}
	}
	if change.drop, change.df = mat.Dot(&score, mat.NewVecDense(len(sizes), sizes)), float64(len(sizes)); shift.slope {
		change.slope += sizes[len(sizes)-1]
	}
	return change
}

// withRecalibrations puts the causes that a frozen model's refit suggests in place of those that the votes on
// calibration name. A Cox model's level has no coefficient, so it stays.
func (s *stage) withRecalibrations(others []*proposal) []*proposal {
	all := s.comparison.proposals(s.predicted())
	for _, p := range others {
		if term, outside := s.outsideTerm(p.Cause); outside && !s.predicted() {
			p.Kind, p.options = result.CauseOmitted, []*option{{edit: check.AddTerm(term)}}
		}
		if at := slices.IndexFunc(all, func(q *proposal) bool { return q.is(p.Cause) }); at >= 0 {
			all[at].votes = p.votes
		} else if !isRecalibration(p.Kind) || p.Kind == result.CauseLevel {
			all = append(all, p)
		}
	}
	return all
}

// onOtherRows names the cause of the significant votes that compare the model with another data set, and returns the
// other votes. That cause has no remedy, since the model is not at fault on its own rows.
func (d *diagnosis) onOtherRows(ctx context.Context, s *stage, votes []audit.Vote) (*proposal, []audit.Vote) {
	at := slices.IndexFunc(votes, func(vote audit.Vote) bool {
		return vote.Data != "" && significant(vote) && vote.Check == "calibration"
	})
	if at < 0 || s.predicted() {
		return nil, votes
	}
	d.spendFit()
	data, id := votes[at].Data, votes[at].ID
	scored, err := s.Score(data)
	if err != nil {
		return nil, votes
	}
	refit, err := s.Refit(ctx, scored.Frame())
	if err != nil {
		return nil, votes
	}
	c := newComparison(s.Fit(), refit)
	if c == nil {
		return nil, votes
	}
	all := c.proposals(false)
	if slices.SortStableFunc(all, likelier); len(all) == 0 || all[0].gain <= 0 {
		return nil, votes
	}
	best := all[0]
	best.Summary = onData(data, recalibrationSummary(s, best, best.options[0].shift))
	best.votes = filter(strongestFirst(votes), func(vote audit.Vote) bool { return vote.ID == id })
	best.options = nil
	return best, filter(votes, func(vote audit.Vote) bool { return vote.ID != id })
}

// takeOutLevel adds the gain of a frozen model's level to each cause that names a variable and gains beyond it. Their
// remedies refit the level too, but were measured against a model in which it was already right.
func takeOutLevel(all []*proposal) {
	at := slices.IndexFunc(all, func(p *proposal) bool { return p.Kind == result.CauseLevel })
	for _, p := range all {
		if at >= 0 && !isRecalibration(p.Kind) && len(p.Variables) > 0 && p.gain > 0 {
			p.gain += max(all[at].gain, 0)
		}
	}
}

// levelBeside is the level as a second cause, where a coefficient's change alone does not bring it right.
func levelBeside(t *trial, cause result.Cause) (level result.Cause, off bool) {
	if t.Kind != result.CauseCoefficient || t.after == nil {
		return level, false
	}
	both, alone := t.best.shift.found, t.before.comparison.project(t.best.shift, false)
	gain := improvement{drop: both.drop - alone.drop, df: 1}.gain(t.before.rows())
	return levelCause(cause, both.by[intercept], gain), gain > 0
}
