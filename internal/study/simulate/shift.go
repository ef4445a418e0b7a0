package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// curve is the part of the term's square that the truth's own terms do not span.
func (t *Truth) curve() ([]float64, error) {
	x, err := t.centred(t.Term)
	if err != nil {
		return nil, err
	}
	kernel.Mul(x, x, x)
	return t.unspanned(x)
}

// interaction is the part of a product, written a:b, that the truth's own terms do not span.
func (t *Truth) interaction() ([]float64, error) {
	parts := t.Expressions()
	a, err := t.centred(parts[0])
	if err != nil {
		return nil, err
	}
	b, err := t.centred(parts[1])
	if err != nil {
		return nil, err
	}
	kernel.Mul(a, a, b)
	return t.unspanned(a)
}

// unspanned overwrites z by its residual on a constant and the truth's design, with the effect as its root mean square.
func (t *Truth) unspanned(z []float64) ([]float64, error) {
	const spanned = 1e-12 // as a share of the sum of squares
	rows, before := t.Fit.Frame(), kernel.Dot(z, z)
	X := design.Dense(rows.Len, nil)
	if rows.X != nil {
		X = design.Condition(X.Append(rows.X), nil).X
	}
	kernel.Axpy(-1, X.Mul(cholesky.Factorize(X.Gram(nil), nil, spanned).Solve(X.TMul(z))), z)
	after := kernel.Dot(z, z)
	if !(after > spanned*before) {
		return nil, source.Errorf(t.Term.Pos, "the truth's terms already hold this %s of %s", t.Kind.Value, t.Term.Value)
	}
	floats.Scale(t.Effect*math.Sqrt(float64(rows.Len)/after), z)
	return z, nil
}

// randomSlope gives the centred term a normal slope in each level of the first grouping factor.
func (t *Truth) randomSlope(rng *rand.Rand) ([]float64, error) {
	shift, err := t.term()
	if err != nil {
		return nil, err
	}
	group := t.Fit.Frame().Random[0].Group
	slopes := make([]float64, len(group.Levels))
	for i := range slopes {
		slopes[i] = rng.NormFloat64()
	}
	for row, code := range group.Codes {
		shift[row] *= slopes[code]
	}
	return shift, nil
}

// exponentiate replaces y by s·exp(λ(y − m)/s)/λ, with its mean m and SD s. A small λ keeps its scale and shape.
func exponentiate(y []float64, lambda float64) {
	mean, sd := stat.MeanStdDev(y, nil)
	for row := range y {
		y[row] = sd * math.Exp(lambda*(y[row]-mean)/sd) / lambda
	}
}
