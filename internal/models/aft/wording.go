package aft

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

const (
	needsSurv   = "the response of a parametric survival model is Surv(), as in Surv(time, event)"
	noLateEntry = `a parametric survival model takes no start times, as in survreg; leave out "distribution" for a Cox ` +
		`model, or write Surv(time, time2, event, type = "interval") if these are censored intervals`
	noRandomEffects = `a parametric survival model takes no random effects; give the group as "cluster" for robust ` +
		"standard errors"
	noStrata = "in a parametric survival model, write survreg's strata(g) as dispersion: ~ g, which gives each level " +
		"its own scale"
	noPredictions = `one prediction a row does not give a survival curve; freeze a parametric survival model with ` +
		`"from", or with "coefficients" and its scale under "parameters"`
	noExponentialScale = "the exponential distribution has a scale of 1; use distribution: weibull for another"
	needsScale         = "a frozen parametric survival model needs its scale, above 0, as in parameters: {scale: 0.7}"
	noEvents           = "%s has no events, so there is nothing to fit; check which value marks an event"
	wrongCode          = "%s is %s in row %d, but the status of an interval is 0 for right-censored, 1 for exact, " +
		"2 for left-censored or 3 for interval-censored"
	reversedInterval = "%s: in row %d the interval runs from %v to %v, and so holds no time"
	eventAtZero      = "%s: row %d has its event at time 0, which has no logarithm; give it a small time, or make it " +
		`left-censored with Surv(lower, upper, type = "interval2")`
)

var errNoScale = &model.Failure{Code: "not_converged", Message: "The scale has no estimate: the times are fitted " +
	"exactly, or were all inspected at one moment. Use distribution: exponential, or fewer terms."}

const errFewToRecalibrate = model.Unavailable("The slope and the scale need 20 events.")

func (f *Fit) warn(b *content.Builder) {
	f.WarnInfinite(b, coefficientBlock, "", "Some rows are all censored on one side, as in a level with no events. "+
		"Join small levels, or drop the term.")
	f.WarnInfinite(b, scaleBlock, " in the dispersion formula", "Some rows have too few events to show their spread. "+
		"Join small levels, or drop the term.")
	if !f.Frozen() {
		f.WarnCountWeights(b)
	}
}

// tooFew says why the tests of this fit would not hold their level; "" where they would.
func (f *Fit) tooFew() string {
	const form = "The tests need at least %d %s, and there are %d."
	_, parameters := f.LogLik()
	switch units := int(f.Model().Units()); {
	case f.model.events < leastEvents+parameters:
		return fmt.Sprintf(form, leastEvents+parameters, "events", f.model.events)
	case units < leastUnits:
		return fmt.Sprintf(form, leastUnits, "independent units", units)
	}
	return ""
}

// UnreliablePaths says why tests of cumulative residuals may not vote; "" where they may.
func (f *Fit) UnreliablePaths() string { return f.tooFew() }
