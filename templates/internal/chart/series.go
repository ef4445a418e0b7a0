package chart

import (
	"math"
	"slices"
	"strconv"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
	"github.com/go-echarts/go-echarts/v2/types"

	"github.com/gofreport/gofreport/result"
)

// columns is a series' data, a fraction of the size of ECharts' list of points.
type columns struct {
	X          numbers `json:"x"`
	Y          numbers `json:"y,omitempty"`
	Low        numbers `json:"low,omitempty"`
	High       numbers `json:"high,omitempty"`
	Paths      *packed `json:"paths,omitempty"`
	Rows       names   `json:"rows,omitempty"`
	Unit       string  `json:"unit,omitempty"`
	Labelled   []int   `json:"labelled,omitempty"`
	Horizontal bool    `json:"horizontal,omitempty"`
	// Bars or whiskers that would cover each other stand side by side, each in one of Slots.
	Slot  int `json:"slot,omitempty"`
	Slots int `json:"slots,omitempty"`
}

const groupColours = 8

// allSeries returns the series from the back to the front.
func allSeries(c *result.Chart) []charts.SingleSeries {
	ordered := slices.Clone(c.Series)
	slices.SortStableFunc(ordered, func(a, b result.Series) int { return depth(&a) - depth(&b) })
	look := newPalette(c)
	built := make([]charts.SingleSeries, len(ordered))
	for i := range ordered {
		s := &ordered[i]
		data := columns{
			X: numbers(s.X), Y: numbers(s.Y), Low: numbers(s.Low), High: numbers(s.High),
			Rows: s.Rows, Unit: s.Unit, Labelled: s.Labelled, Horizontal: horizontal(c),
		}
		data.Slot, data.Slots = slot(c, ordered, i)
		if len(s.Paths) > 0 {
			data.Paths = pack(s.Paths, c.Y)
		}
		built[i] = look.style(s)
		built[i].Data = data
	}
	return built
}

func depth(s *result.Series) int {
	switch {
	case s.Mark == result.MarkBand:
		return 0
	case s.Mark == result.MarkBars:
		return 1
	case s.Role == result.RoleNull:
		return 2
	case s.Role == result.RoleReference:
		return 3
	case s.Role == result.RoleHighlight || s.Verdict != "":
		return 6
	case s.Role == result.RoleFit:
		return 5
	}
	return 4
}

// slot places a series among those of its mark that stand on the same positions.
func slot(c *result.Chart, all []result.Series, index int) (at, slots int) {
	s := &all[index]
	categorical := len(c.X.Categories)+len(c.Y.Categories) > 0
	if (s.Mark != result.MarkBars || len(s.Low) > 0) && (s.Mark != result.MarkIntervals || !categorical) {
		return 0, 0
	}
	positions := func(s *result.Series) []float64 {
		if horizontal(c) {
			return s.Y
		}
		return s.X
	}
	taken := map[float64]bool{}
	for _, position := range positions(s) {
		taken[position] = true
	}
	for i := range all {
		if all[i].Mark == s.Mark && slices.ContainsFunc(positions(&all[i]), func(p float64) bool { return taken[p] }) {
			if slots++; i < index {
				at++
			}
		}
	}
	return at, slots
}

// palette chooses how the series of one chart look. Whatever differs in colour also differs in
// symbol or dash.
type palette struct {
	grouped bool // colour tells groups apart, so it cannot tell a fit from its data
	hasData bool
	points  int
}

func newPalette(c *result.Chart) (p palette) {
	for i := range c.Series {
		s := &c.Series[i]
		p.grouped = p.grouped || s.Group != 0 && s.Verdict == ""
		p.hasData = p.hasData || s.Role == ""
		if s.Mark == result.MarkPoints {
			p.points += len(s.X)
		}
	}
	return p
}

func (p palette) colour(s *result.Series) string {
	switch {
	case verdictSymbol(s.Verdict) != "":
		return "--" + string(s.Verdict)
	case s.Role == result.RoleNull, s.Role == result.RoleReference, s.Role == result.RoleHighlight:
		return "--" + string(s.Role)
	case s.Role == result.RoleFit && p.hasData && !p.grouped:
		return "--fit"
	}
	return "--group-" + strconv.Itoa(cycle(s.Group, groupColours))
}

func cycle(group, n int) int { return (group%n + n) % n }

const cross = "path://M2 0L5 3L8 0L10 2L7 5L10 8L8 10L5 7L2 10L0 8L3 5L0 2Z"

func verdictSymbol(v result.Verdict) string {
	switch v {
	case result.Pass:
		return "circle"
	case result.Warn:
		return "triangle"
	case result.Fail:
		return cross
	case result.Error:
		return "diamond"
	case result.Info:
		return "rect"
	case result.Skipped:
		return "path://M0 4H10V6H0Z"
	}
	return ""
}

func (p palette) symbol(s *result.Series) (name string, size, opacity float32) {
	switch {
	case verdictSymbol(s.Verdict) != "":
		return verdictSymbol(s.Verdict), 10, 1
	case s.Role == result.RoleHighlight:
		return "diamond", 10, 1
	}
	symbols := []string{
		"circle", "triangle", "rect", "diamond", cross, "path://M0 0H10L5 10Z", "path://M4 0H6V4H10V6H6V10H4V6H0V4H4Z",
	}
	name = symbols[cycle(s.Group, len(symbols))]
	switch {
	case s.Mark == result.MarkIntervals && len(s.X) > 60:
		return name, 4, 1
	case s.Mark == result.MarkIntervals || p.points <= 30:
		return name, 7, 0.95
	case p.points <= 300:
		return name, 6, 0.72
	}
	return name, 4, 0.5
}

// More lines than this, such as subjects' profiles, are drawn thin.
const fewPieces = 5

// linePieces counts the pieces into which gaps cut a line.
func linePieces(s *result.Series) (count int) {
	for i, y := range s.Y {
		if !math.IsNaN(y) && (i == 0 || math.IsNaN(s.Y[i-1])) {
			count++
		}
	}
	return count
}

func (p palette) line(s *result.Series) *opts.LineStyle {
	style := &opts.LineStyle{Color: p.colour(s), Width: 1.8, Type: "solid", Opacity: opts.Float(1)}
	if p.grouped {
		dashes := []string{"solid", "7 3", "2 2", "9 3 2 3", "4 4"}
		style.Type = dashes[cycle(s.Group, len(dashes))]
	}
	switch {
	case s.Role == result.RoleReference:
		style.Width, style.Type = 1.5, "7 4"
	case len(s.Paths) > 0:
		style.Width, style.Type, style.Opacity = 0.8, "solid", opts.Float(0.5)
	case s.Role == "" && linePieces(s) > fewPieces:
		style.Width, style.Opacity = 0.9, opts.Float(0.7)
	case s.Role == result.RoleNull:
		style.Width = 1.2
	case s.Role == result.RoleFit:
		style.Width = 2.2
	}
	return style
}

func (p palette) style(s *result.Series) charts.SingleSeries {
	symbol, size, opacity := p.symbol(s)
	series := charts.SingleSeries{Name: s.Name, Type: "custom", RenderItem: types.FuncStr(s.Mark)}
	if s.Mark == result.MarkSteps {
		series.Step = "end"
	}
	switch {
	case len(s.Paths) > 0:
		series.RenderItem, series.LineStyle = "paths", p.line(s)
	case s.Mark == result.MarkLine || s.Mark == result.MarkSteps:
		series.Type, series.RenderItem, series.LineStyle, series.ShowSymbol = "line", "", p.line(s), opts.Bool(false)
		opacity = 1
	case s.Mark == result.MarkBand:
		if opacity = 0.16; s.Role == result.RoleNull {
			opacity = 0.24
		}
	case s.Mark == result.MarkBars:
		opacity = 0.75
	case s.Mark == result.MarkIntervals:
		series.Symbol, series.SymbolSize = symbol, size
	default:
		series.Type, series.RenderItem, series.Symbol, series.SymbolSize = "scatter", "", symbol, size
	}
	if series.Symbol != "" {
		series.SymbolKeepAspect = opts.Bool(true)
	}
	series.ItemStyle = &opts.ItemStyle{Color: p.colour(s), Opacity: opts.Float(opacity)}
	return series
}
