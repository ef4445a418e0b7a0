package design

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func codes(rng *rand.Rand, n, levels int) []int32 {
	values := make([]int32, n)
	for i := range values {
		values[i] = rng.Int32N(int32(levels))
	}
	return values
}

// mixed has every kind of slot, and a column (9) that belongs to none.
func mixed(rng *rand.Rand, n int) *Matrix {
	return &Matrix{Rows: n, Cols: 11, Slots: []Slot{
		{Columns: []int32{0}},
		{Columns: []int32{None, 1, 2}, Codes: codes(rng, n, 3)},
		{Columns: []int32{3}, Values: normals(rng, n)},
		{Columns: []int32{4, None, 5, 6}, Codes: codes(rng, n, 4), Values: normals(rng, n)},
		{Columns: []int32{10}, Values: normals(rng, n)},
		{Columns: []int32{None, 8, 7}, Codes: codes(rng, n, 3)},
	}}
}

func expand(m *Matrix) *mat.Dense {
	dense := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		m.Row(i, dense.RawRowView(i))
	}
	return dense
}

func same(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-10) {
		t.Errorf("%s differs from the dense product", what)
	}
}

func vector(values []float64) *mat.VecDense { return mat.NewVecDense(len(values), values) }

func product(a, b mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Mul(a, b)
	return &out
}

func TestProductsEqualDenseOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 7, block + 3, 40001} {
		X := mixed(rng, n)
		dense, beta, w, groups := expand(X), normals(rng, X.Cols), normals(rng, n), codes(rng, n, 5)
		weighted, member := mat.DenseCopyOf(dense), mat.NewDense(5, n, nil)
		for i := range n {
			floats.Scale(w[i], weighted.RawRowView(i))
			member.Set(int(groups[i]), i, 1)
		}
		same(t, "Mul", vector(X.Mul(beta)), product(dense, vector(beta)))
		same(t, "TMul", vector(X.TMul(w)), product(dense.T(), vector(w)))
		same(t, "Gram", X.Gram(w), product(dense.T(), weighted))
		same(t, "Gram without weights", X.Gram(nil), product(dense.T(), dense))
		same(t, "SumBy", X.SumBy(groups, 5, w), product(member, weighted))
		A, forms := mixed(rng, 30).Gram(nil), make([]float64, n)
		for i := range forms {
			forms[i] = mat.Inner(dense.RowView(i), A, dense.RowView(i))
		}
		same(t, "QuadForms", vector(X.QuadForms(A)), vector(forms))
	}
}

func TestReshaping(t *testing.T) {
	X := mixed(rand.New(rand.NewPCG(3, 4)), 20)
	columns, rows := []int{5, 0, 9, 2}, []int32{4, 4, 19, 0}
	got, dense := X.Append(X.Select(columns)).Take(rows), expand(X)
	for k, j := range columns {
		for i, row := range rows {
			if want := dense.At(int(row), j); got.Column(X.Cols + k)[i] != want || got.Column(j)[i] != want {
				t.Errorf("row %d of column %d is not %v", row, j, want)
			}
		}
	}
}

func TestEqualRowsTieExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	rows := codes(rng, 2*block+7, 3)
	years := powers([]float64{2001.1, 2002.3, 2004.7}, 2)
	for _, X := range []*Matrix{mixed(rng, 3).Take(rows), Condition(years.Take(rows), nil).X} {
		eta := X.Mul(normals(rng, X.Cols))
		for i, row := range rows {
			if first := slices.Index(rows, row); eta[i] != eta[first] {
				t.Fatalf("rows %d and %d give %v and %v", first, i, eta[first], eta[i])
			}
		}
	}
}

func powers(x []float64, degree int) *Matrix {
	columns := make([][]float64, degree+1)
	for d := range columns {
		for _, value := range x {
			columns[d] = append(columns[d], math.Pow(value, float64(d)))
		}
	}
	return Dense(len(x), columns...)
}

// leastSquares solves the normal equations in the basis, and gives β and (X′X)⁻¹.
func leastSquares(t *testing.T, basis *Basis, y []float64) ([]float64, *mat.SymDense) {
	t.Helper()
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(basis.X.Gram(nil)) || factor.InverseTo(&inverse) != nil {
		t.Fatal("the basis is singular")
	}
	working := product(&inverse, vector(basis.X.TMul(y))).RawMatrix().Data
	return basis.Coefficients(working), basis.Covariance(&inverse)
}

func TestCalendarYearKeepsItsDigits(t *testing.T) {
	var years, y []float64
	for u := -10.0; u <= 10; u++ {
		years, y = append(years, 2000+u), append(y, u*u*u)
	}
	X := powers(years, 3)
	basis := Condition(X, nil)
	beta, covariance := leastSquares(t, basis, y)
	for j, want := range []float64{-8e9, 12e6, -6000, 1} { // (year − 2000)³
		if math.Abs(beta[j]/want-1) > 1e-7 {
			t.Errorf("coefficient %d is %v, want %v", j, beta[j], want)
		}
	}
	// The monic orthogonal cubic on n equally spaced points has squared norm n(n²−1)(n²−4)(n²−9)/2800.
	if got := covariance.At(3, 3) * 21 * 440 * 437 * 432 / 2800; math.Abs(got-1) > 1e-7 {
		t.Errorf("the cube's variance is %v times the right one", got)
	}
	if !mat.Equal(expand(basis.Transform(X)), expand(basis.X)) {
		t.Error("Transform does not reproduce the basis")
	}
	if fitted := basis.X.Mul(basis.Working(beta)); !floats.EqualApprox(fitted, y, 1e-4) {
		t.Errorf("Working does not undo Coefficients: fitted values %v", fitted)
	}
}

func TestExtremeScales(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, scale := range []float64{1e9, 1e200} {
		a, b := normals(rng, 50), normals(rng, 50)
		y := floats.AddTo(make([]float64, 50), a, b)
		floats.Scale(scale, a)
		floats.Scale(1/scale, b)
		beta, _ := leastSquares(t, Condition(Dense(50, nil, a, b), nil), y)
		if got := []float64{beta[0], beta[1] * scale, beta[2] / scale}; !floats.EqualApprox(got, []float64{0, 1, 1}, 1e-12) {
			t.Errorf("scale %g: coefficients %v", scale, beta)
		}
	}
}

func TestLaterDependentColumnsAreDropped(t *testing.T) {
	const n = 200
	rng := rand.New(rand.NewPCG(9, 10))
	a, b := normals(rng, n), normals(rng, n)
	column := func(value func(i int) float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = value(i)
		}
		return values
	}
	allLevels := &Matrix{Rows: n, Cols: 3, Slots: []Slot{{Columns: []int32{0, 1, 2}, Codes: codes(rng, n, 3)}}}
	for name, test := range map[string]struct {
		X       *Matrix
		aliased []int
	}{
		"rounded sum":  {Dense(n, nil, a, b, column(func(i int) float64 { return a[i]/3 + b[i]/7 + 0.1 })), []int{3}},
		"nearly equal": {Dense(n, a, column(func(i int) float64 { return a[i] + 1e-9*b[i] })), nil},
		"large offset": {Dense(n, nil, column(func(i int) float64 { return 1e9 + a[i] }), a, b), []int{2}},
		"zeros":        {Dense(n, make([]float64, n), a), []int{0}},
		"every level":  {Dense(n, nil).Append(allLevels).Append(Dense(n, a)), []int{3}},
		"wide":         {Dense(2, nil, a[:2], b[:2], a[2:4]), []int{2, 3}},
		"no columns":   {Dense(n), nil},
	} {
		basis := Condition(test.X, nil)
		if !slices.Equal(basis.Aliased, test.aliased) || basis.X.Cols != test.X.Cols-len(test.aliased) {
			t.Errorf("%s: aliased %v, want %v", name, basis.Aliased, test.aliased)
		}
	}
}

func TestWellConditionedColumnsAreShared(t *testing.T) {
	x := normals(rand.New(rand.NewPCG(11, 12)), 100)
	if basis := Condition(Dense(100, nil, x), nil); &basis.X.Slots[1].Values[0] != &x[0] {
		t.Error("the column was copied")
	}
}
