package drift

import (
	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// variable is one quantity in the model's data (side 0) and in the other (side 1).
type variable struct {
	name    string
	columns [2]*table.Column
	counts  [2][]float64 // how many observations each row stands for; nil means 1
	cluster []int32      // of side 0; nil where its rows are independent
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
func (o *options) variables(fit model.Fit, other *frame.Frame) (variables []variable, err error) {
	own := fit.Frame()
	data := [2]*table.Table{own.Data, other.Data}
	cluster := own.Grouping()
	whole := variable{counts: [2][]float64{frequencies(own.Recipe, data[0]), frequencies(own.Recipe, data[1])}}
	predicted := variable{name: "predicted", columns: [2]*table.Column{predictions(fit, own), predictions(fit, other)}}
	if cluster != nil {
		predicted.cluster, whole.cluster = cluster.Codes, make([]int32, own.Data.Len)
		for row := range whole.cluster {
			whole.cluster[row] = int32(len(cluster.Levels) + row)
		}
		for row, code := range cluster.Codes {
			whole.cluster[own.Source(row)] = code
		}
	}
	if predicted.columns[1] != nil {
		variables = append(variables, predicted)
	}
	if o.Variables == nil {
		for _, covariate := range own.Covariates() {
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

// predictions are the mean at any random effect of 0, or a Cox model's linear predictor; nil where
// they are a column that the rows lack, or change with time.
func predictions(fit model.Fit, rows *frame.Frame) *table.Column {
	if given := rows.Recipe.Predicted; given.Given() {
		column, _ := rows.Eval(given) // covariates can be compared without it
		return column
	}
	if !grid.Applies(fit.Estimates()) {
		return nil
	}
	values := grid.Predictor(rows, fit.Estimates(), fit.Estimates().Values)
	if mean, ok := fit.(model.Mean); ok {
		for row, eta := range values {
			values[row] = mean.MeanAt(eta)
		}
	}
	return &table.Column{Values: values}
}
