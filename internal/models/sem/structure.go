package sem

import (
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// TestStructure implements model.CovarianceStructure.
func (f *fit) TestStructure() (model.StructureTest, error) {
	test := model.StructureTest{Observed: len(f.covariance), Latent: f.Equations - f.Outcomes}
	switch test.ChiSquare, test.DF = f.chiSquare(); {
	case test.DF <= 0:
		return test, saturated
	case math.IsNaN(test.ChiSquare):
		return test, singularSample
	}
	// The scale is tr(I⁻¹B)/df over the moments, less the same over the parameters, with B the scores' variance.
	trace := f.saturatedTrace()
	for i, row := range f.inverse {
		for j, inverse := range row {
			trace -= inverse * f.meat().At(i, j)
		}
	}
	test.Scale = trace / test.DF
	return test, nil
}

// saturatedTrace is Σ U′I⁻¹U over the independent units, for the saturated model's scores at the fit's moments.
// With the residuals z and the covariates x both whitened, and a 1 among x, a unit of m rows adds
// |Σzx′|² + |Σzz′ − mI|²/2, over n. The square of the mean score is taken out, since that is the misfit itself.
func (f *fit) saturatedTrace() float64 {
	y, q := f.Outcomes, f.covariates()
	byRow, rootY := f.byRow(), cholesky.Factorize(f.V.block(0, y, 0, y).sym(), nil, 0)
	var rootX cholesky.Lower
	if q > 0 {
		rootX = cholesky.Factorize(f.covariateCovariance().sym(), nil, singular)
	}
	whitened := func(row int, all []float64) (x, z []float64) {
		byRow.Row(row, all)
		rootX.Forward(all[1:])
		return all[:1+q], rootY.Forward(all[1+q:])
	}
	of, count := model.Units(f)
	var members [][]int32
	if of != nil {
		members = make([][]int32, count)
	}
	for row, unit := range of {
		members[unit] = append(members[unit], int32(row))
	}
	sum := kernel.Sum(parallel.Gather(count, func(lo, hi int) (part float64) {
		all, sums := make([]float64, 1+q+y), zeros(y, 1+q+y)
		for unit := lo; unit < hi; unit++ {
			if of == nil {
				x, z := whitened(unit, all)
				d := kernel.Dot(z, z)
				part += d*kernel.Dot(x, x) + (d*d-2*d+float64(y))/2
				continue
			}
			for _, row := range members[unit] {
				_, z := whitened(int(row), all)
				for i := range sums {
					kernel.Axpy(z[i], all, sums[i])
					sums[i][1+q+i]--
				}
			}
			for _, row := range sums {
				part += kernel.Dot(row[:1+q], row[:1+q]) + kernel.Dot(row[1+q:], row[1+q:])/2
				clear(row)
			}
		}
		return part
	}))
	chiSquare, _ := f.chiSquare()
	return sum/f.n() - chiSquare/float64(count)
}
