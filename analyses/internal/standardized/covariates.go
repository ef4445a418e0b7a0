package standardized

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Covariate is a variable of a model's terms. Its Name is written as in a formula.
type Covariate struct {
	*table.Column
	Inputs []string // the data columns that it reads
}

// Covariates lists the variables of a frame's terms, once each. One with several columns, such as a spline,
// is replaced by the data columns that it reads.
func Covariates(rows *frame.Frame) (found []Covariate) {
	seen := map[string]bool{}
	var add func(variable string)
	add = func(variable string) {
		if seen[variable] {
			return
		}
		seen[variable] = true
		if named, err := Named(rows, source.Plain(variable)); err == nil {
			found = append(found, named...)
			return
		}
		for _, name := range inputs(rows, source.Plain(variable)) {
			add(formula.Quote(name))
		}
	}
	for _, term := range rows.Terms {
		for _, variable := range term.Variables {
			add(variable)
		}
	}
	return found
}

// Named evaluates expressions, which must have a value in every row.
func Named(rows *frame.Frame, texts ...source.Text) (found []Covariate, err error) {
	columns, err := rows.EvalNamed(texts...)
	for k, c := range columns {
		if kernel.CountFinite(c.Values) < len(c.Values) || slices.Contains(c.Codes, table.Missing) {
			return nil, source.Errorf(texts[k].Pos, "%s is missing in some of the model's rows", c.Name)
		}
		found = append(found, Covariate{c, inputs(rows, texts[k])})
	}
	return found, err
}

func inputs(rows *frame.Frame, text source.Text) []string {
	names, _ := frame.ExprColumns(text) // it has been parsed before
	return slices.DeleteFunc(names, func(name string) bool { return rows.Data.Column(name) == nil })
}
