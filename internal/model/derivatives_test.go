package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
)

// For the mean of a normal sample with variance 1, U = y − μ and I = n. Here y − μ is 1, 2, −1 and 4, and
// the estimate that is reported is 2μ.
func TestDerivativesOfAMean(t *testing.T) {
	d := Derivatives{
		Scores: design.Dense(4, []float64{1, 1, 1, 1}), Factor: []float64{1, 2, -1, 4},
		Inverse:  mat.NewSymDense(1, []float64{0.25}),
		Jacobian: func(change []float64) []float64 { return []float64{2 * change[0]} },
	}
	clustered := d
	clustered.Cluster, clustered.Clusters = []int32{0, 0, 1, 1}, 2
	score, robust := d.ScoreTests([]int{0})
	influence, change := d.Influence(), []float64{0}
	influence.Change(3, change)
	got := []float64{
		d.Covariance().At(0, 0), d.Sandwich().At(0, 0), clustered.Sandwich().At(0, 0), score, robust, influence.Cook[3],
		change[0],
	}
	if want := []float64{1, 22.0 / 4, 18.0 / 4, 36.0 / 4, 36.0 / 22, 4, 2}; !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAlignedLeavesGapsForLostCoefficients(t *testing.T) {
	refit := &Estimates{Values: []float64{5, 7}, Covariance: mat.NewSymDense(2, []float64{4, 1, 1, 9})}
	got := refit.Aligned(&Estimates{}, []int{0, -1, 1})
	if !floats.Same(got.Values, []float64{5, math.NaN(), 7}) || got.Covariance.At(0, 2) != 1 || !math.IsNaN(got.SE(1)) {
		t.Errorf("got %v with %v", got.Values, got.Covariance)
	}
}
