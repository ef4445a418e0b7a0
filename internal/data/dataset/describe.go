package dataset

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

const bars = 20 // in a histogram, at most

func describe(ctx context.Context, t *table.Table) ([]result.Variable, error) {
	variables := make([]result.Variable, len(t.Columns))
	return variables, parallel.Each(ctx, len(variables), func(i int) error {
		column := t.Columns[i]
		variables[i] = result.Variable{Name: column.Name, Type: column.Kind.String(), Counts: []int{}}
		if column.Kind == table.Text || column.Kind == table.Logical {
			describeLevels(&variables[i], column.Factor())
		} else {
			describeValues(&variables[i], column)
		}
		return nil
	})
}

// describeLevels gives a bar to each level in its order or, where there are too many, to the most common.
func describeLevels(v *result.Variable, column *table.Column) {
	counts := column.LevelCounts()
	var shown []int
	v.Missing = column.Len()
	for code, count := range counts {
		if v.Missing -= count; count > 0 {
			shown = append(shown, code)
		}
	}
	if v.Levels = len(shown); v.Levels > bars {
		slices.SortStableFunc(shown, func(a, b int) int { return counts[b] - counts[a] })
		shown = shown[:bars]
	}
	for _, code := range shown {
		v.Labels, v.Counts = append(v.Labels, column.Levels[code]), append(v.Counts, counts[code])
	}
}

// describeValues bins the finite values. The minimum and maximum include infinite ones.
func describeValues(v *result.Variable, column *table.Column) {
	least, most := kernel.Range(column.Values)
	low, high := least, most // of the finite values
	if !kernel.Finite(kernel.Sum(column.Values)) {
		low, high = math.Inf(1), math.Inf(-1)
		for _, value := range column.Values {
			if math.IsNaN(value) {
				v.Missing++
			} else if kernel.Finite(value) {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	if v.Missing == column.Len() {
		return
	}
	v.Min, v.Max = rounded(column.Kind, least), rounded(column.Kind, most)
	if low > high {
		return
	}
	count := bars
	if !slices.ContainsFunc(column.Values, func(value float64) bool { return value > math.Floor(value) }) || low == high {
		count = wholeBars(high - low + 1)
	}
	v.Counts = make([]int, count)
	scale := float64(count) / (high/2 - low/2) // halving avoids overflow
	for _, value := range column.Values {
		if value >= low && value <= high {
			bar := count - 1
			if place := (value/2 - low/2) * scale; place < float64(bar) {
				bar = int(place)
			}
			v.Counts[bar]++
		}
	}
}

// wholeBars chooses bars that each span about as many whole numbers, so that the histogram has no false gaps.
func wholeBars(span float64) int {
	if span > bars*bars {
		return bars
	}
	return int(math.Ceil(span / math.Ceil(span/bars)))
}

func rounded(kind table.Kind, value float64) string {
	if kind == table.Number && value != math.Floor(value) {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64) // its own output parses
	}
	return table.FormatValue(kind, value)
}
