// Package outliers looks for a few rows that do not belong with the rest.
package outliers

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "outliers".
var Check = &check.Check{
	Name: "outliers", Title: "Outliers", Help: help,
	Requires: standardized.Serves,
	Default:  func(fit model.Fit) bool { return !standardized.Binary(fit) },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance float64 `key:"tolerance" min:"0" default:"1" doc:"How many standard errors leaving the outliers out may move a coefficient or shorten the arms of its 95% interval, while a significant test only warns."`
}

const (
	mostListed = 20
	// More outliers than a few are a tail of the distribution. On enough rows any slight one moves the intercept by
	// a standard error, so there the standard errors are those of this many rows.
	few, referenceRows = 20, 5000
)

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	first, err := newStudentizer(pass.Fit)
	if err != nil {
		return nil, err
	}
	if first.df < 3 {
		return check.Skip("Too few rows are left over from the fit to tell an outlier from the rest."), nil
	}
	s := &search{pass: pass}
	if err := s.run(ctx, first); err != nil {
		return nil, err
	}
	rows := slices.DeleteFunc(s.outliers(), pass.Fit.Frame().Repeats)
	finding := &check.Finding{Summary: s.passSummary()}
	finding.Value(content.Count("outliers", "Outliers"), float64(len(rows)))
	s.tabulateRows(finding)
	moved := s.shift(finding)
	if len(rows) > few {
		moved.errors *= math.Sqrt(min(referenceRows/first.rows, 1))
	}
	finding.Value(content.Real("shift", "Largest shift without them (standard errors)"), moved.errors)
	if moved.inflated != "" {
		finding.Value(content.Real("se_ratio", "Largest factor by which they inflate a standard error"), moved.inflation)
	}
	finding.Votes = []check.Vote{{
		Name: "largest", P: s.p(), Effect: moved.effect(), Tolerance: o.Tolerance, Summary: s.describe(rows, moved),
		Advice: advice(len(rows)), Causes: []check.Cause{{Kind: result.CauseOutliers, Rows: rows}},
	}}
	if !pass.VotesOnly {
		finding.Chart(s.charts(first)...)
	}
	return finding, nil
}

func (s *search) tabulateRows(finding *check.Finding) {
	rows := s.pass.Fit.Frame()
	table := finding.Table("rows", "The most outlying rows", "Row", content.Real("observed", "Observed"),
		content.Real("fitted", "Fitted"), content.Real("residual", "Studentized residual"), content.P("p", "p"))
	table.Note("Each row is tested without those above it. The p-values allow for the number of rows.")
	for _, t := range s.tested[:min(len(s.tested), mostListed)] {
		if !rows.Repeats(t.row) {
			observed, fitted := s.response(t.row)
			table.Add(rows.ID(t.row), observed, fitted, t.z, t.p)
		}
	}
}

// response gives NaN for a model that has no mean.
func (s *search) response(row int) (observed, fitted float64) {
	mean, ok := s.pass.Fit.(model.Mean)
	if !ok {
		return math.NaN(), math.NaN()
	}
	y, _ := mean.Response()
	return y[row], mean.Fitted()[row]
}

// shift is what leaving the outliers out does to the coefficient that moves the most standard errors.
type shift struct {
	coefficient           string // "" for a frozen model's level
	with, without, errors float64
	// inflation is the largest factor by which the outliers widen a standard error, that of the coefficient inflated.
	inflated  string
	inflation float64
}

// widening is how much the outliers lengthen each arm of a 95% interval, in standard errors without them.
func (m shift) widening() float64 { return 1.96 * max(m.inflation-1, 0) }

func (m shift) effect() float64 { return max(m.errors, m.widening()) }

// shift tabulates the estimates without the outliers. Its standard errors are the smaller of the two fits', since
// outliers inflate the dispersion. Where the other rows give no estimates the shift is NaN.
func (s *search) shift(finding *check.Finding) (largest shift) {
	count, full := s.significant(s.tested), s.pass.Fit.Estimates()
	switch {
	case count == 0:
		return largest
	case full.Frozen: // no coefficient can move, so take the mean residual
		for _, t := range s.tested[:count] {
			largest.errors += t.z / math.Sqrt(float64(s.pass.Fit.Frame().Len))
		}
		return shift{errors: math.Abs(largest.errors)}
	case s.without == nil:
		return shift{errors: math.NaN()}
	}
	rest := s.without.Estimates()
	table := finding.Table("estimates", "The estimates without the outliers", "Coefficient",
		content.Real("estimate", "With"), content.Real("estimate_without", "Without"),
		content.Real("se_without", "Std. error without"), content.Real("shift", "Shift (standard errors)"))
	for j, name := range full.Names {
		k := slices.Index(rest.Names, name)
		if k < 0 || full.IsInfinite(j) || rest.IsInfinite(k) {
			table.Add(name, full.Values[j])
			continue
		}
		errors := math.Abs(full.Values[j]-rest.Values[k]) / max(min(full.SE(j), rest.SE(k)), 1e-6*full.SE(j))
		if table.Add(name, full.Values[j], rest.Values[k], rest.SE(k), errors); errors > largest.errors {
			largest.coefficient, largest.with, largest.without, largest.errors = name, full.Values[j], rest.Values[k], errors
		}
		if ratio := full.SE(j) / max(rest.SE(k), 1e-6*full.SE(j)); ratio > max(largest.inflation, 1) {
			largest.inflated, largest.inflation = name, ratio
		}
	}
	return largest
}
