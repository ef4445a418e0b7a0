package model

import (
	"context"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// Lifetime is a parametric fit to censored times, with log T = η + σ·Z.
type Lifetime interface {
	Linear
	Forecaster
	Recalibrator
	// Limits gives the interval (lower, upper] in which each time lies. The two are equal for an exact time. An
	// open end is 0 or +∞.
	Limits() (lower, upper []float64)
	// Distribution names the distribution of T, and gives that of Z.
	Distribution() (name string, z dist.Standard)
	// Standardize gives a row's (log t − η)/σ.
	Standardize(row int, t float64) float64
	// CurveTests tests the shape of the survival curves. A term's score test is confirmed by a likelihood ratio
	// where its p is below confirm. It returns an Unavailable where the events are too few.
	CurveTests(ctx context.Context, confirm float64) ([]CurveTest, error)
}

// CurveKind says in what way a test lets the survival curves depart from the model.
type CurveKind int

// The kinds of departure.
const (
	OverTime      CurveKind = iota // all curves bend at the same times
	OverResiduals                  // Z has another distribution
	AcrossTerm                     // σ follows a term
)

// CurveTest is one test of the survival curves. LR and Effect are NaN where a score test alone gave P.
type CurveTest struct {
	RatioTest
	Kind CurveKind
	Term int // index in the frame's Terms, with AcrossTerm
	// Effect is the root mean square change in P(T ≤ t) at the times of the events, over its root mean square.
	Effect float64
	// ScaleRatio is the factor by which σ grows from its 10th percentile to its 90th, with AcrossTerm.
	ScaleRatio float64
}
