package changes

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/result"
)

// timeline follows the last run's models and checks back through the earlier ones.
type timeline struct {
	current *result.Result
	axis    result.Axis
	// By name, then by run; nil where a run did not have it.
	checks map[string][]*result.Check
	models map[string][]*result.Model
}

func newTimeline(runs []*result.Result) *timeline {
	t := &timeline{current: runs[len(runs)-1], checks: map[string][]*result.Check{}, models: map[string][]*result.Model{}}
	t.axis.Title, t.axis.Categories = runLabels(runs)
	for at, run := range runs {
		track(t.checks, run.Checks, fullCheckName, at, len(runs))
		track(t.models, run.Models, modelName, at, len(runs))
	}
	return t
}

func track[T any](byName map[string][]*T, items []T, name func(*T) string, at, runs int) {
	for i := range items {
		key := name(&items[i])
		if byName[key] == nil {
			byName[key] = make([]*T, runs)
		}
		byName[key][at] = &items[i]
	}
}

// section covers one model of the spec, with all its segments.
func (t *timeline) section(name string) result.Section {
	var models, checks []string
	var effects, coefficients []result.Chart
	for i := range t.current.Models {
		if m := &t.current.Models[i]; outline.NameInSpec(m) == name {
			models, coefficients = append(models, m.Name), append(coefficients, t.coefficientCharts(m)...)
		}
	}
	for _, c := range t.current.Checks {
		if slices.Contains(models, c.Model) {
			checks = append(checks, c.Name)
			effects = append(effects, t.effectCharts(&c)...)
		}
	}
	var figures content.Builder
	if len(checks) > 0 {
		t.verdictTable(&figures, checks)
		figures.Chart(t.verdictChart(name, checks))
	}
	summary := content.Plural(len(t.axis.Categories), "run") + ", oldest first."
	if len(coefficients) == 0 {
		summary += " No coefficient has changed."
	}
	if max(len(effects), len(coefficients)) > mostChartsEach {
		summary += fmt.Sprintf(" Up to %d effects and %d coefficients are plotted.", mostChartsEach, mostChartsEach)
	}
	figures.Chart(effects[:min(len(effects), mostChartsEach)]...)
	figures.Chart(coefficients[:min(len(coefficients), mostChartsEach)]...)
	return result.Section{
		Name: name + "/history", Title: name + " over time", Summary: summary, Content: figures.Content(),
	}
}

func (t *timeline) verdictTable(figures *content.Builder, checks []string) {
	labels := t.axis.Categories
	first := max(0, len(labels)-mostTableRuns)
	var columns []result.Field
	for at := first; at < len(labels); at++ {
		columns = append(columns, content.Verdict("run:"+strconv.Itoa(at+1), labels[at]))
	}
	verdicts := figures.Table("verdicts", "Verdicts of the latest runs", "Check", columns...)
	for _, name := range checks {
		row := verdicts.Add(name)
		for k, c := range t.checks[name][first:] {
			if c != nil {
				row.Texts[columns[k].Key] = string(c.Verdict)
			}
		}
	}
}

// mark is a verdict in one run, at some height in a chart.
type mark struct {
	run     int
	height  float64
	verdict result.Verdict
}

// byVerdict puts marks into a series for each verdict.
func byVerdict(marks []mark) (all []result.Series) {
	for group, verdict := range []result.Verdict{result.Pass, result.Fail, result.Warn, result.Error, result.Info,
		result.Skipped} {
		series := result.Series{Name: string(verdict), Mark: result.MarkPoints, Group: group, Verdict: verdict}
		for _, m := range marks {
			if m.verdict == verdict {
				series.X, series.Y = append(series.X, float64(m.run)), append(series.Y, m.height)
			}
		}
		if len(series.X) > 0 {
			all = append(all, series)
		}
	}
	return all
}

func (t *timeline) verdictChart(model string, checks []string) result.Chart {
	labels := make([]string, len(checks))
	var marks []mark
	for i, name := range checks {
		place := len(checks) - 1 - i
		labels[place] = strings.TrimPrefix(strings.TrimPrefix(name, model), "/")
		for at, c := range t.checks[name] {
			if c != nil {
				marks = append(marks, mark{at, float64(place), c.Verdict})
			}
		}
	}
	return result.Chart{
		Name: "verdicts", Title: "Verdicts over time", X: t.axis, Y: result.Axis{Title: "Check", Categories: labels},
		Reading: "Each mark is one check in one run. A lone failure can be chance; a row of them is not.",
		Series:  byVerdict(marks),
	}
}

// coefficientCharts leaves out the coefficients that never changed, such as a frozen model's.
func (t *timeline) coefficientCharts(latest *result.Model) (charts []result.Chart) {
	series := map[string]*result.Series{}
	for _, row := range latest.Tables["coefficients"] {
		series[row.Name] = &result.Series{Name: "estimate", Mark: result.MarkIntervals}
	}
	for at, m := range t.models[latest.Name] {
		if m == nil {
			continue
		}
		for _, row := range m.Tables["coefficients"] {
			if s := series[row.Name]; s != nil && !math.IsNaN(cell(&row, "estimate")) {
				s.X, s.Y = append(s.X, float64(at)), append(s.Y, cell(&row, "estimate"))
				s.Low, s.High = append(s.Low, cell(&row, "lower")), append(s.High, cell(&row, "upper"))
			}
		}
	}
	for _, row := range latest.Tables["coefficients"] {
		if s := series[row.Name]; len(s.Y) > 1 && slices.Min(s.Y) != slices.Max(s.Y) {
			charts = append(charts, result.Chart{
				Name: "coefficient:" + latest.Name + ":" + row.Name, Title: row.Name + " in " + latest.Name,
				Reading: "The estimate in each run, with its 95% interval. Intervals that do not overlap mean a real change.",
				X:       t.axis, Y: result.Axis{Title: "Estimate"}, Series: []result.Series{*s},
			})
		}
	}
	return charts
}
