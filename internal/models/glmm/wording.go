package glmm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// Why a computation does not apply to a model.
const (
	errFrozen             = model.Unavailable("The model is frozen: its parameters were not estimated from these rows.")
	errGaussianDispersion = model.Unavailable(
		"A Gaussian model estimates its residual variance, so it cannot be overdispersed.")
	errBinaryDispersion = model.Unavailable("Binary data cannot show overdispersion: their mean fixes their variance.")
	errEffectPerRow     = model.Unavailable(
		"Each row has its own random effect, which already takes up any overdispersion.")
	errSparseCounts = model.Unavailable("The counts are too sparse to show any dispersion.")
	errNoLagLeft    = model.Unavailable(
		"The random effects account for every correlation that clusters of this size can show.")
	errShortSeries = model.Unavailable("The series is too short, or too even, to show any correlation.")
	errOverflow    = model.Unavailable("The random effects vary so widely that responses drawn from the model overflow.")
)

// Why a test's p-value cannot be trusted. The verbs take the name of the grouping factor.
const (
	tooFewCounts   = "The counts are too few or too sparse for the test's reference distribution to hold."
	tooFewPairs    = "There are too few pairs of successive rows for the test's reference distribution to hold."
	tiedTimes      = "Many levels of %s share their time, so they form no single series."
	shortClusters  = "No level of %s has more than two rows, so serial correlation cannot be told from the random effects."
	tooFewClusters = "The test takes each level of %s as one unit, and with only %d it cannot reject any model; it " +
		"needs at least %d."
)

var errCompleteSeparation = &model.Failure{Code: "separation", Message: "The fixed effects predict every response " +
	"exactly (complete separation), so no finite estimates exist. Drop or merge the terms that do so, or get more data."}

func constantWithinClusters(group string) error {
	return &model.Failure{Code: "separation", Message: fmt.Sprintf("Within each level of %s the response is always the "+
		"same, so the random effects predict it exactly and their variance runs to infinity. Fit a GLM to one row for "+
		"each level.", group)}
}

// failure words a search that did not converge, and passes other errors on.
func (m *prepared) failure(err error) error {
	if !errors.Is(err, optimize.ErrNotConverged) {
		return err
	}
	cause := "Try fewer random effects, or more nodes."
	if m.density == gaussian {
		cause = "The fixed and random effects may fit the response exactly, which leaves no residual variance."
	}
	return &model.Failure{
		Code: "not_converged", Message: fmt.Sprintf("The likelihood reached no maximum in %d steps. %s", mostSteps, cause),
	}
}

func (f *Fit) warn(b *content.Builder) {
	m, s := f.model, f.solution
	if s.separation != nil {
		var names []string
		rows := s.separation.separated
		for k, name := range f.estimates.Names {
			if f.estimates.Infinite[k] {
				names = append(names, name)
			}
		}
		b.Warn("separation", "No finite estimate exists for %s: the response is predicted exactly in %s (such as row %s). "+
			"The other estimates hold, and come from the other rows. Merge the levels concerned, or drop the term.",
			content.List(names), content.Plural(len(rows), "row"), m.rows.ID(m.frameRow(rows[0])))
	}
	if slices.Contains(s.held[m.X.Cols:], true) {
		b.Warn("boundary", "%s The fixed effects and the checks still hold.", f.describeBoundary())
	} else if !s.inverse.Definite {
		b.Warn("boundary", "The likelihood is flat in some direction at its maximum, so some parameters are not determined "+
			"and their standard errors do not hold. Try fewer random effects.")
	}
	if d := f.quadratureError; d != nil && d.move > noticeableMove {
		advice := fmt.Sprintf("Set nodes: %d.", min(max(2*m.nodes, defaultNodes[m.q]), mostNodes[m.q]))
		if m.nodes == mostNodes[m.q] {
			advice = "The variance is too large for these clusters to be integrated accurately."
		}
		b.Warn("quadrature",
			"Doubling the nodes from %d to %d would move %s by about %s, which is %s of its standard error. %s",
			m.nodes, 2*m.nodes, d.name, content.Figure(d.change), content.Share(d.move), advice)
	}
}

func (f *Fit) describeBoundary() string {
	group := f.model.group.Name
	var zero, perfect []string
	for _, c := range f.components() {
		switch {
		case c.gradient != nil || math.IsNaN(c.estimate):
		case c.estimate == 0:
			zero = append(zero, c.name)
		default:
			perfect = append(perfect, fmt.Sprintf("%s is %+.0f", c.name, c.estimate))
		}
	}
	switch {
	case len(zero) == f.state.q:
		return fmt.Sprintf("The levels of %s differ no more than chance allows: the random effects have a variance of 0, "+
			"and this is the fit without them.", group)
	case len(zero) > 0:
		return fmt.Sprintf("The estimate of %s is 0, so the model fits as well without that effect.", content.List(zero))
	case len(perfect) > 0:
		return fmt.Sprintf("The estimate of %s: the data cannot tell these effects apart. Drop one, or make them "+
			"independent with ||.", content.List(perfect))
	}
	return "One random effect is estimated to be a combination of the others. Drop one, or make them independent with ||."
}
