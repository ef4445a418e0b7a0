package formula

// RestrictedCubic returns Harrell's (2015, §2.4.5) basis for a cubic spline that is linear beyond its outer
// knots. The knots t₁ … tₖ ascend, and there are at least 3. The function writes the k − 2 nonlinear columns at x:
//
//	[(x − tⱼ)₊³ − (x − tₖ₋₁)₊³·(tₖ − tⱼ)/(tₖ − tₖ₋₁) + (x − tₖ)₊³·(tₖ₋₁ − tⱼ)/(tₖ − tₖ₋₁)] / (tₖ − t₁)²
func RestrictedCubic(knots []float64) func(x float64, dst []float64) {
	k := len(knots)
	last, nextToLast, width := knots[k-1], knots[k-2], knots[k-1]-knots[0]
	return func(x float64, dst []float64) {
		// Beyond the last knot the cubes cancel, so the line is continued from there.
		within, beyond := min(x, last), max(x-last, 0)/width
		b := max(within-nextToLast, 0) / width
		for j, knot := range knots[:k-2] {
			a, share := max(within-knot, 0)/width, (last-knot)/(last-nextToLast)
			dst[j] = width * (a*a*a - share*b*b*b + 3*beyond*(a*a-share*b*b))
		}
	}
}
