package residuals

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/analyses/internal/loess"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

const (
	mostCovariates = 8
	budget         = 600 // points in a chart
	labelled       = 3
	smoothedRows   = 25_000 // with which a smooth is within a pixel of that of all rows
)

// scatter is a chart to be drawn.
type scatter struct {
	x         *table.Column
	y         model.Figure
	weights   []float64
	departure []float64 // of y from the fit, where y is not itself a residual
	reading   string
	centred   bool // on 0
	diagonal  bool
}

// tails finds the tails of each column once, since the charts share their columns.
type tails map[*float64]func() plot.Tails // by the first element

func (t tails) add(columns ...[]float64) {
	for _, values := range columns {
		if len(values) > 0 && t[&values[0]] == nil {
			t[&values[0]] = sync.OnceValue(func() plot.Tails { return plot.TailsOf(values) })
		}
	}
}

func (t tails) of(values []float64) plot.Tails {
	if len(values) == 0 {
		return nil
	}
	return t[&values[0]]()
}

func (s scatter) chart(rows *frame.Frame, known tails) result.Chart {
	axis, x := plot.Axis(s.x)
	var points result.Series
	var note string
	if s.x.Kind != table.Text && s.x.Kind != table.Logical {
		points, note = plot.LongScatter(budget, "Rows", x, s.y.Values, rows.ID,
			known.of(x), known.of(s.y.Values), known.of(s.departure))
	} else {
		points, note = plot.ScatterWithin(budget, "Rows", x, s.y.Values, rows.ID)
	}
	chart := result.Chart{
		Name: s.y.Key + ":" + s.x.Name, Title: s.y.Label + " against " + s.x.Name, Reading: s.reading, Note: note,
		X: axis, Y: result.Axis{Title: s.y.Label},
	}
	if s.centred {
		plot.Label(&points, labelled)
		chart.Guides = []result.Guide{{}}
	}
	y, weights := s.y.Values, s.weights
	if sample := plot.EvenSample(len(x), smoothedRows); sample != nil {
		x, y, weights = table.Take(x, sample), table.Take(y, sample), table.Take(weights, sample)
		chart.Note += " The smooth uses an even sample of " + content.Plural(len(sample), "row") + "."
	}
	chart.Series = append([]result.Series{points}, plot.Smooth("Smooth", axis, x, y, weights, loess.Span)...)
	if len(chart.Series) == 1 {
		chart.Note = strings.TrimSpace(chart.Note + " There are too few values for a smooth.")
	}
	if s.diagonal && len(points.X) > 0 {
		ends := []float64{slices.Min(points.X), slices.Max(points.X)}
		chart.Series = append(chart.Series, plot.ReferenceLine("The fit", ends, ends))
	}
	return chart
}

type scatters struct{ residuals, linearized []result.Chart }

func (o *options) covariates(rows *frame.Frame) ([]*table.Column, error) {
	if o.Against != nil {
		return rows.EvalNamed(o.Against...)
	}
	columns := slices.DeleteFunc(rows.Covariates(), func(c *table.Column) bool { return len(c.Levels) > plot.MostLevels })
	return columns[:min(len(columns), mostCovariates)], nil
}

type weighted interface{ WorkingWeights() []float64 }

func (o *options) scatters(fit model.Fit, all model.Residuals, kinds []model.Figure) (scatters, error) {
	rows := fit.Frame()
	covariates, err := o.covariates(rows)
	if err != nil {
		return scatters{}, err
	}
	eta := &table.Column{Name: "linear predictor", Values: fit.(model.Linear).LinearPredictor()}
	var list []scatter
	for _, kind := range kinds {
		if mean, ok := fit.(model.Mean); ok && !slices.Equal(mean.Fitted(), eta.Values) {
			list = append(list, scatter{x: &table.Column{Name: "fitted mean", Values: mean.Fitted()}, y: kind, centred: true,
				reading: "The smooth should be level at 0. A bend means that the mean is misfitted."})
		}
		list = append(list, scatter{
			x: eta, y: kind, centred: true,
			reading: "The smooth should be level at 0. A bend points to the link, or to a missing term.",
		})
	}
	for _, x := range covariates {
		reading := fmt.Sprintf("The smooth should be level at 0. A bend means that %s needs another form.", x.Name)
		if x.Kind == table.Text || x.Kind == table.Logical {
			reading = "The line joins the levels' means, which should be near 0. The levels should also be alike in spread."
		}
		list = append(list, scatter{x: x, y: kinds[0], centred: true, reading: reading})
	}
	if _, hasVariance := fit.(model.Mean); hasVariance {
		sizes := model.Figure{Key: "size", Label: "Root of the residual's size", Values: make([]float64, rows.Len)}
		for row, value := range kinds[0].Values {
			sizes.Values[row] = math.Sqrt(math.Abs(value))
		}
		list = append(list, scatter{
			x: eta, y: sizes, reading: "A level smooth means that the variance function suits the data. A rising one means " +
				"that the spread grows faster than it allows.",
		})
	}
	plain := len(list)
	if working, ok := find(all.All, "working"); ok {
		list = append(list, linearized(fit, working, eta, covariates)...)
	}
	charts, known := make([]result.Chart, len(list)), tails{}
	for _, s := range list {
		known.add(s.x.Values, s.y.Values, s.departure)
	}
	parallel.Do(len(list), func(i int) { charts[i] = list[i].chart(rows, known) })
	return scatters{charts[:plain], charts[plain:]}, nil
}

// linearized plots z = η + (y − μ)·dη/dμ, the response on the scale of the link.
func linearized(fit model.Fit, working model.Figure, eta *table.Column, covariates []*table.Column) []scatter {
	z := model.Figure{
		Key: "linearized", Label: "Linearized response", Values: floats.AddTo(make([]float64, len(eta.Values)), eta.Values,
			working.Values),
	}
	var weights []float64
	if w, ok := fit.(weighted); ok {
		weights = w.WorkingWeights()
	}
	list := []scatter{
		{
			x: eta, y: z, departure: working.Values, weights: weights, diagonal: true,
			reading: "The response on the scale of the link. If the link is right, the smooth follows the dashed line.",
		},
	}
	for _, x := range covariates {
		if x.Kind == table.Number {
			list = append(list, scatter{x: x, y: z, departure: working.Values, weights: weights,
				reading: fmt.Sprintf("The shape of the smooth suggests the form in which %s should enter, though the other "+
					"covariates also bear on it.", x.Name)})
		}
	}
	return list
}
