package cusum

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

// leastSquares is the Source of a linear model. A nil column is the intercept.
func leastSquares(t testing.TB, y []float64, X *design.Matrix) *Linearized {
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(X.Gram(nil)) || factor.InverseTo(&inverse) != nil {
		t.Fatal("the design is singular")
	}
	var beta mat.VecDense
	beta.MulVec(&inverse, mat.NewVecDense(X.Cols, X.TMul(y)))
	e, slope := X.Mul(beta.RawVector().Data), make([]float64, len(y))
	for i := range e {
		e[i], slope[i] = y[i]-e[i], -1
	}
	return &Linearized{E: e, Derivative: X, DerivativeScale: slope, Score: X, ScoreScale: e, Inverse: &inverse}
}

// uneven is a straight line fitted to data whose noise grows with x. z is not in the model.
func uneven(t testing.TB, n int) (source *Linearized, x, z []float64) {
	rng := rand.New(rand.NewPCG(11, uint64(n)))
	x, z, y := normals(rng, n), normals(rng, n), normals(rng, n)
	for i := range y {
		y[i] = x[i] + y[i]*math.Exp(x[i]/2)
		z[i] = math.Round(2 * (z[i] + x[i]))
	}
	return leastSquares(t, y, design.Dense(n, nil, x)), x, z
}

func copyOf(l *Linearized) *Linearized {
	return &Linearized{
		E: l.E, Derivative: l.Derivative, DerivativeScale: l.DerivativeScale, Score: l.Score, ScoreScale: l.ScoreScale,
		Inverse: l.Inverse,
	}
}

func inClusters(l *Linearized, count int) *Linearized {
	grouped := copyOf(l)
	grouped.Unit, grouped.UnitCount = make([]int32, len(l.E)), count
	for row := range grouped.Unit {
		grouped.Unit[row] = int32(row % count)
	}
	return grouped
}

func run(t testing.TB, source Source, options Options, orderings ...[]float64) []Result {
	t.Helper()
	var series []Series
	for _, x := range orderings {
		series = append(series, Series{Name: "x", Source: source, X: x})
	}
	if options.Key == (random.Key{}) {
		options.Key = random.Seed(1)
	}
	results, err := Test(t.Context(), series, options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}
