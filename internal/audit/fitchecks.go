package audit

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/model"
)

// checkScale refuses a fit with a coefficient so large or small that a float64 cannot hold its variance. The fitters
// scale their columns, but the covariance is reported, and used by the checks, in the data's own units.
func checkScale(fit model.Fit) error {
	const leastVariance, farthest = 1e-300, 1e140
	e := fit.Estimates()
	if e.Covariance == nil {
		return nil
	}
	for j, value := range e.Values {
		size, variance := math.Abs(value), e.Covariance.At(j, j)
		if size > 0 && size < 1/farthest && variance < leastVariance || size > farthest && !(variance < 1/leastVariance) {
			return &model.Failure{Code: "extreme_scale", Message: fmt.Sprintf("The coefficient of %s is %.3g, too extreme "+
				"for its standard error to be computed. Change the units of that covariate, or of the response.",
				e.Names[j], value)}
		}
	}
	return nil
}

// warnOfWeights asks whether whole weights on counts were meant as a frequency.
func (s *Instance) warnOfWeights() {
	if model.WeightsMayCountRows(s.fit) {
		s.warn("weights_or_frequency", `The weights and the counts are whole numbers. If a weight says how often its row `+
			`occurs, give it as "frequency": as "weights" it makes the response a mean of so many counts, and the checks `+
			`of dispersion and zeros then misjudge the model.`)
	}
}
