package drift

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// variable is one quantity in the model's data (side 0) and in the other (side 1).
type variable struct {
	name     string
	columns  [2]*table.Column
	counts   [2][]float64 // how many independent observations each row stands for; nil means 1
	sizes    [2][]float64 // the exposure of each of those observations; nil means 1
	cells    bool         // the counts are in proportion to exposure
	clusters [][]int32    // of side 0, by each factor that makes its rows dependent
}

// on is the variable for the rows of two frames, given the one for all rows of their data sets.
func (v variable) on(frames [2]*frame.Frame) variable {
	for side, rows := range frames {
		if rows.Rows == nil {
			continue
		}
		distinct := slices.Compact(slices.Clone(rows.Rows))
		v.counts[side], v.sizes[side] = table.Take(v.counts[side], distinct), table.Take(v.sizes[side], distinct)
		if v.columns[side] = v.columns[side].Take(firstCopies(rows)); side == 0 {
			v.clusters = slices.Clone(v.clusters)
			for k, cluster := range v.clusters {
				v.clusters[k] = table.Take(cluster, distinct)
			}
		}
	}
	return v
}

// firstCopies lists a frame's rows without the repeats that a frequency makes.
func firstCopies(rows *frame.Frame) []int32 {
	return slices.DeleteFunc(table.Sequence[int32](rows.Len), func(row int32) bool { return rows.Repeats(int(row)) })
}

func evaluate(text source.Text, data *table.Table) (*table.Column, error) {
	expression, err := formula.ParseExpr(text)
	if err != nil {
		return nil, err
	}
	return expression.Eval(data)
}

// variables takes covariates from all rows of the two data sets, since those that the model must leave
// out, for a missing value or a new level, may be the drift.
func (o *options) variables(finding *check.Finding, fit model.Fit, other *frame.Frame) ([]variable, error) {
	own := fit.Frame()
	data := [2]*table.Table{own.Data, other.Data}
	whole, err := o.sample(finding, fit, other)
	if err != nil {
		return nil, err
	}
	var variables []variable
	whole.name, whole.columns = "predicted", [2]*table.Column{predictions(fit, own), predictions(fit, other)}
	if whole.columns[1] != nil {
		variables = append(variables, whole.on([2]*frame.Frame{own, other}))
	}
	for _, covariate := range own.Covariates() {
		if o.Variables == nil {
			whole.name, whole.columns = covariate.Name, [2]*table.Column{
				data[0].Column(covariate.Name), data[1].Column(covariate.Name),
			}
			variables = append(variables, whole)
		}
	}
	for _, text := range o.Variables {
		for side := range data {
			if whole.columns[side], err = evaluate(text, data[side]); err != nil {
				return nil, err
			}
		}
		whole.name = text.Value
		variables = append(variables, whole)
	}
	return variables, nil
}

// sample gives what all variables share: the counts, sizes and clusters of the two data sets' rows.
func (o *options) sample(finding *check.Finding, fit model.Fit, other *frame.Frame) (v variable, err error) {
	own := fit.Frame()
	groupings := own.Groupings()
	if groupings == nil && own.Cluster != nil {
		groupings = append(groupings, own.Cluster)
	}
	for _, cluster := range groupings {
		of := make([]int32, own.Data.Len)
		for row := range of {
			of[row] = int32(len(cluster.Levels) + row)
		}
		for row, code := range cluster.Codes {
			of[own.Source(row)] = code
		}
		v.clusters = append(v.clusters, of)
	}
	var cells [2][]*table.Column
	for side, data := range [2]*table.Table{own.Data, other.Data} {
		v.counts[side] = frequencies(own.Recipe, data)
		if v.sizes[side], err = o.exposures(fit, data); err != nil && o.Exposure.Given() {
			return v, err
		}
		for _, covariate := range own.Covariates() {
			cells[side] = append(cells[side], data.Column(covariate.Name))
		}
		for _, text := range append(slices.Clone(o.Variables), own.Recipe.Predicted) {
			if column, err := evaluate(text, data); text.Given() && err == nil {
				cells[side] = append(cells[side], column)
			}
		}
	}
	if v.sizes[0] == nil || !(kernel.Sum(v.sizes[1]) > 0) {
		if v.sizes[0] != nil {
			finding.Warn("unweighted", "Shares are of rows, because %s lacks the model's weights or trials.", o.Data.Value)
		}
		v.sizes = [2][]float64{}
		return v, nil
	}
	if units := o.unitsPerExposure(fit, v.sizes[0]); units > 0 && v.counts[0] == nil && v.counts[1] == nil &&
		listSameCells(cells, [2]int{own.Data.Len, other.Data.Len}) {
		floats.Scale(units, v.sizes[0])
		floats.Scale(units, v.sizes[1])
		v.counts, v.sizes, v.cells = v.sizes, [2][]float64{}, true
	}
	return v, nil
}

// frequencies are nil where the model has none, or the data lack their column.
func frequencies(recipe frame.Recipe, data *table.Table) []float64 {
	if !recipe.Frequency.Given() {
		return nil
	}
	column, err := evaluate(recipe.Frequency, data)
	if err != nil {
		return nil
	}
	return column.Values
}

// predictions are the mean for each unit of exposure, at any random effect of 0, or a Cox model's linear
// predictor; nil where they are a column that the rows lack, or change with time.
func predictions(fit model.Fit, rows *frame.Frame) *table.Column {
	if given := rows.Recipe.Predicted; given.Given() {
		column, _ := rows.Eval(given) // covariates can be compared without it
		if column != nil && offsetIsExposure(fit) {
			column = &table.Column{Values: slices.Clone(column.Values)}
			for row, offset := range rows.Offset {
				column.Values[row] /= math.Exp(offset)
			}
		}
		return column
	}
	if !grid.Applies(fit.Estimates()) {
		return nil
	}
	values := grid.Predictor(rows, fit.Estimates(), fit.Estimates().Values)
	if offsetIsExposure(fit) {
		kernel.Axpy(-1, rows.Offset, values)
	}
	if mean, ok := fit.(model.Mean); ok {
		for row, eta := range values {
			values[row] = mean.MeanAt(eta)
		}
	}
	return &table.Column{Values: values}
}
