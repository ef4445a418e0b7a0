package laplace

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// averageInformation is, in a Gaussian model, the mean of the observed and the expected information on the variance
// parameters (Gilmour, Thompson and Cullis 1995). It needs no factorization: a cell is uₖ′Puₗ/2, where P is the
// precision of the residuals and uₖ = (∂V/∂θₖ)Py. It is accurate where each factor has many levels.
func (t *trial) averageInformation(fixed []bool) *mat.SymDense {
	var free []int
	for k, held := range fixed {
		if !held {
			free = append(free, k)
		}
	}
	border, variates, projected := t.Border(), make([][]float64, len(free)), make([][]float64, len(free))
	parallel.Do(len(free), func(i int) {
		variates[i] = t.workingVariate(free[i])
		_, projected[i] = border.Project(variates[i])
	})
	// Profiling out σ removes each variate's part along the residuals.
	along, squares := make([]float64, len(free)), t.residualDF()
	if t.HasScale {
		kernel.AddDots(t.Slope, variates, along)
	}
	information := mat.NewSymDense(len(fixed), nil)
	for a, i := range free {
		for b, k := range free[:a+1] {
			information.SetSym(i, k, (kernel.Dot(variates[a], projected[b])-along[a]*along[b]/squares)/2)
		}
	}
	return information
}

// workingVariate is (∂V/∂θₖ)Py, with V = W⁻¹ + AA′ and θ in the search's units. At the mode Py is Slope, and A′Py is b.
func (t *trial) workingVariate(k int) []float64 {
	if k < t.FirstEntry() {
		variate := t.Parts[Dispersion].X.Column(k - t.Start(Dispersion))
		for j, y := range t.normal.Y {
			variate[j] *= y - t.Linear[j]
		}
		return variate
	}
	entry := t.Entries[k-t.FirstEntry()]
	values, index, loadings := t.Effects[entry.Row].Values, t.index[entry.Column], t.Loadings[entry.Column]
	sums, variate := make([]float64, t.Size), make([]float64, t.Rows)
	for j, place := range index {
		sums[place] += values[j] * t.Slope[j]
	}
	for j, place := range index {
		variate[j] = t.scale * (values[j]*t.B[place] + loadings[j]*sums[place])
	}
	return variate
}
