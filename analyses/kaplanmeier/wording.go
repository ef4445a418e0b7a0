package kaplanmeier

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/survival"
	"github.com/gofreport/gofreport/result"
)

var help = check.Help{
	Question: "Do the fitted survival curves follow those of the data?",
	Method: "The average fitted curve is drawn over Kaplan-Meier's, for all rows and by covariate; with left or " +
		"interval censoring, over Turnbull's. Three kinds of likelihood ratio test judge the gaps, and each votes. " +
		"`time` lets the fitted curves bend towards the observed one, by a spline in log time. `residuals` does the " +
		"same for the curve of the standardized residuals. `scale:TERM` lets the curves' shape follow a term. They " +
		"hold where censoring depends on the covariates, as a plain comparison of two curves does not. With clusters " +
		"or weights they are robust. A frozen model is tested as it stands, so a wrong level or scale also shows. The " +
		"effect is the root mean square change in the chance of an event by each event's time, as a share of that " +
		"chance.",
	Results: "Table `tests`: `df`, `lr`, `p`, `effect`. Table `survival`: `time`, `observed`, `fitted`.",
	Reading: "The dashed curves should follow the steps, apart from their unsteady right ends. A bend in the " +
		"probability plot means that the times have another distribution. Groups whose curves cross need their own " +
		"scales.",
	Remedy: "Try the other values of `distribution`, or let the shape follow a term with the model's key " +
		"`dispersion`. If none fits, leave out `distribution` for a Cox model, which assumes no shape. Times that " +
		"were only seen at visits should be given as intervals.",
	Source: "Kaplan and Meier (1958); Turnbull (1976); Royston and Parmar (2002).",
}

const (
	drawnOnly   = "The curves are drawn, but not tested. "
	tooFewTimes = "The events fall at too few distinct times to show another shape."
	tableNote   = "Each row frees the fitted curves in one way. A term's row has a likelihood ratio only where its " +
		"score test is significant; p is then the larger of the two."
	thinnedNote    = "The curves are drawn from an even sample of the rows. The tests use them all."
	overallReading = "The dashed curve is the rows' average fitted survival, and should follow the observed one. Where " +
		"censoring depends on the covariates, the two can differ under a correct model."
	groupReading    = "Each group's dashed fitted curve should follow its observed one."
	residualReading = "Under the model the points follow the dashed line. A bend means that the times have another " +
		"distribution."
)

var distributionNames = map[string]string{
	"weibull": "Weibull", "exponential": "exponential", "lognormal": "log-normal", "loglogistic": "log-logistic",
}

func estimator(curve *survival.Curve) string {
	if curve.Turnbull {
		return "Turnbull"
	}
	return "Kaplan-Meier"
}

func passSummary(fit model.Lifetime) string {
	name, _ := fit.Distribution()
	return fmt.Sprintf("The %s curves are not seen to depart from the observed survival.", distributionNames[name])
}

// describe gives a test's vote its name and its words. overall is nil where they will not be read.
func describe(fit model.Lifetime, test model.CurveTest, overall *comparison) check.Vote {
	rows := fit.Frame()
	if test.Kind == model.AcrossTerm {
		term := rows.Terms[test.Term]
		vote := check.Vote{
			Name: "scale:" + term.Label, Causes: []check.Cause{check.SpreadCause(rows, term)},
			Summary: "The shape of the survival curve changes with " + term.Label,
			Advice:  "Give the curves their own shapes, with dispersion: " + check.DispersionWith(rows, term.Label) + ".",
		}
		if !math.IsNaN(test.ScaleRatio) {
			vote.Summary += ": the scale σ differs by a factor of about " + content.Figure(test.ScaleRatio)
		}
		vote.Summary += "."
		return vote
	}
	name, _ := fit.Distribution()
	vote := check.Vote{Name: "time", Summary: fmt.Sprintf("The %s curves do not follow the observed survival: the "+
		"chances of an event are off by about %s of their size.", distributionNames[name], content.Share(test.Effect))}
	if test.Kind == model.OverResiduals {
		vote.Name = "residuals"
	}
	if overall != nil {
		if time, observed, fitted := overall.largestGap(); !math.IsNaN(time) {
			vote.Summary += fmt.Sprintf(" At time %s, %s gives a survival of %s and the model %s.", content.Figure(time),
				estimator(overall.observed), content.Share(observed), content.Share(fitted))
		}
	}
	cause := check.Cause{Kind: result.CauseDistribution}
	var others []string
	for _, other := range slices.Sorted(maps.Keys(distributionNames)) {
		if other != name && other != "exponential" {
			others, cause.Remedies = append(others, other), append(cause.Remedies, check.SetKey("distribution", other))
		}
	}
	vote.Advice = "Try the distributions " + content.List(others) + ". If none fits, use a Cox model."
	if vote.Causes = []check.Cause{cause}; fit.Estimates().Frozen {
		vote.Causes = []check.Cause{{Kind: result.CauseUnknown}} // a wrong level or scale shows here as well
		vote.Advice = "Do not rely on its survival probabilities for these rows. Read calibration: if the level and the " +
			"scale hold, the distribution is wrong."
	}
	return vote
}
