package frame

import (
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Sizes gives the weights, times the trials of a cbind() response, and the sum of the offsets. Both cover every
// row of a data set, also those that the model would leave out. Each is nil where the model has none.
func (f *Frame) Sizes(data *table.Table) (weights, offset []float64, err error) {
	p, err := f.Recipe.parse(columnNames(f.Data))
	if err != nil {
		return nil, nil, err
	}
	if p.weights != nil {
		if weights, err = sumOf(data, p.weights); err != nil {
			return nil, nil, err
		}
	}
	if p.ResponseCall == "cbind" {
		trials, err := sumOf(data, p.Response...)
		if err != nil {
			return nil, nil, err
		}
		if weights != nil {
			kernel.Mul(trials, trials, weights)
		}
		weights = trials
	}
	offset, err = sumOf(data, p.Offsets...)
	return weights, offset, err
}

// sumOf adds up some expressions by row, in a new slice; nil where there are none.
func sumOf(data *table.Table, expressions ...*formula.Expr) (sum []float64, err error) {
	for _, e := range expressions {
		column, err := e.Eval(data)
		switch {
		case err != nil:
			return nil, err
		case column.Kind == table.Text:
			return nil, fmt.Errorf("%s is text", e)
		case sum == nil:
			sum = slices.Clone(column.Values)
		default:
			kernel.Axpy(1, column.Values, sum)
		}
	}
	return sum, nil
}
