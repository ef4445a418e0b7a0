// Package covariance checks that a structural equation model reproduces the observed means and covariances.
package covariance

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "covariance".
var Check = &check.Check{
	Name: "covariance", Title: "Covariance structure", Help: help,
	Requires: model.Is[model.CovarianceStructure],
	Default:  func(model.Fit) bool { return true },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Top       int     `key:"top" min:"1" max:"1000" default:"10" doc:"How many of the largest modification indices to list."`
	Tolerance float64 `key:"tolerance" min:"0" default:"0.05" doc:"The RMSEA up to which a significant test only warns."`
}

const (
	mostCauses   = 3
	mostExamined = 10 // modification indices that get a robust variance of their own
	fewestUnits  = 20
)

// tests holds the χ² test and the modification indices, with their corrections.
type tests struct {
	model.StructureTest
	bartlett, scale, rmsea float64
	indices                []model.Modification
	// variances has each index's divisor. units counts the independent rows or clusters.
	variances []float64
	units     float64
	clustered bool
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	t, err := newTests(pass)
	if err != nil {
		return nil, err
	}
	finding := &check.Finding{Summary: t.passSummary()}
	finding.Value(content.Real("chisq", "χ²"), t.ChiSquare)
	finding.Value(content.Real("bartlett", "Bartlett's factor"), t.bartlett)
	finding.Value(content.Real("scale", "Satorra and Bentler's scale"), t.Scale)
	finding.Value(content.Real("rmsea", "RMSEA, scaled"), t.rmsea)
	table := finding.Table("tests", "Tests of the structure", "Test", content.Real("statistic", "Corrected χ²"),
		content.Count("df", "df"), content.P("p", "p"), content.Real("effect", "RMSEA"))
	table.Note(t.tableNote())
	vote := func(name string, statistic, df, p float64) {
		table.Add(name, statistic, df, p, t.rmsea)
		summary, advice := t.describe(pass.Fit)
		finding.Votes = append(finding.Votes, check.Vote{
			Name: name, P: p, Effect: t.rmsea, Tolerance: o.Tolerance, Summary: summary, Advice: advice, Causes: t.causes(),
		})
	}
	statistic := t.bartlett * t.ChiSquare / t.scale
	vote("chisq", statistic, t.DF, t.tail(statistic, t.DF))
	if len(t.indices) > 0 && t.DF > 1 { // on one degree of freedom every index is the χ² test again
		largest := 0.0
		for k := range t.indices {
			largest = max(largest, t.corrected(k))
		}
		vote("modification", largest, 1, t.indexP(largest))
	}
	if t.units < fewestUnits || !(t.bartlett > leastBartlett) {
		finding.Votes, finding.Summary = nil, tooFew
	}
	t.tabulate(finding, o.Top)
	return finding, nil
}

// leastBartlett is the factor below which the rows are too few for the correction to hold.
const leastBartlett = 0.6

func newTests(pass *check.Pass) (*tests, error) {
	fit := pass.Fit.(model.CovarianceStructure)
	test, err := fit.TestStructure()
	if err != nil {
		return nil, err
	}
	// The scale is never below 1, so that its own noise cannot reject a model of normal data.
	t := &tests{StructureTest: test, scale: max(test.Scale, 1), indices: fit.ModificationIndices()}
	of, units := model.Units(pass.Fit)
	n := float64(pass.Fit.Frame().Len)
	t.units, t.clustered = float64(units), of != nil
	if t.clustered { // moments that are fitted to few clusters leave their scores too small
		t.scale *= (t.units + 1) / max(t.units-2, 1)
	}
	t.bartlett = (n - 1 - float64(2*t.Observed+5)/6 - 2*float64(t.Latent)/3) / n // Bartlett (1950)
	t.rmsea = math.Sqrt(max(t.bartlett*t.ChiSquare-t.scale*t.DF, 0) / (t.DF * n))
	examined := 0
	for k, m := range t.indices {
		if t.variances = append(t.variances, t.scale); k < mostExamined && t.indexP(m.Index) <= pass.Alpha {
			examined++
		}
	}
	if examined > 0 {
		for k, variance := range fit.ScoreVariances(t.indices[:examined]) {
			t.variances[k] = max(variance, 1)
		}
		for k := examined; k < len(t.indices); k++ { // the rest may not outvote those that were examined
			t.variances[k] = max(t.scale, t.indices[k].Index/(t.indices[0].Index/t.variances[0]))
		}
	}
	return t, nil
}

func (t *tests) corrected(k int) float64 { return t.indices[k].Index / t.variances[k] }

// tail allows for the error in a variance that is estimated from clusters.
func (t *tests) tail(statistic, df float64) float64 {
	if t.clustered {
		return dist.FTail(statistic/df, df, df*(t.units-1))
	}
	return dist.ChiSquareTail(statistic, df)
}

// indexP has Bonferroni's allowance for the number of indices.
func (t *tests) indexP(statistic float64) float64 {
	return min(float64(len(t.indices))*t.tail(statistic, 1), 1)
}

func (t *tests) causes() (causes []check.Cause) {
	for _, m := range t.indices[:min(len(t.indices), mostCauses)] {
		cause := check.Cause{Kind: result.CauseCovariance, Variables: m.Columns, Summary: explain(m)}
		if m.Line != "" {
			cause.Remedies = []check.Remedy{check.AddTerm(m.Line)}
		}
		causes = append(causes, cause)
	}
	if causes == nil {
		return []check.Cause{{Kind: result.CauseCovariance}}
	}
	return causes
}

func (t *tests) tabulate(finding *check.Finding, top int) {
	if len(t.indices) == 0 {
		return
	}
	table := finding.Table("modifications", "The largest modification indices", "Parameter", content.Real("mi", "Index"),
		content.Real("epc", "Expected change"), content.Real("standardized", "Standardized"), content.P("p", "p"))
	table.Note(indicesNote(len(t.indices)))
	bars := result.Series{Name: "Index", Mark: result.MarkBars}
	var names []string
	for k, m := range t.indices[:min(len(t.indices), top)] {
		table.Add(m.Name(), m.Index, m.Change, m.Standardized, t.indexP(t.corrected(k)))
		if k < mostExamined {
			names, bars.X, bars.Y = append(names, m.Name()), append(bars.X, float64(k)), append(bars.Y, m.Index)
		}
	}
	bars.Y = plot.Round(bars.Y)
	z := dist.NormalQuantile(0.025 / float64(len(t.indices)))
	limit := math.Round(100*z*z*t.scale) / 100
	finding.Chart(result.Chart{
		Name: "modifications", Title: "The largest modification indices", Series: []result.Series{bars},
		X: result.Axis{Title: "Parameter", Categories: names}, Y: result.Axis{Title: "Modification index"},
		Guides: []result.Guide{{Label: "5% limit of the largest", At: result.Number(limit)}},
		Reading: "A bar is about how far χ² would fall if that parameter alone were freed. One fault raises several bars, " +
			"so free one parameter at a time.",
	})
}
