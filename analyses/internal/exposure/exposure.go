// Package exposure puts a fit's responses and predictions on the scale of totals, beside each row's exposure.
package exposure

import (
	"math"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Totals are by row: w·y, w·μ, the exposure, and the prediction for each unit of it.
type Totals struct {
	Actual, Expected, Exposure, Rate []float64
}

// InOffset reports whether a fit's offset is the logarithm of an exposure.
func InOffset(fit model.Distributed) bool {
	return fit.Frame().Offset != nil && fit.Link() == family.Log && fit.Family().Support != family.Proportions
}

// Of gives a fit's totals. The exposure is the stated expression, or else the weights, times exp(offset) where that
// is one.
func Of(fit model.Distributed, stated source.Text) (Totals, error) {
	rows, inOffset := fit.Frame(), InOffset(fit)
	var t Totals
	for _, column := range []*[]float64{&t.Actual, &t.Expected, &t.Exposure, &t.Rate} {
		*column = make([]float64, rows.Len)
	}
	y, weights := fit.Response()
	for row, mu := range fit.Fitted() {
		w, scale := model.Weight(weights, row), 1.0
		if inOffset {
			scale = math.Exp(rows.Offset[row])
		}
		t.Actual[row], t.Expected[row], t.Exposure[row], t.Rate[row] = w*y[row], w*mu, w*scale, mu/scale
	}
	if !stated.Given() {
		return t, nil
	}
	if fit.Family().Support == family.Proportions {
		return t, source.Errorf(stated.Pos, "the exposure of binomial data is their number of trials, and cannot be set")
	}
	column, err := rows.Eval(stated)
	if err != nil {
		return t, err
	}
	if column.Kind != table.Number {
		return t, source.Errorf(stated.Pos, "an exposure is a number, and %s is %s", stated.Value, column.Kind)
	}
	for row, exposure := range column.Values {
		if !(exposure > 0) || math.IsInf(exposure, 1) {
			return t, source.Errorf(stated.Pos, "an exposure is above 0, and %s is %s in row %d", stated.Value,
				column.Format(row), rows.Number(row))
		}
		t.Exposure[row], t.Rate[row] = exposure, t.Expected[row]/exposure
	}
	return t, nil
}

// CountPredictor is the linear predictor of a model of rates, as it is when the weights are written as an offset:
// η + log w. A test that uses it gives both forms one verdict. It is nil for any other model.
func CountPredictor(fit model.Fit) []float64 {
	rates, ok := fit.(model.Distributed)
	if !ok || fit.Frame().Weights == nil || rates.Link() != family.Log || rates.Family().Form != family.Poisson ||
		len(fit.Frame().Random) > 0 {
		return nil
	}
	eta := make([]float64, fit.Frame().Len)
	kernel.Log(eta, fit.Frame().Weights)
	kernel.Axpy(1, rates.LinearPredictor(), eta)
	return eta
}
