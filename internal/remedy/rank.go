package remedy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// ranking is the causes of one stage, the likeliest first.
type ranking struct {
	proposals []*proposal
	// The fit of the best option so far is kept, and no other: each may be as large as the data.
	kept   *option
	fitted *audit.Instance
	gain   float64
}

// rank fits the remedies that some votes propose, until a number of fits is spent.
func (d *diagnosis) rank(ctx context.Context, s *stage, votes []audit.Vote, fits int) *ranking {
	limit := min(d.fits+fits, d.fitBudget)
	if s.basis == nil {
		if s.outside = s.outsideTerms(votes); s.fitBasis(ctx) {
			d.spendFit()
		}
	}
	if s.frozen() && s.comparison == nil {
		d.spendFit()
		s.compare(ctx)
	}
	r := &ranking{gain: math.Inf(-1)}
	elsewhere, votes := d.onOtherRows(ctx, s, votes)
	if elsewhere != nil {
		r.proposals = append(r.proposals, elsewhere)
	}
	all := s.propose(votes)
	if s.comparison != nil {
		all = s.withRecalibrations(all)
	}
	for _, p := range all {
		if len(p.Rows) > 0 {
			p.options, p.penalty = []*option{{outliers: s.dataRows(p.Rows)}}, 0
		}
		if d.fits >= limit && len(p.options) > 0 {
			continue
		}
		p.options = slices.DeleteFunc(p.options, func(o *option) bool {
			fitted, err := o.measure(ctx, s)
			if d.spendFit(); err == nil && o.gain(s.rows())-p.penalty > r.gain {
				r.kept, r.fitted, r.gain = o, fitted, o.gain(s.rows())-p.penalty
			}
			return err != nil
		})
		if d.score(s, p) {
			r.proposals = append(r.proposals, p)
		}
	}
	takeOutLevel(r.proposals)
	slices.SortStableFunc(r.proposals, likelier)
	return r
}

func (d *diagnosis) spendFit() {
	if d.fits++; d.fits <= d.fitBudget {
		d.advance(1)
	}
}

// score sets a proposal's gain and its best option, and reports whether anything supports it.
func (d *diagnosis) score(s *stage, p *proposal) bool {
	gain := func(o *option) float64 { return o.gain(s.rows()) - p.penalty }
	// A likelihood that gains comes first, then a quasi-likelihood that does, then a change that has no measure.
	class := func(o *option) int {
		switch {
		case gain(o) > 0 && !o.approximate:
			return 0
		case gain(o) > 0:
			return 1
		case !o.known():
			return 2
		}
		return 3
	}
	slices.SortStableFunc(p.options, func(a, b *option) int {
		return cmp.Or(class(a)-class(b), cmp.Compare(gain(b), gain(a)))
	})
	if at := slices.IndexFunc(p.options, func(o *option) bool { return o.usable }); at >= 0 {
		p.best = p.options[at]
	}
	if p.gain = math.NaN(); len(p.options) > 0 {
		p.gain = gain(p.options[0])
	}
	if residual, ok := s.Fit().(model.Residual); ok && p.Kind == result.CauseDistribution && p.found() {
		shape := shapeImprovement(residual.Residuals(d.key).Normal.Values).gain(s.rows())
		if shape > p.gain || math.IsNaN(p.gain) {
			p.gain = shape
		}
	}
	if math.IsNaN(p.gain) && p.found() {
		p.gain = impliedImprovement(p.votes[0].P).gain(s.rows()) - p.penalty
	}
	return p.Kind != result.CauseUnknown && p.Kind != result.CauseDrift && (p.gain > 0 || p.found())
}

// likelier orders causes by their gain. A tie goes to the one that names variables, and then to fewer parameters.
func likelier(a, b *proposal) int {
	const tie = 1e-3
	parameters := func(p *proposal) float64 {
		if p.best == nil {
			return math.Inf(1)
		}
		return p.best.df
	}
	return cmp.Or(cmp.Compare(math.Round(b.gain/tie), math.Round(a.gain/tie)),
		min(len(b.Variables), 1)-min(len(a.Variables), 1), cmp.Compare(parameters(a), parameters(b)))
}
