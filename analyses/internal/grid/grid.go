// Package grid applies a model to made-up rows, in which some covariates vary and the rest are held.
package grid

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Row is a table of one of the frame's rows.
func Row(rows *frame.Frame, row int) *table.Table {
	return rows.Data.Take([]int32{int32(rows.Source(row))})
}

// Typical is a table of one row, with each number's lower median and each factor's commonest level.
// Both are values that occur, so every term is defined there.
func Typical(rows *frame.Frame) *table.Table {
	const enough = 100_000 // rows, evenly spaced
	var sample []int32
	for row := 0; row < rows.Len; row += rows.Len/enough + 1 {
		sample = append(sample, int32(rows.Source(row)))
	}
	typical := Row(rows, 0)
	for k, column := range rows.Data.Columns {
		column = column.Take(sample)
		if column.Kind == table.Text {
			if counts := column.LevelCounts(); len(counts) > 0 {
				typical.Columns[k].Codes[0] = int32(slices.Index(counts, slices.Max(counts)))
			}
		} else if values := slices.DeleteFunc(column.Values, math.IsNaN); len(values) > 0 {
			slices.Sort(values)
			typical.Columns[k].Values[0] = values[(len(values)-1)/2]
		}
	}
	return typical
}

// Range is evenly spaced values from a number or date column's least to its greatest.
func Range(column *table.Column, points int) *table.Column {
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range column.Values {
		if !math.IsNaN(value) {
			low, high = min(low, value), max(high, value)
		}
	}
	spaced := &table.Column{Name: column.Name, Kind: column.Kind, Values: make([]float64, points)}
	for i := range points {
		spaced.Values[i] = min(low+(high-low)*float64(i)/float64(points-1), high)
	}
	return spaced
}

// Along sets the model up on copies of one row, with a column replaced. It is nil where a term is
// undefined at some of them.
func Along(rows *frame.Frame, held *table.Table, varied *table.Column) *frame.Frame {
	applied, err := On(rows, held.Take(make([]int32, varied.Len())).With(varied))
	if err != nil || applied.Len != varied.Len() {
		return nil
	}
	return applied
}

// On is Frame.On for made-up rows, each of which counts once.
func On(rows *frame.Frame, data *table.Table) (*frame.Frame, error) {
	once := *rows
	once.Recipe.Frequency = source.Text{}
	return once.On(data)
}

// Applies reports whether each column has one coefficient, as Predictor needs. An effect that changes with time has
// several.
func Applies(e *model.Estimates) bool {
	return len(slices.Compact(slices.Clone(e.Columns))) == len(e.Columns)
}

// Predictor is the linear predictor of a frame's rows, offset included, at coefficients in the order of the estimates.
func Predictor(rows *frame.Frame, e *model.Estimates, coefficients []float64) []float64 {
	beta := make([]float64, rows.X.Cols)
	for j, column := range e.Columns {
		beta[column] = coefficients[j]
	}
	eta := rows.X.Mul(beta)
	for row, offset := range rows.Offset {
		eta[row] += offset
	}
	return eta
}
