package dist

import "math"

// Polygammas gives the digamma and trigamma functions ψ(x) and ψ′(x), for x > 0.
func Polygammas(x float64) (digamma, trigamma float64) {
	for ; x < 10; x++ {
		inverse := 1 / x
		digamma, trigamma = digamma-inverse, trigamma+inverse*inverse
	}
	// The asymptotic series (Abramowitz and Stegun 1964, 6.3.18 and 6.4.12).
	u := 1 / (x * x)
	digamma += math.Log(x) - 0.5/x - u*(1.0/12-u*(1.0/120-u*(1.0/252-u*(1.0/240-u*(1.0/132-u*691/32760)))))
	return digamma, trigamma + 1/x + trigammaRest(x)
}

// trigammaRest is ψ′(x) − 1/x for x ≥ 10.
func trigammaRest(x float64) float64 {
	u := 1 / (x * x)
	return u/2 + u/x*(1.0/6-u*(1.0/30-u*(1.0/42-u*(1.0/30-u*(5.0/66-u*691/2730)))))
}

// TrigammaFall is ψ′(a) − ψ′(a + k), without the cancellation of the two at a large a.
func TrigammaFall(a, k float64) float64 {
	difference := 0.0
	for ; a < 10; a++ {
		difference += 1/(a*a) - 1/((a+k)*(a+k))
	}
	return difference + k/(a*(a+k)) + trigammaRest(a) - trigammaRest(a+k)
}

// Tetragamma is ψ″(x), for x > 0 (Abramowitz and Stegun 1964, 6.4.13).
func Tetragamma(x float64) (sum float64) {
	for ; x < 10; x++ {
		sum -= 2 / (x * x * x)
	}
	u := 1 / (x * x)
	return sum - u*(1+1/x+u*(0.5-u*(1.0/6-u*(1.0/6-u*(0.3-u*5/6)))))
}
