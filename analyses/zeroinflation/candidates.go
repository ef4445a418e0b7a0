package zeroinflation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
)

// candidates lists the model's candidates as additions. Missing values get an effect of their own, in the test as in
// the term, so that no row is lost.
func candidates(rows *frame.Frame) (all []addition, err error) {
	columns, err := rows.EvalNamed(rows.Recipe.Candidates...)
	for k, c := range columns {
		inputs, _ := frame.ExprColumns(rows.Recipe.Candidates[k]) // it was evaluated
		a := addition{
			label:  formula.AsTerm(c.Name),
			inputs: slices.DeleteFunc(inputs, func(name string) bool { return rows.Data.Column(name) == nil }),
		}
		var values [][]float64
		if c.Kind == table.Text {
			if values = indicators(c); slices.Contains(c.Codes, table.Missing) {
				a.term = fmt.Sprintf(`ifelse(is.na(%[1]s), "missing", as.character(%[1]s))`, c.Name)
			}
		} else if values = filled(c.Values); len(values) > 1 {
			a.term = fmt.Sprintf("ifelse(is.na(%[1]s), 0, %[1]s) + is.na(%[1]s)", c.Name)
		}
		if len(values) > 0 {
			a.columns = design.Dense(rows.Len, values...)
			all = append(all, a)
		}
	}
	return all, err
}

// indicators has a column for each level other than the first row's, and none where the levels are too many.
func indicators(factor *table.Column) (columns [][]float64) {
	columnOf := map[int32]int{}
	for row, code := range factor.Codes {
		if code == factor.Codes[0] {
			continue
		}
		if _, seen := columnOf[code]; !seen {
			if len(columns) == mostColumns {
				return nil
			}
			columnOf[code], columns = len(columns), append(columns, make([]float64, len(factor.Codes)))
		}
		columns[columnOf[code]][row] = 1
	}
	return columns
}

// filled gives a number in standard units, with 0 where it is missing, and then the indicator of such rows, if any.
func filled(number []float64) [][]float64 {
	known := slices.DeleteFunc(slices.Clone(number), math.IsNaN)
	mean, sd := stat.MeanStdDev(known, nil)
	if !(sd > 1e-12*math.Abs(mean)) {
		return nil
	}
	values, missing := make([]float64, len(number)), make([]float64, len(number))
	for row, value := range number {
		if math.IsNaN(value) {
			missing[row] = 1
		} else {
			values[row] = (value - mean) / sd
		}
	}
	if len(known) == len(number) {
		return [][]float64{values}
	}
	return [][]float64{values, missing}
}
