package formula

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Package frame compares values and design matrices with R's.

var sample = &table.Table{
	Len: 3, Header: []string{"unread"},
	Params: map[string]string{"id": "007", "day": "2020-01-02", "code": "x) | (TRUE", "n": "2", "on": "true"},
	Columns: []*table.Column{
		{Name: "x", Values: []float64{-1, 2, math.NaN()}},
		{Name: "day", Kind: table.Date, Values: []float64{18262, 18263, 18264}},
		{Name: "id", Kind: table.Text, Codes: []int32{0, 1, table.Missing}, Levels: []string{"007", "7"}},
		{Name: "size", Kind: table.Text, Codes: []int32{1, 0, 1}, Levels: []string{"small", "large"}},
		{Name: "T", Values: []float64{5, 6, 7}},
	},
}

func evaluate(text source.Text) (*table.Column, error) {
	e, err := ParseExpr(text)
	if err != nil {
		return nil, err
	}
	return e.Eval(sample)
}

func TestValues(t *testing.T) {
	for text, want := range map[string]string{
		`day >= "2020-01-02"`:                       "FALSE TRUE TRUE",
		`${day} == day`:                             "FALSE TRUE FALSE",
		`day %in% c("2020-01-01", "2020-01-03")`:    "TRUE FALSE TRUE",
		`pmin(day + 1, "2020-01-03")`:               "2020-01-02 2020-01-03 2020-01-03",
		`day - min(day)`:                            "0 1 2",
		`format(day, "%Y-%m") == "2020-01"`:         "TRUE TRUE TRUE",
		`cut(day, c("2020-01-01", "2020-01-03"))`:   "2020-01-01 2020-01-01 NA",
		`id == ${id}`:                               "TRUE FALSE NA",
		`id %in% "${id}"`:                           "TRUE FALSE FALSE",
		`id == 7`:                                   "TRUE TRUE NA",
		`size == ${code}`:                           "FALSE FALSE FALSE",
		`x * ${n} > 0 & ${on}`:                      "FALSE TRUE NA",
		`ifelse(x > 0, size, NA)`:                   "NA small NA",
		`as.integer(size)`:                          "2 1 2",
		"T + F # a column hides the constant\n + 1": "6 7 8",
	} {
		column, err := evaluate(source.Plain(text))
		if err != nil {
			t.Error(text, err)
		} else if got := column.Format(0) + " " + column.Format(1) + " " + column.Format(2); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestUndefinedIsNotMissing(t *testing.T) {
	column, err := evaluate(source.Plain("2 * abs(log(x)) + 1"))
	if err != nil || !IsUndefined(column.Values[0]) || IsUndefined(column.Values[2]) || !column.IsMissing(2) {
		t.Error(column, err)
	}
}

func TestMistakesHaveTheirColumn(t *testing.T) {
	for text, want := range map[string]string{
		"x + sise":                     `:8: unknown column "sise"; did you mean "size"?`,
		"x + unreed":                   `:8: unknown column "unreed"; did you mean "unread"?`,
		"1 + sqr(x)":                   `:8: unknown function "sqr"; did you mean "sqrt"?`,
		"log(x, bse = 2)":              `:11: log() has no argument "bse"; did you mean "base"?`,
		"exp(x, 2)":                    ":11: too many arguments",
		"ifelse(x, 1)":                 ":4: ifelse() needs the argument no",
		"x = 1":                        `:6: unexpected "="; compare with ==`,
		"x && T":                       ":6: write & in place of &&",
		"x<-1":                         `:5: unexpected "<-"`,
		"0 < x < 1":                    ":10: comparisons do not chain",
		"2 * (x + 1":                   ":8: this ( is never closed",
		"x +":                          ":6: the expression ends too soon",
		"size == 'a":                   ":12: this ' is never closed",
		"'é' == my var":                ":14: an operator is missing before var",
		"1 + size":                     `:8: size is text (such as "small")`,
		"size > 'm'":                   ":4: the levels of size are not in alphabetical order",
		"id > 3":                       ":4: id is text",
		"x == 'two'":                   ":9: x is a number",
		"x == c(1, 2)":                 ":9: c(1, 2) is a list of 2 values",
		"day > 2020-01-02":             ":17: day is a date",
		"day > '01/02/2020'":           `:10: "01/02/2020" is not a date`,
		"x > ${code}":                  ":8: x is a number",
		"x > ${dy}":                    `:8: unknown parameter "dy"; did you mean "day"?`,
		"x - mean(x)":                  ":8: x has missing values",
		"max(x, 0)":                    "use pmax()",
		strings.Repeat("(", 200) + "x": "nested more than 100 deep",
	} {
		file := source.NewFile("spec.yaml", "a: "+text)
		_, err := evaluate(source.Text{Value: text, Pos: source.Pos{File: file, Line: 1, Column: 4}})
		if !source.IsProblem(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

// FuzzExpr checks that no text panics, and that a label reads back as the same expression.
func FuzzExpr(f *testing.F) {
	for _, seed := range []string{
		"-x^2 %% 3 < 1e5 | !is.na(`x`)", `cut(x, quantile(x, seq(0, 1, 0.5), na.rm = TRUE), labels = c("a", 'b\n'))`,
		`format(as.Date(day) - 1, "%Y") == ${day}`, "factor(ifelse(T > 5, id, size), levels = 1:7)", "relevel(size:id, 1)",
		"ns(T, 1) + bs(T, degree = 1) + poly(T, 1) + scale(x)", "pmax(round(x, 2), max(1, 2), na.rm = T)",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		HasRandomEffects(text)
		e, err := ParseExpr(source.Plain(text))
		if err != nil {
			return
		}
		if again, err := ParseExpr(source.Plain(e.String())); err != nil || again.String() != e.String() {
			t.Fatalf("%q reads back as %v, %v", e, again, err)
		}
		if column, err := e.Eval(sample); err == nil && column.Len() != sample.Len {
			t.Fatalf("%d rows", column.Len())
		}
	})
}
