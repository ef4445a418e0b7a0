package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model/family"
)

// Partition splits a list that is in the order of Estimates by the indexes that a restriction drops.
func Partition[T any](all []T, drop []int) (kept, dropped []T) {
	for k, item := range all {
		if slices.Contains(drop, k) {
			dropped = append(dropped, item)
		} else {
			kept = append(kept, item)
		}
	}
	return kept, dropped
}

// NewRestriction compares a fit with the smaller one that holds the coefficients in drop at 0. lr is
// twice the difference in log-likelihood. The score statistics are NaN until the caller sets them, as
// Derivatives.ScoreTests does.
func NewRestriction(full *Estimates, drop []int, smaller Fit, lr float64) *Restriction {
	nan := math.NaN()
	r := &Restriction{Fit: smaller, LR: max(lr, 0), Wald: nan, Score: nan, RobustScore: nan}
	if !slices.ContainsFunc(drop, full.IsInfinite) {
		r.Wald = full.Wald(drop, nil)
	}
	return r
}

// Aligned puts the estimates of a refit in the order of the full fit's. from gives the index in e of
// each of those. Where it is −1 the refit could not estimate the coefficient, which is then NaN.
func (e *Estimates) Aligned(full *Estimates, from []int) *Estimates {
	p, nan := len(from), []float64{math.NaN()}
	aligned := *full
	aligned.DF, aligned.Values, aligned.Infinite = e.DF, slices.Repeat(nan, p), nil
	if p > 0 {
		aligned.Covariance = mat.NewSymDense(p, slices.Repeat(nan, p*p))
	}
	if e.Infinite != nil {
		aligned.Infinite = make([]bool, p)
	}
	for j, k := range from {
		if k < 0 {
			continue
		}
		if aligned.Values[j] = e.Values[k]; e.IsInfinite(k) {
			aligned.Infinite[j] = true
		}
		for m, l := range from[:j+1] {
			if l >= 0 {
				aligned.Covariance.SetSym(m, j, e.Covariance.At(l, k))
			}
		}
	}
	return &aligned
}

// AlignedByColumn is Aligned for a refit that has some of the full fit's columns. Its coefficients that are marked
// as confounded with the lost columns have changed their meaning, and are NaN too.
func (e *Estimates) AlignedByColumn(full *Estimates, confounded []bool) *Estimates {
	from := make([]int, len(full.Columns))
	for j, column := range full.Columns {
		if from[j] = slices.Index(e.Columns, column); from[j] >= 0 && confounded[from[j]] {
			from[j] = -1
		}
	}
	return e.Aligned(full, from)
}

// Restrictable is a fit whose coefficients can be tested against 0.
type Restrictable interface {
	Fit
	// Restrict refits with some coefficients, by index in Estimates, held at 0.
	Restrict(ctx context.Context, drop []int) (*Restriction, error)
}

// Restriction is a smaller model with its χ² statistics against the full one, each already divided
// by the full model's dispersion where that is estimated. One that the model lacks is NaN.
type Restriction struct {
	Fit                          Fit
	LR, Wald, Score, RobustScore float64
}

// Relinker is a fit that can be refitted under another link.
type Relinker interface {
	// WithLink fits the same columns under a link. The offset is on that link's scale; nil is none.
	WithLink(ctx context.Context, link family.Link, offset []float64) (HasDeviance, error)
}
