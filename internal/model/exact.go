package model

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// FitsExactly reports whether a fit's residuals are only rounding error. That may well have a pattern,
// so nothing can be tested or standardized by it.
func FitsExactly(fit Fit) bool {
	mean, ok := fit.(Mean)
	if !ok {
		return false
	}
	y, weights := mean.Response()
	fitted := mean.Fitted()
	least, most := kernel.Range(y)
	precision := 1e-13
	if least == most {
		precision = 1e-7 // a constant leaves only the error at which the fitter stopped
	}
	for row := range y {
		if (weights == nil || weights[row] > 0) && !(math.Abs(y[row]-fitted[row]) <= precision*max(-least, most)) {
			return false
		}
	}
	return true
}
