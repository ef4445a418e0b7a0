package design

import "math"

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
		for i, value := range x {
			column[i] = scale * (positiveCube(value-knot) - down*positiveCube(value-before) + up*positiveCube(value-last))
		}
	}
}

// positiveCube is max(x, 0)³, without a branch that random data would mispredict.
func positiveCube(x float64) float64 { return x * x * (x + math.Abs(x)) / 2 }
