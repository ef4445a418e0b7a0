// Package chart turns a result.Chart into an ECharts option.
//
// The option departs from ECharts' own in three ways, which the page's script resolves: a colour is
// the name of a CSS variable, a series' data are columns, and a custom series names its renderer.
// go-echarts only builds it: its own rendering would turn text into code.
package chart

import (
	"encoding/json"
	"math"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/gofreport/gofreport/result"
)

// Encode returns the option as JSON that is safe inside a script element.
func Encode(c *result.Chart) ([]byte, error) {
	plot := charts.NewScatter()
	x, y := extents(c)
	horizontal, vertical := newAxis(c.X, x), newAxis(c.Y, y)
	plot.SetGlobalOptions(
		charts.WithAnimation(false),
		charts.WithTooltipOpts(opts.Tooltip{Show: opts.Bool(false)}),
		charts.WithLegendOpts(opts.Legend{Show: opts.Bool(false)}),
		charts.WithXAxisOpts(opts.XAxis{
			Show: opts.Bool(c.Diagram == nil), Type: horizontal.kind, Name: c.X.Title, NameLocation: "middle",
			Min: horizontal.low, Max: horizontal.high, MinInterval: leastStep(c),
		}),
		charts.WithYAxisOpts(opts.YAxis{
			Show: opts.Bool(c.Diagram == nil), Type: vertical.kind, Name: c.Y.Title, NameLocation: "middle",
			Min: vertical.low, Max: vertical.high, Inverse: opts.Bool(c.Diagram != nil), AxisLabel: &opts.AxisLabel{},
		}),
	)
	plot.SetXAxis(c.X.Categories)
	plot.YAxisList[0].Data = c.Y.Categories
	if c.Surface != nil {
		addSurface(plot, c.Surface)
	}
	if c.Diagram != nil {
		plot.MultiSeries = append(plot.MultiSeries,
			charts.SingleSeries{Type: "custom", RenderItem: "diagram", Data: c.Diagram})
	}
	plot.MultiSeries = append(plot.MultiSeries, allSeries(c)...)
	addGuides(plot, c)
	plot.Validate()
	return json.Marshal(plot.JSON())
}

// Shape says whether a chart needs the page's whole width, and how many pixels tall it is.
func Shape(c *result.Chart) (wide bool, height int) {
	if c.Diagram != nil {
		return true, min(340+14*len(c.Diagram.Nodes), 720)
	}
	height = 290
	if rows := len(c.Y.Categories); rows > 0 {
		height = min(max(80+24*rows, 190), 900)
	}
	if c.Surface != nil {
		height = max(height, 350)
	}
	return len(c.X.Categories) > 14 || len(c.Y.Categories) > 12 || c.X.Scale == result.ScaleDate, height
}

func addGuides(plot *charts.Scatter, c *result.Chart) {
	var lines []any
	for _, guide := range c.Guides {
		switch at := float64(guide.At); {
		case guide.Vertical && onScale(at, c.X):
			lines = append(lines, opts.MarkLineNameXAxisItem{Name: guide.Label, XAxis: at})
		case !guide.Vertical && onScale(at, c.Y):
			lines = append(lines, opts.MarkLineNameYAxisItem{Name: guide.Label, YAxis: at})
		}
	}
	if len(lines) == 0 {
		return
	}
	plot.MultiSeries = append(plot.MultiSeries, charts.SingleSeries{Type: "line", MarkLines: &opts.MarkLines{
		Data: lines,
		MarkLineStyle: opts.MarkLineStyle{
			Symbol: []string{"none", "none"}, LineStyle: &opts.LineStyle{
				Color: "--reference", Width: 1, Type: "dashed", Opacity: opts.Float(0.65),
			},
			Label: &opts.Label{Color: "--muted", FontSize: 11, Position: "insideEndTop"},
		},
	}})
}

func addSurface(plot *charts.Scatter, s *result.Surface) {
	z := newExtent(result.Axis{})
	for _, row := range s.Z {
		z.add(row...)
	}
	if z.empty() {
		z.add(0)
	}
	colours := []string{"--ramp-0", "--ramp-1", "--ramp-2", "--ramp-3", "--ramp-4"}
	if s.Signed {
		z.high = max(math.Abs(z.low), math.Abs(z.high))
		z.low, colours = -z.high, []string{"--negative", "--neutral", "--positive"}
	}
	plot.SetGlobalOptions(charts.WithVisualMapOpts(opts.VisualMap{InRange: &opts.VisualMapInRange{Color: colours}}))
	// The range goes with the data: go-echarts would round it to 32 bits and leave out a bound of 0.
	plot.MultiSeries = append(plot.MultiSeries, charts.SingleSeries{Type: "custom", RenderItem: "surface", Data: struct {
		*result.Surface
		Range result.Numbers `json:"range"`
	}{s, result.Numbers{z.low, z.high}}})
}
