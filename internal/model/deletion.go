package model

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// Influential is a fit that can tell what each row or cluster does to it.
type Influential interface {
	Fit
	Influence() (*Influence, error)
	// Without refits without one of Influence's units. Coefficients that the rest cannot estimate are NaN.
	Without(ctx context.Context, unit int) (*Estimates, error)
}

// InfluentialByFactor is a fit whose units can be the levels of any of its grouping factors.
type InfluentialByFactor interface {
	Influential
	// ByFactor gives the fit with each factor's levels as its units. The first is the fit's own choice.
	ByFactor() []ByLevel
}

// ByLevel is a fit whose units are the levels of one grouping factor.
type ByLevel interface {
	Influential
	Factor() string
}

// Influence holds the one-step effects of deleting each unit.
type Influence struct {
	// Of gives each row's unit, and Names the units' names. Both are nil where a unit is a row.
	Of    []int32
	Names []string
	// Factor names the grouping factor whose levels are the units, where the model has several.
	Factor string
	// Cook and Leverage are by unit. Leverage is nil where the model has none.
	Cook, Leverage []float64
	// Change writes β̂ − β̂₍unit₎ to dst, in the order of Estimates. It is safe for concurrent use.
	Change func(unit int, dst []float64)
}

// Robust is a fit with a sandwich covariance, by cluster where there are clusters.
type Robust interface {
	Fit
	// Sandwich is in the order of Estimates, with no small-sample factor.
	Sandwich() *mat.SymDense
}

// Resampler is a fit whose rows can be left out or repeated, for the bootstrap and the jackknife.
type Resampler interface {
	Robust
	// Resample refits with each row counted some number of times; 0 deletes it. The estimates are in
	// this fit's order, with NaN for those that the rows cannot estimate.
	Resample(ctx context.Context, times []float64) (*Estimates, error)
}

// HasUnitChanges is a fit that gives the one-step effect of deleting each of its Units.
type HasUnitChanges interface {
	// UnitChanges returns a function that writes β̂ − β̂₍unit₎ to dst. It is safe for concurrent use.
	UnitChanges() (func(unit int, dst []float64), error)
}

// Units gives each row's cluster, and the number of clusters. Without clusters, of is nil and a unit is a row.
func Units(fit Fit) (of []int32, count int) {
	if cluster := fit.Frame().Cluster; cluster != nil {
		return cluster.Codes, len(cluster.Levels)
	}
	return nil, fit.Frame().Len
}
