// Package cusum tests the cumulative sum of residuals, W(t) = n^−½ Σ eᵢ·1(xᵢ ≤ t), against null paths in
// which each independent unit gets a normal multiplier (Lin, Wei and Ying 2002). All types of model share it.
package cusum

import (
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// Lanes is the number of null paths drawn at a time.
const Lanes = kernel.Lanes

// Series asks for the residuals of a Source to be summed in the order of X.
type Series struct {
	Name   string // its row in the table of tests
	Source Source
	X      []float64 // by row
}

// Source is a model's residuals with their null distribution. It must be comparable, as a pointer
// is: series with equal sources share their multipliers.
type Source interface {
	// Residuals has one element for each row.
	Residuals() []float64
	// Units counts the independent units: the n in W(t).
	Units() int
	// Null prepares null paths for the residuals under each of several orderings.
	Null(orderings []*Bins) (Null, error)
}

// Bins groups rows by an ordering.
type Bins struct {
	Edges []float64 // ascending: the largest x in each bin
	Of    []int32   // each row's bin; len(Edges) for a row with no x, which is never summed
	// Quantile says that x has more distinct values than there are bins.
	Quantile bool
}

// Null is the null distribution of several processes.
type Null interface {
	// Sampler makes a Sampler with its own scratch space, for one thread.
	Sampler() Sampler
}

// Selective is a Null whose samplers pass over a process with nil steps.
type Selective interface{ SkipsNilSteps() }

// Sampler draws Lanes null paths of each process from the key's stream alone. It sets
// steps[process][bin*Lanes+lane] to the path's increment in that bin, not divided by √n.
type Sampler func(key random.Key, steps [][]float64)
