// Package frame gathers what a model needs from a data set: its complete rows, response, design
// matrix, weights and groups.
package frame

import (
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Recipe says what to gather. Each text is an expression, and may be absent.
type Recipe struct {
	Formula                             source.Text
	Weights, Offset, Frequency, Cluster source.Text
	// Parts are the model's further formulas. One whose Formula is not given is left out.
	Parts []PartFormula
	// Predicted holds another system's predictions.
	Predicted source.Text
	// Variables are further values that every row must have. A model with no Formula lists its own here.
	Variables []source.Text
	// Candidates are not in the model, but might matter. Build only carries them along, so a row need not have them.
	Candidates []source.Text
	// Syntax is the text of a model that has no Formula. Build only carries it along.
	Syntax source.Text
	// ImpliedIntercept codes factors as if there were an intercept, but leaves its column out.
	ImpliedIntercept bool
	// Contrasts are those of the factors in the fixed terms of any part. Others have treatment contrasts.
	Contrasts []Contrast
	// FactorResponse makes the response a factor, even where it is a number.
	FactorResponse bool
	// AnyCensoring allows a Surv() response that is left- or interval-censored.
	AnyCensoring bool
	// Encoding, where not nil, gives levels and bases in place of learning them from the data.
	// Rows with a level that it lacks are left out.
	Encoding []result.Encoding
	// KeepLevels keeps a factor's levels that no row has, so that given coefficients keep their meaning.
	KeepLevels bool

	added []source.Text // terms beyond Formula's, which keep their own places in the spec
}

// PartFormula is a formula without a response, such as ~ x + z, for one part of a model.
type PartFormula struct {
	Name    string // as in model.Part
	Formula source.Text
}

// Frame is the rows that a model uses. Every slice has one element for each of them: rows that lack
// a value or have weight 0 are gone, and a row with a frequency is repeated.
type Frame struct {
	Recipe Recipe
	Data   *table.Table // the data set, with all its rows
	Len    int
	Rows   []int32 // ascending rows of Data; nil means all

	// Response has one column, or one for each argument of cbind() or Surv().
	Response     []*table.Column
	ResponseCall string // "", "cbind" or "Surv"
	ResponseName source.Text
	// EmptyCategories are the levels of a FactorResponse that were dropped because no row has them.
	EmptyCategories []string
	// Censoring is Surv()'s type. With IntervalEnds or IntervalCodes, a time that a row does not need may be NaN.
	Censoring formula.Censoring

	Design        // of the main formula
	Parts  []Part // in the order of the recipe

	Weights, Predicted []float64 // nil where not given
	Variables          []*table.Column
	Cluster, Strata    *table.Column // Text with no unused level, or nil
	Random             []Random

	Encoding []result.Encoding
	Warnings []result.Warning // missing_rows, new_level and codes_as_number
	// References are the factors' levels that have no column.
	References []result.Reference
	// Unscored counts the observations that have an outcome, but were left out for a missing covariate or a new level.
	Unscored float64

	frequency []float64 // by row of Data; nil where not given
}

// Design is the right-hand side of one formula, on the frame's rows.
type Design struct {
	X         *design.Matrix // aliased columns included
	Names     []string       // of X's columns, as in R
	Terms     []Term
	Intercept bool      // X's first column is the intercept
	Offset    []float64 // nil where there is none
}

// Part is a further formula of a model, such as that for the probability of a zero.
type Part struct {
	PartFormula
	Design
}

// Part finds a further formula by name. It is nil where the model has none of that name.
func (f *Frame) Part(name string) *Part {
	for k := range f.Parts {
		if f.Parts[k].Name == name {
			return &f.Parts[k]
		}
	}
	return nil
}

// Term is one term of the formula, the intercept aside.
type Term struct {
	Label     string
	Columns   []int    // of X
	Variables []string // the parts of an interaction, as in the label
	Inputs    []string // the data columns that it reads
}

// Random is one (… | group) term.
type Random struct {
	Text        source.Text
	Z           *design.Matrix
	Names       []string      // of Z's columns
	Group       *table.Column // Text with no unused level
	Independent bool          // written with ||
}

// Source is the row of Data that a row came from.
func (f *Frame) Source(row int) int {
	if f.Rows == nil {
		return row
	}
	return int(f.Rows[row])
}

// ID is a row's name.
func (f *Frame) ID(row int) string { return f.Data.ID(f.Source(row)) }

// Number is a row's number in the file, for messages.
func (f *Frame) Number(row int) int { return f.Data.Number(f.Source(row)) }

// Repeats reports whether a row is a further copy of the one before it, made for its frequency.
func (f *Frame) Repeats(row int) bool {
	return f.Rows != nil && row > 0 && f.Rows[row] == f.Rows[row-1]
}
