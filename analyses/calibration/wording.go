package calibration

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
)

func (o *options) slopeVote(slope, p float64) check.Vote {
	manner := "too extreme"
	if slope > 1 {
		manner = "too timid"
	}
	return check.Vote{
		Name: "slope", P: p, Effect: slope - 1, Tolerance: o.SlopeTolerance,
		Summary: "The predictions are " + manner + ": the calibration slope is " + content.Figure(slope) + " rather than 1",
		Advice:  "Refit the model on recent data, or recalibrate it by multiplying its linear predictor by the slope.",
	}
}

func (o *options) totalVote(s *scored, name, where string, t total, p float64) check.Vote {
	direction := "little"
	if t.actual < t.expected {
		direction = "much"
	}
	advice := "Refit the model on recent data, and use drift to see which covariates have moved."
	if name == "overall" {
		advice = "If the slope holds, add the intercept shown to the linear predictor. Otherwise refit the model on recent " +
			"data."
	}
	return check.Vote{
		Name: name, P: p, Effect: s.relativeError(t), Tolerance: o.Tolerance, Advice: advice,
		Summary: fmt.Sprintf("The model predicts too %s %s: the actual total is %s, against %s expected", direction, where,
			content.Figure(t.actual), content.Figure(t.expected)),
	}
}
