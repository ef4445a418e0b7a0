package glmm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

const errShortSeries = model.Unavailable("The series is too short, or too even, to show any correlation.")

// Why a test's p-value cannot be trusted. The verbs take the name of the grouping factor.
const (
	tiedTimes      = "Many levels of %s share their time, so they form no single series."
	shortClusters  = "No level of %s has more than two rows, so serial correlation cannot be told from the random effects."
	tooFewClusters = "The test takes each level of %s as one unit, and with only %d it cannot reject any model; it " +
		"needs at least %d."
)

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
		b.Warn("boundary", multilevel.FlatLikelihood)
	}
	f.quadratureError.Warn(b, m.nodes, min(max(2*m.nodes, defaultNodes[m.q]), mostNodes[m.q]))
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
	if len(zero) == f.state.q {
		return fmt.Sprintf("The levels of %s differ no more than chance allows: the estimate of %s is 0, and this is the "+
			"fit without random effects.", group, content.List(zero))
	}
	return multilevel.DescribeSingular(group, zero, perfect)
}
