package outliers

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

var help = check.Help{
	Question: "Do a few rows not belong with the rest?",
	Method: "The largest studentized residual is tested with Bonferroni's allowance. Its row is then deleted and the " +
		"next one tested, since outliers mask each other. In a Gaussian model the residual is R's `rstudent`. In others " +
		"it is the response's tail area on the normal scale, allowing for leverage and for the other rows' dispersion, " +
		"and in a mixed model it is conditional on the random effects. A quasi-likelihood gets the heavier tail of a " +
		"gamma and a lognormal. It casts one vote. The effect is the most that leaving the outliers out moves a " +
		"coefficient or, in a frozen model, the mean residual, in standard errors. Where there are more than 20 outliers, " +
		"the standard errors are those of at most 5,000 rows. Where they inflate a standard error by a factor r, the " +
		"effect is at least 1.96(r − 1), the growth of each arm of the 95% interval.",
	Results: "Values `outliers`, `shift` and, where they inflate a standard error, `se_ratio`. Table `rows`, by id: " +
		"`observed`, `fitted`, `residual`, `p`. Table " +
		"`estimates`, a row a coefficient: `estimate`, `estimate_without`, `se_without`, `shift`.",
	Reading: "In the normal plot an outlier breaks away from the other points. Many outliers on one side are a sign of " +
		"skewed errors, not of wrong rows.",
	Remedy: "Check the rows for recording errors. If they are right, report the fit with and without them (`filter`), " +
		"or choose a family with longer tails.",
	Source: "Cook and Weisberg (1982); Rosner (1983); Williams (1987).",
}

func (s *search) passSummary() string {
	if len(s.tested) == 0 {
		return "No row stands apart from the rest."
	}
	worst := s.tested[0]
	return fmt.Sprintf("No row is seen to stand apart from the rest. The largest studentized residual is %s, in row %s.",
		content.Figure(worst.z), s.pass.Fit.Frame().ID(worst.row))
}

func (s *search) describe(rows []int, moved shift) string {
	if len(rows) == 0 {
		return s.passSummary()
	}
	names := make([]string, len(rows))
	for i, row := range rows {
		names[i] = s.pass.Fit.Frame().ID(row)
	}
	found, them := fmt.Sprintf("Rows %s do not belong with the rest.", content.List(names)), "them"
	if len(rows) == 1 {
		found, them = fmt.Sprintf("Row %s does not belong with the rest: its studentized residual is %s", names[0],
			content.Figure(s.tested[0].z)), "it"
		if observed, fitted := s.response(rows[0]); !math.IsNaN(observed) && !model.Is[model.Conditional](s.pass.Fit) {
			found += fmt.Sprintf(", with a response of %s where the model has %s", content.Figure(observed),
				content.Figure(fitted))
		}
		found += "."
	}
	by := content.Figure(moved.errors) + " standard errors"
	if len(rows) > few && s.pass.Fit.Frame().Len > referenceRows {
		by += " of a sample of " + content.Whole(referenceRows) + " rows"
	}
	switch {
	case math.IsNaN(moved.errors):
		return fmt.Sprintf("%s Without %s the model cannot be fitted.", found, them)
	case s.without == nil:
		return fmt.Sprintf("%s Without %s the mean residual moves by %s.", found, them, by)
	case moved.widening() > moved.errors:
		return fmt.Sprintf("%s With %s, the standard error of %s is %s times as large. No coefficient moves by more than %s.",
			found, them, moved.inflated, content.Figure(moved.inflation), by)
	case moved.coefficient == "":
		return found
	}
	return fmt.Sprintf("%s Without %s, %s moves from %s to %s, or %s.", found, them, moved.coefficient,
		content.Figure(moved.with), content.Figure(moved.without), by)
}

func advice(outliers int) string {
	if outliers > few {
		return "So many outliers suggest that the errors have longer tails than the model's. Try another family, or a " +
			"transformation of the response."
	}
	return "Check for recording errors. If the data are right, report the fit with and without the outliers."
}
