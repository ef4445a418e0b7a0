package distribution

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

var help = check.Help{
	Question: "Do the errors have the shape that the model gives them?",
	Method: "Residuals that are normal under the model are tested for normality: standardized residuals in a Gaussian " +
		"model, conditional on any random effects, and otherwise quantile residuals, on an even sample of at most 20,000 " +
		"rows. The test is Shapiro and Wilk's. Beyond 5,000 rows, or where residuals are dependent, it is that of the " +
		"skewness and the kurtosis, at the effective number of rows. It casts one vote. The effect is how far the share " +
		"of rows in a tail of the 95% prediction interval is from 2.5%. Coefficients and their tests hardly depend on the " +
		"shape, so by default it only warns.",
	Results: "Values `skewness`, `kurtosis` (excess), `below` and `above`. Table `tests`, with the row `shapiro_wilk` " +
		"or `moments`: `statistic`, `p`, `effect`.",
	Reading: "In the normal plot, a bow is skewness and an S is heavy or light tails. Unequal variance and outliers " +
		"also show as heavy tails.",
	Remedy: "Transform the response, or choose another family. Where only the coefficients matter, report robust " +
		"`standard_errors`. To guard prediction intervals, set a `tolerance` such as 0.01.",
	Source: "Shapiro and Wilk (1965); Royston (1992); D'Agostino (1970); Anscombe and Glynn (1983); Dunn and Smyth " +
		"(1996).",
}

const tooFewRows = model.Unavailable("Too few rows have independent residuals to show the shape of the errors.")

// skewed reports whether the skewness stands out more than the kurtosis. Skewness brings kurtosis with it: about
// 1.5 times its square in a gamma distribution.
func (s shape) skewed() bool {
	return math.Abs(s.skewness)/math.Sqrt(6) > math.Abs(s.kurtosis-3-1.5*s.skewness*s.skewness)/math.Sqrt(24)
}

func (s shape) describe(rows int) string {
	var found string
	switch excess := s.kurtosis - 3; {
	case s.variance > 1.5 && excess < 0:
		found = "are spread more widely than the model's"
	case max(math.Abs(s.skewnessScore(float64(rows))), math.Abs(s.kurtosisScore(float64(rows)))) < 2:
		found = "have another shape than the model's, as rounded or grouped values do"
	case s.skewed() && s.skewness > 0:
		found = "are skewed to the right of the model's"
	case s.skewed():
		found = "are skewed to the left of the model's"
	case excess > 0:
		found = "have heavier tails than the model's"
	default:
		found = "have lighter tails than the model's"
	}
	return fmt.Sprintf("The errors %s: the residuals' skewness is %s and their excess kurtosis %s.", found,
		content.Figure(s.skewness), content.Figure(s.kurtosis-3))
}

func coverage(below, above float64) string {
	return fmt.Sprintf("Of the rows, %s lie below their 95%% prediction interval and %s above.", content.Share(below),
		content.Share(above))
}

func (s shape) advice(gaussian bool) string {
	if gaussian && s.skewed() && s.skewness > 0 {
		return "Try the logarithm of the response, or the gamma family. Do not rely on this model's prediction intervals."
	}
	return "Try another family, or report robust standard errors. Do not rely on this model's prediction intervals."
}

func tableNote(test string, sample *standardized.Sample, deff float64) string {
	note := "The statistic is Shapiro and Wilk's W."
	if test == "moments" {
		note = "The statistic is the larger normal score, of the skewness or of the kurtosis."
		if deff > nearlyIndependent {
			note += fmt.Sprintf(" Dependence among the residuals divides the number of rows by %s.", content.Figure(deff))
		}
	}
	if sample.Thinned {
		note += fmt.Sprintf(" It uses an even sample of %s rows.", content.Whole(len(sample.Rows)))
	}
	return note
}
