package remedy

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// A model that is frozen at another system's predictions has no coefficients. It is recalibrated by an expression
// around those predictions.

const predictorColumn = ".predictor"

// linkExpressions write a link and its inverse. A Cox model has no link, and its predictions are linear predictors.
var linkExpressions = map[string]struct{ link, inverse string }{
	"":         {"(%s)", "%s"},
	"identity": {"(%s)", "%s"},
	"log":      {"log(%s)", "exp(%s)"},
	"logit":    {"qlogis(%s)", "plogis(%s)"},
	"probit":   {"qnorm(%s)", "pnorm(%s)"},
	"cloglog":  {"log(-log1p(-(%s)))", "-expm1(-exp(%s))"},
	"inverse":  {"1/(%s)", "1/(%s)"},
	"sqrt":     {"sqrt(%s)", "(%s)^2"},
}

var errNoExpression = model.Unavailable("The change cannot be written as an expression.")

func (s *stage) predicted() bool { return s.Model().Entry.Predicted.Given() }

// predictor is the linear predictor less any offset, as a column of the data.
func (s *stage) predictor() *table.Column {
	rows := s.Fit().Frame()
	values := slices.Repeat([]float64{math.NaN()}, s.Data().Len)
	if linear, ok := s.Fit().(model.Linear); ok {
		for row, eta := range linear.LinearPredictor() {
			if rows.Offset != nil {
				eta -= rows.Offset[row]
			}
			values[rows.Source(row)] = eta
		}
	}
	return &table.Column{Name: predictorColumn, Values: values}
}

// slopeOfPredictions fits Cox's (1958) recalibration, with the linear predictor in place of the model's terms.
func (s *stage) slopeOfPredictions(ctx context.Context) (step, error) {
	edit := check.AddTerm(predictorColumn)
	for _, term := range s.basis.Fit().Frame().Terms {
		edit.Remove = append(edit.Remove, term.Label)
	}
	changes, err := changesFor(s.basis.Model(), edit)
	if err != nil {
		return step{}, err
	}
	refit, err := s.basis.Variant(ctx, changes, s.basis.Data())
	if err != nil {
		return step{}, err
	}
	e := refit.Fit().Estimates()
	at := slices.Index(e.Names, predictorColumn)
	if at < 0 {
		return step{}, model.Unavailable("The predictions are all the same.")
	}
	change := step{by: map[string]float64{}, slope: 1 + e.Values[at]}
	change.df = float64(len(e.Names))
	if change.drop = e.Wald(table.Sequence[int](len(e.Names)), nil); e.Names[0] == intercept {
		change.by[intercept] = e.Values[0]
	}
	return change, nil
}

func (s *stage) recalibratedPredictions(change step) (audit.Keys, error) {
	forms, known := linkExpressions[s.About().Link]
	if !known || change.slope != 1 && s.Fit().Frame().Offset != nil {
		return nil, errNoExpression
	}
	sum := fmt.Sprintf(forms.link, s.Model().Entry.Predicted.Value)
	if change.slope != 1 {
		sum = fmt.Sprintf("%g * %s", rounded(change.slope), sum)
	}
	for _, name := range s.basis.Fit().Estimates().Names {
		by, moved := change.by[name]
		if !moved {
			continue
		}
		if sum += strings.Replace(fmt.Sprintf(" + %g", rounded(by)), "+ -", "- ", 1); name == intercept {
			continue
		}
		column, err := s.columnExpression(name)
		if err != nil {
			return nil, err
		}
		sum += " * " + column
	}
	return audit.Keys{"predicted": quoted(fmt.Sprintf(forms.inverse, sum))}, nil
}

// columnExpression writes the design column of a main effect: a number, or one level of a factor.
func (s *stage) columnExpression(name string) (string, error) {
	rows := s.basis.Fit().Frame()
	for _, term := range rows.Terms {
		level, own := strings.CutPrefix(name, term.Label)
		switch {
		case !own || len(term.Variables) > 1 || !slices.Contains(term.Columns, slices.Index(rows.Names, name)):
		case level == "":
			return term.Label, nil
		default:
			for _, encoding := range rows.Encoding {
				if encoding.Expression == term.Label && slices.Contains(encoding.Levels, level) {
					return fmt.Sprintf("(as.character(%s) == %s)", term.Label, strconv.Quote(level)), nil
				}
			}
		}
	}
	return "", errNoExpression
}
