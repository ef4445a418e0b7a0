package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

const (
	// A column whose squared residual is below this share of the terms that cancel in it is worked out
	// from the rows, because the cross-products hold too few of its digits.
	nearlyDependent = 1e-6
	// A column whose residual is below this share of its norm is aliased, as in R's glm.
	aliasTolerance = 1e-11
	// So is one whose residual is below this share of the terms that cancel in it: rounding alone.
	roundingTolerance = 4e-15
	// Columns beyond this size, or below its inverse, are scaled.
	largeValue = 1024
)

// Condition finds a basis for X under the weights w (nil is all 1). Of dependent columns it drops
// the later. A nearly dependent column is replaced by its residual on the earlier ones, which keeps
// the accuracy of a QR decomposition, and a very large or small one is scaled by a power of two.
// All other columns are shared with X. Equal rows stay equal.
func Condition(X *Matrix, w []float64) *Basis {
	c := conditioner{X: X, w: w, total: float64(X.Rows), gram: X.Gram(w)}
	if w != nil {
		c.total = kernel.Sum(w)
	}
	scales := c.rescale()
	for j := range X.Cols {
		norm := math.Sqrt(c.gram.At(j, j))
		if !c.admit(j) {
			c.basis.Aliased = append(c.basis.Aliased, j)
			continue
		}
		c.basis.Kept = append(c.basis.Kept, j)
		c.basis.scales = append(c.basis.scales, scales[j])
		c.norms = append(c.norms, norm)
	}
	basis := c.basis
	basis.X = c.X.Select(basis.Kept)
	return &basis
}

// conditioner runs a Cholesky factorization in column order.
type conditioner struct {
	X     *Matrix // with the replacements so far
	w     []float64
	total float64        // Σw
	gram  *mat.SymDense  // of X
	lower cholesky.Lower // a row for each kept column
	norms []float64      // of the kept columns, before any replacement
	basis Basis
}

// rescale brings columns of extreme size near 1, and returns the scales.
func (c *conditioner) rescale() []float64 {
	scales := slices.Repeat([]float64{1}, c.X.Cols)
	extreme := func(size float64) bool { return size > largeValue || size < 1.0/largeValue }
	suspect := func(j int32) bool { return j != None && extreme(math.Sqrt(c.gram.At(int(j), int(j))/c.total)) }
	largest := make([]float64, c.X.Cols)
	for k := range c.X.Slots {
		if slot := &c.X.Slots[k]; slot.Values != nil && slices.ContainsFunc(slot.Columns, suspect) {
			for row := range c.X.Rows {
				if column, value := slot.At(row); column != None {
					largest[column] = max(largest[column], math.Abs(value))
				}
			}
		}
	}
	changed := false
	for j, size := range largest {
		if size > 0 && extreme(size) {
			scales[j], changed = towardsOne(size), true
		}
	}
	if changed {
		c.X = c.X.scaled(scales)
		c.gram = c.X.Gram(c.w)
	}
	return scales
}

// towardsOne is the power of two that brings size into [½, 1), as far as a float64 allows.
func towardsOne(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, min(-exponent, 1023))
}

// admit extends the factor by column j, and reports false where that is aliased.
func (c *conditioner) admit(j int) bool {
	square := c.gram.At(j, j)
	if !(square > 0) || len(c.lower) == c.X.Rows {
		return false
	}
	row := c.lower.Forward(c.products(j))
	fit, cancelling := c.lower.Backward(slices.Clone(row)), square
	for k, column := range c.basis.Kept {
		cancelling += fit[k] * fit[k] * c.gram.At(column, column)
	}
	if square-kernel.Dot(row, row) < nearlyDependent*cancelling {
		if !c.replace(j, fit) {
			return false
		}
		square, row = c.gram.At(j, j), c.lower.Forward(c.products(j))
	}
	c.lower = append(c.lower, append(row, math.Sqrt(square-kernel.Dot(row, row))))
	return true
}

// replace puts column j's residual in its place, and reports false where there is none.
func (c *conditioner) replace(j int, fit []float64) bool {
	kept, residual := c.X.Select(c.basis.Kept), c.X.Column(j)
	subtractFit(residual, kept, fit)
	refit := c.lower.Solve(kept.TMul(c.weigh(residual)))
	subtractFit(residual, kept, refit)

	size, norm := math.Sqrt(kernel.Dot(residual, c.weigh(residual))), math.Sqrt(c.gram.At(j, j))
	cancelling := norm
	for k, beta := range c.basis.Coefficients(fit) {
		cancelling += math.Abs(beta/c.basis.scales[k]) * c.norms[k]
	}
	if size <= max(aliasTolerance*norm, roundingTolerance*cancelling) {
		return false
	}
	scale := towardsOne(size / math.Sqrt(c.total))
	c.basis.replacements = append(c.basis.replacements, replacement{len(c.lower), scale, fit, refit})
	floats.Scale(scale, residual)
	c.X = c.X.withColumn(j, residual)
	for k, product := range c.X.TMul(c.weigh(residual)) {
		c.gram.SetSym(j, k, product)
	}
	return true
}

func (c *conditioner) weigh(values []float64) []float64 {
	if c.w == nil {
		return values
	}
	weighted := make([]float64, len(values))
	kernel.Mul(weighted, values, c.w)
	return weighted
}

// products gives the cross-products of column j with the kept ones.
func (c *conditioner) products(j int) []float64 {
	products := make([]float64, len(c.lower), len(c.lower)+1)
	for k, column := range c.basis.Kept {
		products[k] = c.gram.At(column, j)
	}
	return products
}
