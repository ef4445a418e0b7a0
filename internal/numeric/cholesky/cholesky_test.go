package cholesky

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestRootOfAPerfectCorrelation(t *testing.T) {
	root := Factorize(mat.NewSymDense(2, []float64{4, -6, -6, 9}), nil, 1e-14)
	if root[0][0] != 2 || root[1][0] != -3 || root[1][1] != 0 {
		t.Errorf("root = %v", root)
	}
}

func TestRaisedIgnoresUnits(t *testing.T) {
	A := mat.NewSymDense(3, []float64{4e10, 2e5, -1, 2e5, 3, 1e-5, -1, 1e-5, 5e-10})
	var c Raised
	// The pivots are 4e10, 2 and 3.625e-10.
	near(t, "smallest pivot", c.Factorize(A), 2.0/3, 1e-12)
	var product mat.Dense
	product.Mul(c.Inverse(), A)
	for i := range 3 {
		near(t, "diagonal of A⁻¹A", product.At(i, i), 1, 1e-12)
	}
}

// The second column is twice the first, and the others solve [4 2; 2 10]x = (8, 22).
func TestSolveGivesADependentColumnZero(t *testing.T) {
	L := Factorize(mat.NewSymDense(3, []float64{4, 8, 2, 8, 16, 4, 2, 4, 10}), nil, 1e-12)
	if x := L.Solve([]float64{8, 16, 22}); !L.Depends(1) || !slices.Equal(x, []float64{1, 0, 2}) {
		t.Errorf("x = %v from %v", x, L)
	}
}
