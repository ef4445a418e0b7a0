// Package randomslopes checks that a covariate's effect does not vary between a mixed model's clusters.
package randomslopes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "random_slopes".
var Check = &check.Check{
	Name: "random_slopes", Title: "Random slopes", Help: help,
	Requires: model.Is[model.Conditional],
	Default:  func(fit model.Fit) bool { return len(fit.Frame().Terms) > 0 || len(fit.Frame().Groupings()) > 1 },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance float64 `key:"tolerance" min:"1" default:"1.2" doc:"The factor on a standard error up to which a significant test only warns."`
}

const mostRefits, mostVotes = 3, 20

// slope is one covariate's effect within the levels of one grouping factor, or that of a second factor.
type slope struct {
	name  string
	group string
	cells string       // the two factors as a formula writes them; "" for a covariate
	term  frame.Random // the factor's first
	standardized.Covariate
	column
	columns int // that the covariate has, of which this is the worst
	screened

	// lr is NaN where the model was not fitted with the slope.
	lr, sd  float64
	widened string // the coefficient whose standard error grows the most
	votes   bool
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	slopes, untested, err := screenAll(pass.Fit.(model.Conditional))
	if err != nil {
		return nil, err
	}
	if len(slopes) == 0 {
		return check.Skip("No covariate without a random slope varies within five or more clusters."), nil
	}
	worst := slices.SortedStableFunc(slices.Values(slopes), func(a, b *slope) int { return cmp.Compare(a.p, b.p) })
	finding := &check.Finding{Summary: "No covariate's effect is seen to vary between clusters."}
	// A larger p cannot be the first to be significant after Holm's adjustment.
	threshold := pass.Alpha / float64(len(slopes))
	for k, s := range worst {
		if s.votes = s.p > threshold; s.votes || k >= mostRefits {
			continue
		}
		if err := s.confirm(ctx, pass); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			s.warnUnconfirmed(finding, err)
		}
	}
	o.report(finding, slopes)
	finding.Votes = check.Smallest(finding.Votes, mostVotes)
	if untested != nil {
		finding.Warn("left_out", "Not tested, because a random slope for each of its levels could not be fitted: %s.",
			content.List(untested))
	}
	if !pass.VotesOnly {
		for _, s := range worst[:min(len(worst), mostRefits)] {
			if s.cells == "" && (len(finding.Content().Charts) == 0 || s.p <= threshold) {
				finding.Chart(s.chart())
			}
		}
	}
	return finding, nil
}

func (o *options) report(finding *check.Finding, slopes []*slope) {
	tests := finding.Table("tests", "Tests of a random slope", "Covariate", content.Count("clusters", "Clusters"),
		content.Real("lr", "Likelihood ratio"), content.P("p", "p"), content.Real("sd", "SD of the slopes"),
		content.Real("effect", "Factor on a standard error"))
	tests.Note(tableNote(len(slopes)))
	for _, s := range slopes {
		tests.Add(s.name, float64(s.clusters), s.lr, s.p, s.sd, s.ratio)
		if !s.votes {
			continue
		}
		if s.cells != "" {
			finding.Votes = append(finding.Votes, s.cellsVote(o.Tolerance))
			continue
		}
		summary, advice := s.describe()
		finding.Votes = append(finding.Votes, check.Vote{
			Name: s.name, P: s.p, Effect: s.ratio, Tolerance: o.Tolerance,
			Summary: summary, Advice: advice,
			Causes: []check.Cause{{Kind: result.CauseRandomEffects, Variables: s.Inputs, Remedies: s.remedies()}},
		})
	}
}

// screenAll screens each covariate within each grouping factor. It also names the factors of too many levels.
func screenAll(fit model.Conditional) (slopes []*slope, untested []string, err error) {
	if model.FitsExactly(fit) {
		return nil, nil, standardized.ErrExact
	}
	rows, err := fit.Conditional()
	if err != nil {
		return nil, nil, err
	}
	covariates, groupings := standardized.Covariates(fit.Frame()), fit.Frame().Groupings()
	for _, group := range groupings {
		terms := slices.DeleteFunc(slices.Clone(fit.Frame().Random), func(term frame.Random) bool {
			return term.Group.Name != group.Name
		})
		c, found := newClusters(fit, rows, terms), make([]*slope, len(covariates))
		parallel.Do(len(covariates), func(k int) { found[k] = worstColumn(c, covariates[k]) })
		for k, s := range found {
			switch name := covariates[k].Name; {
			case s != nil:
				if s.name, s.term, s.group = name, terms[0], groupText(terms[0]); len(groupings) > 1 {
					s.name += "|" + group.Name
				}
				slopes = append(slopes, s)
			case len(covariates[k].Levels) > mostLevels && !slices.Contains(untested, name):
				untested = append(untested, name)
			}
		}
	}
	return append(slopes, screenCells(fit, rows)...), untested, nil
}

// worstColumn gives the covariate's column of smallest p, with Bonferroni's allowance; nil where none can be tested.
func worstColumn(c *clusters, covariate standardized.Covariate) (worst *slope) {
	columns := columnsOf(covariate)
	for _, x := range columns {
		if s, ok := c.screen(x.values); ok && (worst == nil || s.p < worst.p) {
			worst = &slope{Covariate: covariate, column: x, columns: len(columns), screened: s, lr: math.NaN(), sd: math.NaN()}
		}
	}
	if worst != nil {
		worst.p = min(worst.p*float64(len(columns)), 1)
	}
	return worst
}

// confirm replaces the score test by the likelihood ratio, which also holds where subjects drop out. The slope is
// centred and uncorrelated with the other effects, so the statistic is 0 or χ² on 1 df with equal chances
// (Self and Liang 1987). A frozen model is first fitted as it stands.
func (s *slope) confirm(ctx context.Context, pass *check.Pass) (err error) {
	smaller := pass.Fit
	if smaller.Estimates().Frozen {
		if smaller, err = pass.FitAgain(ctx, nil); err != nil {
			return err
		}
	}
	// No standard error need show an effect of cells, so the screen's ratio is kept as a lower bound.
	term, least := s.cellsTerm(), s.ratio
	if s.cells == "" {
		term, least = s.uncorrelated(), 1
	}
	larger, err := pass.FitAgain(ctx, nil, source.Plain(term))
	if err != nil {
		return err
	}
	before, _ := smaller.(model.Likelihood).LogLik()
	after, _ := larger.(model.Likelihood).LogLik()
	s.lr, s.p, s.ratio, s.votes = max(2*(after-before), 0), 1, least, true
	if s.lr > 0 {
		s.p = min(float64(s.columns)*dist.ChiSquareTail(s.lr, 1)/2, 1)
	}
	for _, parameter := range larger.Parameters() {
		if _, had := smaller.Parameters().Lookup(parameter.Part, parameter.Name); !had && s.isAddedSD(parameter) {
			s.sd = parameter.Value
		}
	}
	old, wider := smaller.Estimates(), larger.Estimates()
	for j, name := range old.Names {
		if k := slices.Index(wider.Names, name); k >= 0 && wider.SE(k)/old.SE(j) > s.ratio {
			s.ratio, s.widened = wider.SE(k)/old.SE(j), name
		}
	}
	return nil
}
