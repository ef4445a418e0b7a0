package changes

import (
	"cmp"
	"fmt"
	"maps"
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
	runs    []*result.Result
	axis    result.Axis
	// By name, then by run; nil where a run did not have it.
	checks map[string][]*result.Check
	models map[string][]*result.Model
}

func newTimeline(runs []*result.Result) *timeline {
	t := &timeline{
		current: runs[len(runs)-1], runs: runs, checks: map[string][]*result.Check{}, models: map[string][]*result.Model{},
	}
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

// verdictRow is one check or segment through the runs. A run that did not have it has no verdict.
type verdictRow struct {
	name, label string
	model       string // the segment that it links to
	verdicts    []result.Verdict
}

// section covers one model of the spec, with all its segments. The worst segments and checks come first.
func (t *timeline) section(name string) result.Section {
	var figures content.Builder
	segments := t.segmentRows(name)
	if len(segments) > 0 {
		t.verdictGrid(&figures, "segments", "Segment", segments)
	}
	var checks []*result.Check
	var coefficients []result.Chart
	for i := range t.current.Models {
		if m := &t.current.Models[i]; outline.NameInSpec(m) == name {
			coefficients = append(coefficients, t.coefficientCharts(m)...)
			for k := range t.current.Checks {
				if c := &t.current.Checks[k]; c.Model == m.Name {
					checks = append(checks, c)
				}
			}
		}
	}
	slices.SortStableFunc(checks, func(a, b *result.Check) int { return t.worst(b) - t.worst(a) })
	var rows []verdictRow
	var effects []result.Chart
	for _, c := range checks {
		// The grid of segments stands for the checks that never needed attention.
		if len(segments) == 0 || t.worst(c) > 0 {
			rows, effects = append(rows, t.checkRow(name, c)), append(effects, t.effectCharts(c)...)
		}
	}
	if len(rows) > 0 {
		t.verdictGrid(&figures, "verdicts", "Check", rows)
	}
	summary := content.Plural(len(t.axis.Categories), "run") + ", oldest first."
	if len(coefficients) == 0 {
		summary += " No coefficient has changed."
	}
	values := t.valueCharts(checks)
	if max(len(effects), len(values), len(coefficients)) > mostChartsEach {
		summary += fmt.Sprintf(" Up to %d values, effects and coefficients each are plotted.", mostChartsEach)
	}
	for _, charts := range [][]result.Chart{values, effects, coefficients} {
		figures.Chart(charts[:min(len(charts), mostChartsEach)]...)
	}
	return result.Section{
		Name: name + "/history", Title: name + " over time", Summary: summary, Content: figures.Content(),
	}
}

// worst ranks a check by its verdict now, and then by the worst that it ever had.
func (t *timeline) worst(c *result.Check) int {
	ever := 0
	for _, then := range t.checks[c.Name] {
		if then != nil {
			ever = max(ever, severity(then.Verdict))
		}
	}
	return 10*severity(c.Verdict) + ever
}

func (t *timeline) checkRow(model string, c *result.Check) verdictRow {
	row := verdictRow{name: c.Name, label: strings.TrimPrefix(strings.TrimPrefix(c.Name, model), "/")}
	for _, then := range t.checks[c.Name] {
		row.verdicts = append(row.verdicts, cmp.Or(then, &result.Check{}).Verdict)
	}
	return row
}

// segmentRows lists every segment that a model had in any run, also those that could not be fitted or have gone.
func (t *timeline) segmentRows(model string) (rows []verdictRow) {
	for _, name := range slices.SortedFunc(maps.Keys(t.models), comparePeriods) {
		row := verdictRow{name: name, model: name}
		for _, m := range t.models[name] {
			if m != nil && m.Segment != nil && m.Segment.Model == model {
				row.label = m.Segment.Value
			}
			row.verdicts = append(row.verdicts, cmp.Or(m, &result.Model{}).Verdict)
		}
		if row.label != "" {
			rows = append(rows, row)
		}
	}
	rank := func(row verdictRow) int {
		if now := row.verdicts[len(row.verdicts)-1]; now != "" {
			return 2 * severity(now)
		}
		return 1 // one that has gone comes before those that pass
	}
	slices.SortStableFunc(rows, func(a, b verdictRow) int { return rank(b) - rank(a) })
	return rows
}

// verdictGrid tabulates the latest runs, and charts them all.
func (t *timeline) verdictGrid(figures *content.Builder, key, noun string, rows []verdictRow) {
	labels := t.axis.Categories
	first := max(0, len(labels)-mostTableRuns)
	var columns []result.Field
	for at := first; at < len(labels); at++ {
		columns = append(columns, content.Verdict("run:"+strconv.Itoa(at+1), labels[at]))
	}
	grid := figures.Table(key, noun+"s in the latest runs", noun, columns...)
	grid.Note("A cell is empty where that run did not have the " + strings.ToLower(noun) + ".")
	for _, row := range rows {
		texts := grid.Add(row.name).Texts
		for k, verdict := range row.verdicts[first:] {
			if verdict != "" {
				texts[columns[k].Key] = string(verdict)
			}
		}
		if row.model != "" {
			texts["model"] = row.model
		}
	}
	figures.Chart(t.verdictChart(key, noun, rows))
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

func (t *timeline) verdictChart(key, noun string, rows []verdictRow) result.Chart {
	const mostRows = 36
	chart := result.Chart{
		Name: key, Title: noun + "s over time", X: t.axis, Y: result.Axis{Title: noun},
		Reading: "Each mark is a verdict in one run. A lone failure can be chance; a row of them is not.",
	}
	if len(rows) > mostRows {
		chart.Note, rows = fmt.Sprintf("Shows the worst %d of %d; the table has all.", mostRows, len(rows)), rows[:mostRows]
	}
	var marks []mark
	for _, row := range slices.Backward(rows) {
		for at, verdict := range row.verdicts {
			marks = append(marks, mark{at, float64(len(chart.Y.Categories)), verdict})
		}
		chart.Y.Categories = append(chart.Y.Categories, row.label)
	}
	chart.Series = byVerdict(marks)
	return chart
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
