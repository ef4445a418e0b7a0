package design

import "github.com/gofreport/gofreport/internal/numeric/kernel"

// RestrictedCubic writes the curved columns of a restricted cubic spline, which is straight beyond its outer knots.
// With x itself they span the spline. For ascending knots t₁ … tₖ, column j of k − 2 is, as in Harrell's rms,
//
//	[(x − tⱼ)₊³ − (x − tₖ₋₁)₊³·(tₖ − tⱼ)/(tₖ − tₖ₋₁) + (x − tₖ)₊³·(tₖ₋₁ − tⱼ)/(tₖ − tₖ₋₁)] / (tₖ − t₁)².
func RestrictedCubic(columns [][]float64, x, knots []float64) {
	last, before := knots[len(knots)-1], knots[len(knots)-2]
	scale := 1 / ((last - knots[0]) * (last - knots[0]))
	for j, column := range columns {
		knot := knots[j]
		down, up := (last-knot)/(last-before), (before-knot)/(last-before)
		column = column[:len(x)]
		clear(column)
		kernel.AddPositiveCube(column, x, -knot, scale)
		kernel.AddPositiveCube(column, x, -before, -down*scale)
		kernel.AddPositiveCube(column, x, -last, up*scale)
	}
}
