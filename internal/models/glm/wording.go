package glm

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
)

// The reasons why a fit has no distribution.
const (
	errQuasi        = model.Unavailable("A quasi-likelihood gives a mean and a variance, but no distribution.")
	errTweediePower = model.Unavailable("The Tweedie distribution is available only for powers " +
		"from 1 to 2, and for 0 and 3.")
	errNoDispersion = model.Unavailable("The model leaves no residual variation " +
		"from which to estimate its dispersion.")
	errFractionalCounts = model.Unavailable("With these weights the responses are not whole counts, " +
		"so they have no distribution.")
)

var errPhiUnbounded = &model.Failure{
	Code: "not_converged", Message: "The estimate of φ grows without bound: too few counts are above 0 to estimate it.",
}

var errPowerProfile = &model.Failure{
	Code: "not_converged", Message: "The likelihood of the power cannot be maximized: too little variation is left " +
		"around the fitted means, or the model cannot be fitted at other powers.",
}

// notConverged explains a solver's error.
func (m *Model) notConverged(err error, iterations int) error {
	if errors.Is(err, errNoStart) {
		return &model.Failure{Code: "not_converged", Message: fmt.Sprintf(
			`No starting values were found at which the %s link gives every row a mean that the %s family allows. `+
				`Give some with "start", or choose another link.`, m.link, m.family.Name)}
	}
	return &model.Failure{Code: "not_converged", Message: fmt.Sprintf(
		`The fit did not converge in %d iterations. Look for extreme values of the covariates, try another link, `+
			`or give better starting values with "start".`, iterations)}
}

func (f *Fit) warn(b *content.Builder) {
	model.WarnAliased(b, f.rows.Names, f.aliased)
	f.warnSeparation(b)
	if f.family.FreeDispersion() && !f.frozen && model.FitsExactly(f) {
		b.Warn("exact_fit", "The model fits every row exactly, so its dispersion, standard errors and p-values mean nothing.")
	}
	if len(f.onBoundary) > 0 {
		b.Warn("boundary", "The estimate lies on the boundary: under the %s link the fitted mean of %s (such as row %s) is "+
			"at the end of its range. Standard errors and tests do not hold there; consider the %s link.",
			f.link, content.Plural(len(f.onBoundary), "row"), f.rows.ID(f.onBoundary[0]), f.family.UsualLink())
	}
	switch power, _ := f.compoundPower(); {
	case !f.freePower || f.frozen:
	case power < leastPower+1e-6:
		b.Warn("boundary", "The estimate of the power is at %g, the lower end of its range, as happens when the responses "+
			"are multiples of one amount. Use quasipoisson or a family for counts.", leastPower)
	case power > mostPower-1e-6:
		b.Warn("boundary", "The estimate of the power is at %g, the upper end of its range. Use gamma, or a stated power "+
			"above 2.", mostPower)
	}
	if f.family.IsNegativeBinomial() && f.family.Phi() == 0 && !f.frozen {
		b.Warn("boundary", "The estimate of φ is 0: the counts vary no more than a Poisson model allows, and this is its "+
			"fit.")
	}
}

func (f *Fit) warnSeparation(b *content.Builder) {
	names := f.Estimates().InfiniteNames()
	if names == nil {
		return
	}
	subject := "The estimate of %s runs"
	if len(names) > 1 {
		subject = "The estimates of %s run"
	}
	b.Warn("separation", subject+" to infinity, to fit %s exactly (such as row %s), as happens when a level has no "+
		"events. Other estimates and the fitted means stand. Merge sparse levels, or leave those rows out.",
		content.List(names), content.Plural(len(f.separated), "row"), f.rows.ID(f.separated[0]))
}

// completeSeparation explains a fit in which every row is fitted perfectly.
func (m *Model) completeSeparation(columns []int) error {
	response := m.rows.ResponseName.Value
	if mean, _ := m.average(); mean <= 0 || mean == 1 {
		return &model.Failure{Code: "separation", Message: fmt.Sprintf(
			"%s has the same outcome in every row, so the estimates run to infinity.", response)}
	}
	var names []string
	for _, term := range m.rows.Terms {
		if !slices.ContainsFunc(term.Columns, func(j int) bool { return slices.Contains(columns, j) }) {
			continue
		}
		if names = append(names, term.Label); len(term.Columns) == 1 && m.separates(m.rows.X.Column(term.Columns[0])) {
			names = []string{term.Label}
			break
		}
	}
	cause := content.List(names)
	if len(names) > 1 {
		cause = "a combination of " + cause
	}
	return &model.Failure{Code: "separation", Message: fmt.Sprintf(
		"Complete separation: %s predicts %s perfectly, so the estimates run to infinity. "+
			"Check that no covariate is derived from the outcome, or fit fewer terms.", cause, response)}
}

// percentHint ends the error about given predictions of a proportion that lie between 0 and 100.
func (m *Model) percentHint() string {
	given := m.rows.Predicted
	if given == nil || m.family.Support != family.Proportions || slices.Min(given) < 0 || slices.Max(given) > 100 {
		return ""
	}
	return fmt.Sprintf("; if these are percentages, write predicted: (%s) / 100", m.rows.Recipe.Predicted.Value)
}
