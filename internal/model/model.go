// Package model says what a type of model provides: how it is set up, and what checks may ask of a fit.
package model

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Options is a pointer to a struct of one model type's spec keys, tagged for package keys.
type Options interface {
	// Recipe checks the options and says what the model needs from the data.
	Recipe(formula source.Text) (frame.Recipe, error)
	// Prepare checks the rows against the model, without fitting. Its errors are source.Problems.
	Prepare(rows *frame.Frame) (Prepared, error)
}

// Prepared is a model with its data, ready to fit.
type Prepared interface {
	// About names the family, link and method.
	About() About
	// Fit estimates the parameters. Where the data allow no estimate the error is a *Failure.
	Fit(ctx context.Context) (Fit, error)
}

// About describes a model in words.
type About struct{ Family, Link, Method string }

// Freezer is a Prepared that can be audited at given parameters.
type Freezer interface {
	// Freeze sets the model at given parameters. Where the frame has Predicted, those predictions
	// take the place of the mean's coefficients.
	Freeze(given Parameters) (Fit, error)
}

// Failure is a fit that the data do not allow. Code is the warning's: separation, not_converged, ….
type Failure struct{ Code, Message string }

func (f *Failure) Error() string { return f.Message }

// Unavailable is the error of a method that this fit cannot serve, such as simulating from a
// quasi-likelihood. It tells the user why, in a sentence.
type Unavailable string

func (u Unavailable) Error() string { return string(u) }

// The errors that several types of model share.
const (
	ErrFrozen         = Unavailable("The model is frozen: its coefficients were not estimated from these rows.")
	ErrNoCoefficients = Unavailable("The model has no coefficient that a row could influence.")
)

// ErrNoRows is the error of a refit that leaves out every row.
var ErrNoRows = &Failure{Code: "not_converged", Message: "No row is left to fit."}

// Fit is a fitted or frozen model. It is safe for concurrent use, and callers do not change the
// slices that it returns. What else it can do is found by asserting the interfaces of this package.
type Fit interface {
	Frame() *frame.Frame
	Estimates() *Estimates
	// Parameters lists all that Freeze needs to reproduce the fit.
	Parameters() Parameters
	// Describe gives the model's values, tables, charts and warnings, other than the frame's.
	Describe() result.Content
}

// Estimates are the coefficients that are not aliased.
type Estimates struct {
	Part   Part
	Names  []string
	Values []float64
	// Columns gives each coefficient's column in the frame's X; nil for a model without one.
	Columns []int
	// Covariance is the one behind the reported standard errors, dispersion included; nil if Frozen.
	Covariance *mat.SymDense
	// DF is the degrees of freedom of t tests, or +Inf for normal ones.
	DF float64
	// EachDF, where not nil, gives each coefficient's own t test its degrees of freedom.
	EachDF []float64
	// Infinite marks coefficients that run to infinity; nil where none does.
	Infinite []bool
	// Frozen says that the values were given, not estimated from these rows.
	Frozen bool
}

// Figure is a named number for each row.
type Figure struct {
	Key, Label string
	Values     []float64
}
