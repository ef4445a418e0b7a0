package compare

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

// sameData refuses two fits whose likelihoods are not of the same observations.
func sameData(a, b *candidate) error {
	refuse := func(format string, args ...any) error {
		return fmt.Errorf("models %s and %s cannot be compared, as %s", a.name, b.name, fmt.Sprintf(format, args...))
	}
	rowsA, rowsB := a.Frame(), b.Frame()
	if rowsA.Len != rowsB.Len {
		return refuse("they were fitted to different rows (%s and %s); give both one filter that leaves out rows with "+
			"missing values", content.Whole(rowsA.Len), content.Whole(rowsB.Len))
	}
	for row := range rowsA.Len {
		if rowsA.Number(row) != rowsB.Number(row) {
			return refuse("they were fitted to different rows: only one of them has row %d",
				min(rowsA.Number(row), rowsB.Number(row)))
		}
	}
	observedA, observedB := observations(a), observations(b)
	if model.Is[model.Lifetime](a.Fit) && model.Is[model.Survival](b.Fit) ||
		model.Is[model.Survival](a.Fit) && model.Is[model.Lifetime](b.Fit) {
		return refuse("a Cox model has only a partial likelihood")
	}
	if len(observedA) != len(observedB) || len(observedA) == 0 ||
		model.Is[model.Ordinal](a.Fit) != model.Is[model.Ordinal](b.Fit) {
		return refuse("they are models of different kinds of response")
	}
	for k := range observedA {
		for row := range rowsA.Len {
			if !equal(at(observedA[k], row, 1), at(observedB[k], row, 1)) {
				return refuse("their responses or weights differ in row %d", rowsA.Number(row))
			}
		}
	}
	if _, survival := a.Fit.(model.Survival); survival && rowsA.Offset == nil && rowsB.Offset == nil &&
		!equal(float64(a.Describe().Values["null_loglik"]), float64(b.Describe().Values["null_loglik"])) {
		return refuse("their strata or rules for ties differ")
	}
	return nil
}

// observations are a fit's response columns and weights. A nil column is all 1.
func observations(c *candidate) (columns [][]float64) {
	if mean, ok := c.Fit.(model.Mean); ok {
		y, weights := mean.Response()
		return [][]float64{y, weights}
	}
	if lifetime, ok := c.Fit.(model.Lifetime); ok {
		lower, upper := lifetime.Limits()
		return [][]float64{lower, upper, c.Frame().Weights}
	}
	if ordinal, ok := c.Fit.(model.Ordinal); ok {
		_, observed := ordinal.Categories()
		y := make([]float64, len(observed))
		for row, category := range observed {
			y[row] = float64(category)
		}
		return [][]float64{y, c.Frame().Weights}
	}
	for _, column := range c.Frame().Response {
		columns = append(columns, column.Values)
	}
	if columns == nil {
		return nil
	}
	return append(columns, c.Frame().Weights, nil) // never as many as a mean's
}

func at(values []float64, row int, fallback float64) float64 {
	if values == nil {
		return fallback
	}
	return values[row]
}

func equal(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-10*math.Min(math.Abs(a), math.Abs(b))
}
