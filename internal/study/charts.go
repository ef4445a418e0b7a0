package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

var rateAxis = result.Axis{Title: "Rejection rate (%)"}

func percent(share float64) float64 { return math.Round(share*1e4) / 100 }

func rounded(share float64) float64 { return math.Round(share*1e4) / 1e4 }

func (s *scenario) charts() (charts []result.Chart) {
	first, last := s.cells[0], s.cells[len(s.cells)-1]
	switch {
	case first.Effect != last.Effect:
		var bySize [][]*tally
		for _, cell := range s.cells {
			if cell.Effect == first.Effect {
				bySize = append(bySize, nil)
			}
			bySize[len(bySize)-1] = append(bySize[len(bySize)-1], cell)
		}
		charts = s.powerCharts(bySize, s.Unit, func(cell *tally) float64 { return cell.Effect })
	case first.Rows != last.Rows:
		charts = s.powerCharts([][]*tally{s.cells}, "Rows", func(cell *tally) float64 { return float64(cell.Rows) })
	case len(first.tests) > 0:
		charts = append(charts, s.ratesChart(first))
	}
	for _, cell := range s.cells {
		if cell.Effect == 0 && len(cell.tests) > 0 {
			charts = append(charts, s.pValueChart(cell))
		}
	}
	// A chart has no points where no test voted, or no replicate could be computed.
	return slices.DeleteFunc(charts, func(chart result.Chart) bool {
		return !slices.ContainsFunc(chart.Series, func(series result.Series) bool { return len(series.X) > 0 })
	})
}

// mostLines is as many as have colours of their own.
const mostLines = 8

// leading names the tests to draw: those that reject most often in some of the cells. The note says what is left out.
func (s *scenario) leading(cells []*tally) (names []string, note string) {
	highest := map[string]float64{}
	for _, cell := range cells {
		for _, test := range cell.tests {
			if _, seen := highest[test.name]; !seen {
				names = append(names, test.name)
			}
			highest[test.name] = max(highest[test.name], test.raw.share())
		}
	}
	if len(names) <= mostLines {
		return names, ""
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(highest[b], highest[a]) })
	return names[:mostLines], fmt.Sprintf("Shows the %d of %d tests that reject most often; the table has all.",
		mostLines, len(names))
}

// guides mark alpha, and 0 so that the axis starts there and noise does not look like a trend.
func (s *scenario) guides() []result.Guide {
	return []result.Guide{{At: 0}, {Label: "alpha", At: result.Number(percent(s.alpha))}}
}

func addRate(series *result.Series, x float64, r rate) {
	if r.trials == 0 {
		return
	}
	series.X, series.Y = append(series.X, x), append(series.Y, percent(r.share()))
	if series.Mark == result.MarkIntervals {
		low, high := r.interval()
		series.Low, series.High = append(series.Low, percent(low)), append(series.High, percent(high))
	}
}

// powerCharts draws the audit's rate along each curve, and each test's along the last.
func (s *scenario) powerCharts(curves [][]*tally, title string, x func(*tally) float64) []result.Chart {
	audit := result.Chart{
		Name: "power", Title: "How often the audit rejects", X: result.Axis{Title: title}, Y: rateAxis, Guides: s.guides(),
		Reading: "Where the audited model is true, the rate should be at or below alpha; elsewhere, the higher the better. " +
			"Whiskers are 95% Monte Carlo intervals.",
	}
	var name string
	for group, curve := range curves {
		if name = "The audit"; curve[0].Rows == curve[len(curve)-1].Rows {
			name = content.Plural(curve[0].Rows, "row")
		}
		line := result.Series{Name: name, Mark: result.MarkLine, Group: group}
		whiskers := result.Series{Name: name, Mark: result.MarkIntervals, Group: group}
		for _, cell := range curve {
			addRate(&line, x(cell), cell.rejects)
			addRate(&whiskers, x(cell), cell.rejects)
		}
		audit.Series = append(audit.Series, line, whiskers)
	}
	tests := result.Chart{
		Name: "tests", Title: "How often each test rejects alone", X: audit.X, Y: rateAxis, Guides: audit.Guides,
		Reading: "Each test at alpha, without adjustment. The lines that rise are the tests that see this departure.",
	}
	if s.Unit == "" {
		tests.Reading = "Each test at alpha, without adjustment. Where the audited model is true, every line should stay " +
			"near or below alpha."
	}
	var drawn []string
	if drawn, tests.Note = s.leading(curves[len(curves)-1]); len(curves) > 1 {
		tests.Note = strings.TrimSpace("With " + name + ". " + tests.Note)
	}
	for group, test := range drawn {
		line := result.Series{Name: test, Mark: result.MarkLine, Group: group}
		for _, cell := range curves[len(curves)-1] {
			if counted := cell.test(test); counted != nil {
				addRate(&line, x(cell), counted.raw)
			}
		}
		tests.Series = append(tests.Series, line)
	}
	return []result.Chart{audit, tests}
}

func (s *scenario) ratesChart(cell *tally) result.Chart {
	series := result.Series{Name: "Rejects", Mark: result.MarkIntervals}
	addRate(&series, 0, cell.rejects)
	for i, test := range cell.tests {
		addRate(&series, float64(i+1), test.raw)
	}
	series.X, series.Y = series.Y, series.X // horizontal, so that the tests' names have room
	guides := s.guides()
	for i := range guides {
		guides[i].Vertical = true
	}
	return result.Chart{
		Name: "rates", Title: "How often the audit and each test reject", Series: []result.Series{series}, Guides: guides,
		Y: result.Axis{Title: "Test", Categories: append([]string{"whole audit"}, s.testNames()...)}, X: rateAxis,
		Reading: "Tests are taken alone, without adjustment. For a correct model every rate should be at or below alpha. " +
			"Whiskers are 95% Monte Carlo intervals.",
	}
}

func (s *scenario) pValueChart(cell *tally) result.Chart {
	const steps = 100
	chart := result.Chart{
		Name: s.label("p_values", cell), Title: "p-values with " + s.describe(cell),
		X: result.Axis{Title: "p"}, Y: result.Axis{Title: "Share of replicates at or below p"},
		Series: []result.Series{
			{
				Name: "Uniform", Mark: result.MarkLine, Role: result.RoleReference, X: result.Numbers{0, 1},
				Y: result.Numbers{0, 1},
			},
		},
		Reading: "Where the audited model is true, a valid test follows the diagonal. Above it at small p, the test " +
			"rejects too often; below it, the test is cautious. Chance keeps each point within the band 95% of the time.",
	}
	band := result.Series{Name: "Chance", Mark: result.MarkBand, Role: result.RoleNull}
	for step := range steps + 1 {
		p := float64(step) / steps
		half := z95 * math.Sqrt(p*(1-p)/float64(cell.rejects.trials))
		band.X, band.Low, band.High = append(band.X, p), append(band.Low, rounded(max(p-half, 0))),
			append(band.High, rounded(min(p+half, 1)))
	}
	chart.Series = slices.Insert(chart.Series, 0, band)
	var drawn []string
	drawn, chart.Note = s.leading([]*tally{cell})
	for group, name := range drawn {
		sorted := slices.Sorted(slices.Values(cell.test(name).p))
		series := result.Series{Name: name, Mark: result.MarkLine, Group: group}
		for step := range steps + 1 {
			p := float64(step) / steps
			below := sort.Search(len(sorted), func(i int) bool { return sorted[i] > p })
			series.X, series.Y = append(series.X, p), append(series.Y, rounded(float64(below)/float64(len(sorted))))
		}
		chart.Series = append(chart.Series, series)
	}
	return chart
}
