// Package independence asks whether residuals are correlated over time or within clusters.
package independence

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "independence".
var Check = &check.Check{
	Name:  "independence",
	Title: "Independence",
	Help: check.Help{
		Question: "Are the rows independent, over time and within clusters?",
		Method: "The autocorrelations of the Pearson residuals, in the order of `time`, are tested together " +
			"(`ljung_box`); where a few large residuals or a short series (under 50 rows a lag, and under 10,000) would spoil " +
			"the χ² reference, p comes from permutations. With clusters, `within_clusters` tests the products of residuals " +
			"that share one, allowing for leverage, and the autocorrelations are those within clusters. With `time` as " +
			"well, `within_series` tests the lag-1 autocorrelation about each cluster's own level, pooled over the " +
			"clusters; it does not vote where the previous response is a covariate. A mixed model is " +
			"tested for serial correlation beyond its random effects, against a reference of its own. The effect is the " +
			"largest autocorrelation in size, or the correlation within clusters.",
		Results: "Table `acf`, a row a lag, with `value`. Table `tests`, with `statistic`, `df` and `p`. " +
			"Values `chi_square_p`, the p of R's `Box.test`, `correlation`, within clusters, and " +
			"`serial_correlation`, within series.",
		Reading: "Bars beyond the dashed lines are correlated. Positive correlation makes standard errors too small; a " +
			"slow decay may also be a missing trend.",
		Remedy: "Add the missing trend or season. For clusters, set `cluster` and use the robust errors, or fit a mixed " +
			"model.",
		Source: "Ljung and Box (1978); Breslow (1996), section 6; Jacqmin-Gadda and Commenges (1995).",
	},
	Requires: check.Either(model.Is[model.ExponentialFamily], model.Is[model.Mixed]),
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Time        source.Text `key:"time" otherwise:"the order of the file" doc:"A number or date that orders the rows."`
	Lags        int         `key:"lags" min:"1" max:"1000" otherwise:"10, or a fifth of the rows" doc:"How many autocorrelations to test."`
	Cluster     source.Text `key:"cluster" otherwise:"the model's" doc:"Groups the rows of a GLM, to test for correlation within the groups."`
	Tolerance   float64     `key:"tolerance" min:"0" default:"0.1" doc:"The correlation up to which a significant test only warns."`
	Simulations int         `key:"simulations" min:"19" max:"1000000" doc:"Draws, where the p-value is simulated. Setting it asks for that."`
}

func (o *options) Needs() check.Needs {
	given := slices.DeleteFunc([]source.Text{o.Time, o.Cluster}, func(text source.Text) bool { return !text.Given() })
	return check.Needs{Expressions: given}
}

func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	own := func(term frame.Random) bool { return term.Group.Name == o.Cluster.Value }
	if o.Cluster.Given() && len(rows.Random) > 0 && !slices.ContainsFunc(rows.Random, own) {
		return source.Errorf(o.Cluster.Pos, "a mixed model's clusters are those of its random effects")
	}
	_, _, err := o.layout(rows)
	return err
}

func complete(rows *frame.Frame, text source.Text) (*table.Column, error) {
	column, err := rows.Eval(text)
	if err != nil {
		return nil, err
	}
	for row := range rows.Len {
		if column.IsMissing(row) {
			return nil, source.Errorf(text.Pos, "%s has no value in row %d; leave such rows out with a filter", text.Value,
				rows.Number(row))
		}
	}
	return column, nil
}

// layout gives each row's time, and its cluster; nil where there are none.
func (o *options) layout(rows *frame.Frame) (time, cluster *table.Column, err error) {
	if cluster = rows.Cluster; o.Cluster.Given() {
		if cluster, err = complete(rows, o.Cluster); err != nil {
			return nil, nil, err
		}
		cluster = cluster.Factor().DropUnused()
	}
	if !o.Time.Given() {
		time = &table.Column{Name: "Row number", Values: make([]float64, rows.Len)}
		for row := range time.Values {
			time.Values[row] = float64(rows.Number(row))
		}
		return time, cluster, nil
	}
	if time, err = complete(rows, o.Time); err == nil && time.Kind == table.Text {
		err = source.Errorf(o.Time.Pos, "%s is text, and a time is a number or a date", o.Time.Value)
	}
	return time, cluster, err
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	const fewest = 8
	rows := pass.Fit.Frame()
	time, cluster, err := o.layout(rows)
	if err != nil {
		return nil, err
	}
	if rows.Len < fewest {
		return check.Skip("Fewer than %d rows cannot show a correlation.", fewest), nil
	}
	if fit, ok := pass.Fit.(model.ExponentialFamily); ok && fit.DF() <= 0 || model.FitsExactly(pass.Fit) {
		return check.Skip("The model fits every row exactly, so no residual is left to be correlated."), nil
	}
	lags := min(o.Lags, rows.Len-1)
	if lags == 0 {
		lags = min(10, rows.Len/5)
	}
	finding := &report{Finding: new(check.Finding)}
	finding.tests = finding.Table("tests", "Tests", "Test", content.Real("statistic", "Statistic"),
		content.Count("df", "df"), content.P("p", "p"), content.Text("reference", "Reference"))
	if mixed, ok := pass.Fit.(model.Mixed); ok {
		t, acf, err := mixed.TestCorrelation(ctx, pass.Key, o.Simulations, time.Values, lags)
		if err != nil {
			return nil, err
		}
		o.reportSerial(finding, pass, t, acf, cmp.Or(t.Subject, "Even given the random effects, residuals"))
		return finding.Finding, nil
	}
	fit := pass.Fit.(model.ExponentialFamily)
	residuals := fit.PearsonResiduals()
	if cluster != nil {
		s := series{residuals, time, cluster}
		o.reportClusters(finding, pass, withinClusters(fit, s), s, lags)
		if !o.Time.Given() {
			return finding.Finding, nil
		}
		t, err := o.withinSeries(ctx, pass, fit, s)
		if err == nil {
			o.reportSeries(finding, rows, t, s)
		}
		return finding.Finding, err
	}
	return finding.Finding, o.serial(ctx, finding, pass, series{residuals, time, nil}, lags)
}

// report is a finding with its table of tests.
type report struct {
	*check.Finding
	tests content.Table
}

// vote adds a test to the table, and casts its vote where it is valid.
func (o *options) vote(finding *report, name string, t model.Test, cause check.Cause, summary, advice string) {
	finding.tests.Add(name, t.Statistic, cmp.Or(t.DF, math.NaN()), t.P).Texts["reference"] = t.Reference()
	switch {
	case t.Invalid == "":
		finding.Verdict, finding.Votes = "", append(finding.Votes, check.Vote{
			Name: name, P: t.P, Effect: t.Effect, Tolerance: o.Tolerance, Simulations: t.Simulations, Summary: summary,
			Advice: advice, Causes: []check.Cause{cause},
		})
	case len(finding.Votes) == 0:
		finding.Verdict, finding.Summary = result.Skipped, t.Invalid
	default:
		finding.Summary += " " + t.Invalid
	}
}

// cause blames dependence along some expressions. Clusters that the model lacks are offered as its remedies.
func (o *options) cause(rows *frame.Frame, along ...source.Text) check.Cause {
	columns, _ := frame.ExprColumns(along...) // they have been evaluated already
	cause := check.Cause{Kind: result.CauseDependence, Variables: columns}
	if o.Cluster.Given() && rows.Grouping() == nil {
		cause.Remedies = []check.Remedy{
			check.AddTerm("(1 | " + o.Cluster.Value + ")"), check.SetKey("cluster", strconv.Quote(o.Cluster.Value)),
		}
	}
	return cause
}

// strongest is the lag, from 1, of the largest autocorrelation in size; 0 where there is none.
func strongest(acf []float64) (lag int) {
	size := -1.0
	for k, value := range acf {
		if math.Abs(value) > size {
			lag, size = k+1, math.Abs(value)
		}
	}
	return lag
}

func showAutocorrelations(finding *report, pass *check.Pass, acf []float64, pairs float64) {
	if len(acf) == 0 || pass.VotesOnly {
		return
	}
	table := finding.Table("acf", "Autocorrelation", "Lag", content.Real("value", "Correlation"))
	bars := result.Series{Name: "Autocorrelation", Mark: result.MarkBars, Y: plot.Round(acf)}
	for k, value := range acf {
		table.Add(strconv.Itoa(k+1), value)
		bars.X = append(bars.X, float64(k+1))
	}
	bound := result.Number(dist.NormalQuantile(0.975) / math.Sqrt(pairs))
	finding.Chart(result.Chart{
		Name: "acf", Title: "Autocorrelation of the residuals", X: result.Axis{Title: "Lag"},
		Y:      result.Axis{Title: "Correlation"},
		Series: []result.Series{bars}, Guides: []result.Guide{{At: bound}, {At: -bound}},
		Reading: "With independent rows, about 19 bars in 20 stay between the dashed lines.",
	})
}
