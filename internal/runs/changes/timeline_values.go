package changes

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// followedValues are plotted for every check that has them, with or without a rule.
var followedValues = []string{"auc", "gini", "concordance", "ratio"}

// valueCharts follows each figure that a rule reads, against the rule's limits, and then the usual measures of a
// model's performance.
func (t *timeline) valueCharts(checks []*result.Check) (charts []result.Chart) {
	var plotted []string
	for _, c := range checks {
		if c.Check != "rule" {
			continue
		}
		for _, figure := range c.Tables["figures"] {
			chart := t.valueChart(c.Model, figure.Name, func(at int) (float64, result.Verdict) {
				if then := t.checks[c.Name][at]; then != nil {
					return cell(findRow(then.Tables["figures"], figure.Name), "value"), found(then)
				}
				return t.value(c.Model, figure.Name, at), result.Info // from before the rule was written
			})
			chart.Name, chart.Guides = "rule:"+c.Name+":"+figure.Name, limitGuides(&figure)
			chart.Reading = "The figure in each run, with the verdict and the limits of the rule " + c.Name + "."
			charts, plotted = append(charts, chart), append(plotted, c.Model+"/"+figure.Name)
		}
	}
	for _, c := range checks {
		for _, key := range followedValues {
			name := strings.TrimPrefix(c.Name, c.Model+"/") + "." + key
			if !math.IsNaN(content.Number(c.Values, key)) && !slices.Contains(plotted, c.Model+"/"+name) {
				charts = append(charts, t.valueChart(c.Model, name, func(at int) (float64, result.Verdict) {
					return t.value(c.Model, name, at), ""
				}))
			}
		}
	}
	return charts
}

// value looks up a figure written ID.VALUE in one run.
func (t *timeline) value(model, figure string, at int) float64 {
	if dot := strings.LastIndex(figure, "."); dot > 0 {
		if runs := t.checks[model+"/"+figure[:dot]]; runs != nil && runs[at] != nil {
			return content.Number(runs[at].Values, figure[dot+1:])
		}
	}
	return math.NaN()
}

func (t *timeline) valueChart(model, figure string, in func(run int) (float64, result.Verdict)) result.Chart {
	line := result.Series{Name: figure, Mark: result.MarkLine}
	var marks []mark
	for at := range t.runs {
		if value, verdict := in(at); !math.IsNaN(value) {
			line.X, line.Y = append(line.X, float64(at)), append(line.Y, value)
			marks = append(marks, mark{at, value, verdict})
		}
	}
	return result.Chart{
		Name: "value:" + model + ":" + figure, Title: figure + " of " + model, X: t.axis, Y: result.Axis{Title: "Value"},
		Series:  append([]result.Series{line}, byVerdict(marks)...),
		Reading: "The figure in each run. A rule on it would add its limits.",
	}
}

func limitGuides(figure *result.Row) (guides []result.Guide) {
	for _, limit := range [][2]string{
		{"fail_below", "fails below"}, {"fail_above", "fails above"},
		{"warn_below", "warns below"}, {"warn_above", "warns above"},
	} {
		if at := cell(figure, limit[0]); !math.IsNaN(at) {
			guides = append(guides, result.Guide{Label: limit[1], At: result.Number(at)})
		}
	}
	return guides
}

func findRow(rows []result.Row, name string) *result.Row {
	if at := slices.IndexFunc(rows, func(row result.Row) bool { return row.Name == name }); at >= 0 {
		return &rows[at]
	}
	return nil
}
