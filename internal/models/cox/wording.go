package cox

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

const (
	errFrozen           = model.Unavailable("A frozen model was not estimated from these rows.")
	errNoCoefficient    = model.Unavailable("The model has no coefficient for a row to influence.")
	errNoFiniteEstimate = model.Unavailable("The model has no coefficient with a finite estimate.")
	errNoBaseline       = model.Unavailable("A frozen model has no baseline hazard to apply to other rows.")
	errNoSlope          = model.Unavailable("The linear predictor does not vary within any risk set, so it has no slope.")
	errOneSided         = model.Unavailable("The effect has no finite estimate on one side of that time.")
)

var (
	errNoEventLeft = &model.Failure{Code: "not_converged", Message: "No event is left without this row."}
	errOffsetRange = &model.Failure{Code: "not_converged",
		Message: "The offset spans too wide a range for a hazard: it belongs on the log scale."}
	errSeparation = &model.Failure{Code: "separation", Message: "The covariates predict the order of the events " +
		"perfectly, so the partial likelihood has no maximum. Remove any that is derived from the outcome, or fit " +
		"fewer terms."}
)

func notConverged(events int) error {
	return &model.Failure{Code: "not_converged", Message: fmt.Sprintf("The partial likelihood reached no maximum in "+
		"%d steps. Look for covariates with extreme values, or for too many terms for %d events.", mostSteps, events)}
}

func tooWideForPaths(etaRange float64) error {
	return model.Unavailable(fmt.Sprintf("The linear predictor spans %s, too wide a range to simulate null paths "+
		"accurately. Look for extreme values of a covariate, or one that follows time.",
		content.Figure(math.Round(etaRange))))
}

func tooFewMessage(what string, count int) string {
	return fmt.Sprintf("Null paths need at least %d %s to be a fair reference, and the data have %d.", fewest, what, count)
}

func heavyTiesMessage(efron bool, events, times int, share float64) string {
	rule, remedy := "Efron's", "Use finer times, or"
	if !efron {
		rule, remedy = "Breslow's", "Use ties: efron or finer times, or"
	}
	return fmt.Sprintf("Ties are heavy: the %s fall on %s, and on average %s of a risk set has its event at once. "+
		"%s rule then shrinks the estimates, and makes a correct model look wrong. "+
		"%s fit a binomial model with the cloglog link to a row for each subject and period.",
		content.Plural(events, "event"), content.Plural(times, "distinct time"), content.Share(share), rule, remedy)
}

// warn adds the warnings about the fit.
func (f *Fit) warn(b *content.Builder) {
	m := f.model
	if aliased := table.Take(m.intervals.names, f.basis.aliased); len(aliased) > 0 && !f.estimates.Frozen {
		b.Warn("aliased", "No estimate exists for %s: among those at risk at each event, such a column is constant or a "+
			"linear combination of earlier ones, so it was dropped.", content.List(aliased))
	}
	var infinite []string
	for j, name := range f.estimates.Names {
		if f.estimates.IsInfinite(j) {
			infinite = append(infinite, name)
		}
	}
	if len(infinite) > 0 {
		b.Warn("separation", "The estimate runs to infinity for %s, as it does where a group has no events, or has all its "+
			"events first. Merge that group with another, or put it in strata(). The other estimates hold.",
			content.List(infinite))
	}
	if m.rows.Strata != nil {
		eventful := make([]bool, len(m.rows.Strata.Levels))
		for _, block := range f.best.blocks {
			eventful[block.id/m.intervals.periods] = true
		}
		var empty []string
		for k, level := range m.rows.Strata.Levels {
			if !eventful[k] {
				empty = append(empty, level)
			}
		}
		if len(empty) > 0 {
			b.Warn("empty_stratum", "A stratum with no events adds nothing to the fit: %s.", content.List(empty))
		}
	}
	if reason := f.heavyTies(); reason != "" {
		b.Warn("heavy_ties", "%s", reason)
	}
}
