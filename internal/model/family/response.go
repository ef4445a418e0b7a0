package family

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Response reads a frame's response as the family understands it. For binomial data y is a
// proportion, and the weights are the trials times any prior weight: 0 for a row with no trial.
// Nil weights mean 1. A value that the family forbids is a source.Problem that names its row.
func Response(rows *frame.Frame, f Family) (y, weights []float64, err error) {
	name := rows.ResponseName
	switch {
	case len(rows.Response) == 0:
		return nil, nil, source.Errorf(rows.Recipe.Formula.Pos, "the formula needs a response to the left of ~")
	case rows.ResponseCall == "cbind" && f.Support == Proportions && len(rows.Response) == 2:
		return proportions(rows, f)
	case rows.ResponseCall == "cbind":
		return nil, nil, source.Errorf(name.Pos,
			"cbind() takes two counts, as in cbind(yes, no), and needs family: binomial or quasibinomial")
	case rows.ResponseCall != "":
		return nil, nil, source.Errorf(name.Pos, "%s() is not a response for the %s family", rows.ResponseCall, f.Name)
	case rows.Response[0].Kind == table.Text:
		y, err = events(rows, f)
		return y, rows.Weights, err
	}
	y = rows.Response[0].Values
	return y, rows.Weights, f.checkRange(rows, y)
}

// IsWhole reports whether x is a whole number, but for the rounding of a computation.
func IsWhole(x float64) bool { return math.Abs(x-math.RoundToEven(x)) <= 1e-7*max(1, math.Abs(x)) }

func (f Family) checkRange(rows *frame.Frame, y []float64) error {
	name := rows.ResponseName.Value
	var err error
	switch {
	case f.Support == Reals:
	case f.Support == Proportions:
		err = Forbid(rows, name, y, func(y float64) bool { return y < 0 || y > 1 },
			"a "+f.Name+" response lies between 0 and 1; for counts write cbind(yes, no)")
	case f.AllowsZero() || f.Form == Gamma && f.Quasi:
		err = Forbid(rows, name, y, func(y float64) bool { return y < 0 }, "the "+f.Name+
			" family allows no negative response")
	default:
		err = Forbid(rows, name, y, func(y float64) bool { return y <= 0 },
			"the "+f.Name+" family needs a response above 0; tweedie with a power between 1 and 2 allows zeros")
	}
	if err != nil || !f.Discrete() || rows.Weights != nil {
		return err
	}
	reason := "the " + f.Name +
		" family needs whole counts; for a rate give the exposure as weights, or else use quasipoisson"
	if f.Support == Proportions {
		reason = "a proportion needs its number of trials as weights; without them use quasibinomial"
	}
	return Forbid(rows, name, y, fractional, reason)
}

func fractional(x float64) bool { return x != math.Floor(x) && !IsWhole(x) }

// Forbid names the first row whose value is bad, and counts the others.
func Forbid(rows *frame.Frame, name string, values []float64, bad func(float64) bool, reason string) error {
	first, count := 0, 0
	for row, value := range values {
		if bad(value) && !rows.Repeats(row) {
			if count++; count == 1 {
				first = row
			}
		}
	}
	if count == 0 {
		return nil
	}
	others := ""
	if count > 1 {
		others = fmt.Sprintf(" (and wrong in %s)", content.Plural(count-1, "more row"))
	}
	return source.Errorf(rows.ResponseName.Pos, "%s is %s in row %d%s: %s",
		name, strconv.FormatFloat(values[first], 'g', 8, 64), rows.Number(first), others, reason)
}

// events reads a factor of two levels, of which the second is the event.
func events(rows *frame.Frame, f Family) ([]float64, error) {
	const mostCategories = 20 // more levels are likelier to be numbers that were read as text
	column, name := rows.Response[0], rows.ResponseName
	levels := content.List(column.Levels)
	switch {
	case len(column.Levels) > 2 && (f.Support == Proportions || len(column.Levels) <= mostCategories):
		return nil, source.Errorf(name.Pos, "the response %s has %s (%s), and multinomial models are not supported; "+
			"use family: ordinal if the levels have an order, or binomial with one as the event, as in %s == %q",
			name.Value, content.Plural(len(column.Levels), "level"), levels, name.Value, column.Format(0))
	case f.Support != Proportions:
		return nil, source.Errorf(name.Pos, "the response %s is text (%s), but the %s family needs numbers", name.Value,
			levels, f.Name)
	case len(column.Levels) != 2:
		return nil, source.Errorf(name.Pos,
			"the response %s has %s (%s), but a binomial response has two; name the event, as in %s == %q",
			name.Value, content.Plural(len(column.Levels), "level"), levels, name.Value, column.Format(0))
	}
	y := make([]float64, len(column.Codes))
	for row, code := range column.Codes {
		y[row] = float64(code)
	}
	return y, nil
}

func proportions(rows *frame.Frame, f Family) (y, weights []float64, err error) {
	var problems source.Problems
	for k, column := range rows.Response {
		name := fmt.Sprintf("the %s count of %s", [...]string{"first", "second"}[k], rows.ResponseName.Value)
		if column.Kind == table.Text {
			problems.Addf(rows.ResponseName.Pos, "%s is text, not a number", name)
		}
		err := Forbid(rows, name, column.Values, func(x float64) bool { return x < 0 }, "a count cannot be negative")
		if err == nil && !f.Quasi {
			err = Forbid(rows, name, column.Values, fractional, "the binomial family needs whole counts; quasibinomial does not")
		}
		problems.Add(rows.ResponseName.Pos, err)
	}
	if len(problems) > 0 {
		return nil, nil, problems.Err()
	}
	y, weights = make([]float64, rows.Len), make([]float64, rows.Len)
	for row, yes := range rows.Response[0].Values {
		if weights[row] = yes + rows.Response[1].Values[row]; weights[row] > 0 {
			y[row] = yes / weights[row]
		}
		if rows.Weights != nil {
			weights[row] *= rows.Weights[row]
		}
	}
	return y, weights, nil
}
