package ordinal

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// The blocks of parameters.
const (
	coefficientBlock = iota
	scaleBlock
	thresholdBlock
)

// Model is an ordinal model with its data.
type Model struct {
	rows       *frame.Frame
	link       string
	z          dist.Standard
	categories []string
	y          []int32 // each row's category
}

// About implements model.Prepared.
func (m *Model) About() model.About {
	return model.About{Family: "ordinal", Link: m.link, Method: "maximum likelihood"}
}

// LogLik implements likelihood.Density.
func (m *Model) LogLik(row int, eta []float64, d *likelihood.Derivatives) float64 {
	lower, upper := eta[likelihood.LowerLimit], eta[likelihood.UpperLimit]
	if m.y[row] == 0 {
		lower = math.Inf(-1)
	}
	if int(m.y[row]) == len(m.categories)-1 {
		upper = math.Inf(1)
	}
	return likelihood.IntervalLogLik(m.z, eta, lower, upper, d)
}

// counts gives each category's total weight; nil weights are 1.
func (m *Model) counts(weights []float64) []float64 {
	counts := make([]float64, len(m.categories))
	for row, k := range m.y {
		counts[k] += model.Weight(weights, row)
	}
	return counts
}

// likelihood has a predictor for the threshold on each side of a row's category.
func (m *Model) likelihood() *likelihood.Model {
	const maxStep = 5
	rows, cuts := m.rows, len(m.categories)-1
	threshold := func(columns []int32) likelihood.Predictor {
		slots := []design.Slot{{Columns: columns, Codes: m.y}}
		return likelihood.Predictor{Block: thresholdBlock, X: &design.Matrix{Rows: rows.Len, Cols: cuts, Slots: slots}}
	}
	scale, logScale := likelihood.ScalePart(rows, true)
	return &likelihood.Model{
		Rows: rows, Density: m, Weights: rows.Weights,
		Blocks: []likelihood.Block{
			{Part: model.MeanPart, Names: rows.Names}, scale,
			{Part: model.ThresholdPart, Names: model.ThresholdNames(m.categories), Start: m.marginalThresholds()},
		},
		Predictors: []likelihood.Predictor{
			{Block: coefficientBlock, X: rows.X, Offset: rows.Offset, MaxStep: maxStep}, logScale,
			threshold(append([]int32{design.None}, table.Sequence[int32](cuts)...)),
			threshold(append(table.Sequence[int32](cuts), design.None)),
		},
		Wrap: func(f *likelihood.Fit) model.Fit { return m.newFit(f) },
	}
}

// marginalThresholds fit the categories' shares where all coefficients are 0.
func (m *Model) marginalThresholds() []float64 {
	counts, offset := m.counts(m.rows.Weights), 0.0
	if m.rows.Offset != nil {
		offset = stat.Mean(m.rows.Offset, m.rows.Weights)
	}
	thresholds, total, below := make([]float64, len(counts)-1), kernel.Sum(counts), 0.0
	for k := range thresholds {
		below += counts[k]
		thresholds[k] = offset + m.z.Quantile(below/total)
	}
	return thresholds
}

// Fit implements model.Prepared.
func (m *Model) Fit(ctx context.Context) (model.Fit, error) {
	f, err := m.withoutEmpty().fit(ctx)
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (m *Model) fit(ctx context.Context) (*Fit, error) {
	if len(m.categories) < 2 {
		return nil, errOneCategory
	}
	f, err := m.likelihood().Fit(ctx)
	if err != nil {
		return nil, err
	}
	return m.newFit(f), nil
}

// Freeze implements model.Freezer.
func (m *Model) Freeze(given model.Parameters) (model.Fit, error) {
	var names []string
	for _, p := range given.Of(model.ThresholdPart) {
		names = append(names, p.Name)
	}
	frozen, err := m.withThresholds(names)
	if err != nil {
		return nil, err
	}
	at, err := frozen.likelihood().Freeze(given)
	if err != nil {
		return nil, err
	}
	for k, thresholds := 1, at.EstimatesOf(thresholdBlock); k < len(thresholds.Values); k++ {
		if !(thresholds.Values[k] > thresholds.Values[k-1]) {
			return nil, source.Errorf(source.Pos{}, unorderedThresholds, thresholds.Names[k], thresholds.Names[k-1])
		}
	}
	return frozen.newFit(at), nil
}

// withThresholds is the model with the categories that some thresholds separate. The rows may lack some of them.
func (m *Model) withThresholds(names []string) (*Model, error) {
	own := model.ThresholdNames(m.categories)
	if len(own) > 0 && slices.Equal(slices.Sorted(slices.Values(own)), slices.Sorted(slices.Values(names))) {
		return m, nil
	}
	stated := *m
	if stated.categories = model.CategoriesOf(names); stated.categories == nil {
		return nil, source.Errorf(source.Pos{}, noThresholds)
	}
	response := &table.Column{Kind: table.Text, Codes: m.y, Levels: m.categories}
	stated.y = response.Relevel(stated.categories).Codes
	if row := slices.Index(stated.y, table.Missing); row >= 0 {
		name := m.rows.ResponseName
		return nil, source.Errorf(name.Pos, unknownCategory, name.Value, response.Format(row), m.rows.Number(row))
	}
	return &stated, nil
}

// joined is the model in which each category from one of some starts up to the next is a single one. A threshold
// that remains keeps its name.
func (m *Model) joined(starts []int) (joined *Model, thresholds []string) {
	coarse, recode, names := *m, make([]int32, len(m.categories)), model.ThresholdNames(m.categories)
	coarse.categories = nil
	for group, start := range starts {
		coarse.categories = append(coarse.categories, m.categories[start])
		for k := start; k < len(recode); k++ {
			recode[k] = int32(group)
		}
		if start > 0 {
			thresholds = append(thresholds, names[start-1])
		}
	}
	coarse.y = recoded(m.y, recode)
	return &coarse, thresholds
}
