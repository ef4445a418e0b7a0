package multilevel

import (
	"errors"
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// Why a computation does not apply to a mixed model. Package glmm uses the exported ones too.
const (
	ErrFrozen             = model.Unavailable("The model is frozen: its parameters were not estimated from these rows.")
	ErrGaussianDispersion = model.Unavailable(
		"A Gaussian model estimates its residual variance, so it cannot be overdispersed.")
	ErrBinaryDispersion = model.Unavailable("Binary data cannot show overdispersion: their mean fixes their variance.")
	ErrEffectPerRow     = model.Unavailable(
		"Each row has its own random effect, which already takes up any overdispersion.")
	ErrSparseCounts = model.Unavailable("The counts are too sparse to show any dispersion.")
	ErrNoLagLeft    = model.Unavailable(
		"The random effects account for every correlation that clusters of this size can show.")
	ErrOverflow    = model.Unavailable("The random effects vary so widely that responses drawn from the model overflow.")
	ErrNoFixed     = model.Unavailable("The model has no fixed effect that a cluster could change.")
	ErrNoCounts    = model.Unavailable("The responses are not whole counts, so the model expects no number of zeros.")
	ErrBinaryZeros = model.Unavailable(
		"The zeros of a binary response are fixed by its mean, so they cannot be in excess.")

	errInfiniteEstimates = model.Unavailable("Some estimates are infinite, so no term can be added to them.")
	errZerosFitted       = model.Unavailable("The model has a formula for its zeros, which fits their number.")
	errFreeDispersion    = model.Unavailable("The family estimates its dispersion, so there is no fixed one to test.")
	errNoMode            = model.Unavailable("At the given parameters these responses have no finite likelihood.")
	errNoSeries          = model.Unavailable("No grouping factor has levels with three or more rows at different times, " +
		"so serial correlation cannot be told from the random effects.")
)

// Why a test's p-value cannot be trusted.
const (
	TooFewCounts = "The counts are too few or too sparse for the test's reference distribution to hold."
	TooFewPairs  = "There are too few pairs of successive rows for the test's reference distribution to hold."
)

// Why a variance cannot be estimated. The first verb takes the name of the grouping factor.
const (
	OneLevel = "%s has only one level, so no variance between its levels can be estimated"
	OneRow   = "each level of %s has one row, so its variance cannot be told from the residual variance: drop the " +
		"random term"
	OneBinaryRow = "each level of %s has one binary response, which says nothing of a variance between levels: drop " +
		"the random term"
	FewRows = "the levels of %s have too few rows to tell %s from the residual variance: use fewer, or make them " +
		"independent with ||"
)

// The sentences on a fit at the boundary.
const (
	BoundaryNote = "An estimate on the boundary has no standard error, and an effect that does not vary has no " +
		"correlation."
	FlatLikelihood = "The likelihood is flat in some direction at its maximum, so some parameters are not determined " +
		"and their standard errors do not hold. Try fewer random effects."
)

// ErrCompleteSeparation is the failure of a model whose fixed effects predict every response.
var ErrCompleteSeparation = &model.Failure{Code: "separation", Message: "The fixed effects predict every response " +
	"exactly (complete separation), so no finite estimates exist. Drop or merge the terms that do so, or get more data."}

// ConstantWithinClusters is the failure of a binomial model in which no level of a factor has both outcomes.
func ConstantWithinClusters(group string) error {
	return &model.Failure{Code: "separation", Message: fmt.Sprintf("Within each level of %s the response is always the "+
		"same, so the random effects predict it exactly and their variance runs to infinity. Fit a GLM to one row for "+
		"each level.", group)}
}

// failure words a search that did not converge, and passes other errors on.
func (m *Prepared) failure(err error) error {
	if !errors.Is(err, optimize.ErrNotConverged) {
		return err
	}
	cause := "Try fewer random effects."
	switch {
	case m.parts[laplace.Zero].given || m.parts[laplace.Dispersion].given:
		cause = "Try fewer random effects, or fewer terms for the zeros or the dispersion."
	case m.kind == gaussian:
		cause = "The fixed and random effects may fit the response exactly, which leaves no residual variance."
	case m.bounded():
		cause = "This link allows only a linear predictor above 0, which normal effects do not respect. Try link: log."
	}
	return &model.Failure{
		Code:    "not_converged",
		Message: fmt.Sprintf("The likelihood reached no maximum in %d steps. %s", laplace.MostSteps, cause),
	}
}

// QuadratureError names the estimate that would change most with twice as many quadrature nodes.
type QuadratureError struct {
	Name         string
	Change, move float64 // in its own units, and in standard errors
}

// Consider takes an estimate's change if it is the largest so far.
func (q *QuadratureError) Consider(name string, change, se float64) {
	if move := math.Abs(change) / se; move > q.move {
		*q = QuadratureError{name, change, move}
	}
}

// Noticeable reports whether the quadrature is too coarse.
func (q *QuadratureError) Noticeable() bool { return q.move > 0.02 }

// Warn adds the warning "quadrature" where the change is noticeable. better is the number of nodes to advise.
func (q *QuadratureError) Warn(b *content.Builder, nodes, better int) {
	if !q.Noticeable() {
		return
	}
	advice := fmt.Sprintf("Set nodes: %d.", better)
	if better == nodes {
		advice = "The variance is too large for these clusters to be integrated accurately."
	}
	b.Warn("quadrature", "Doubling the nodes from %d to %d would move %s by about %s, which is %s of its standard "+
		"error. %s", nodes, 2*nodes, q.Name, content.Figure(q.Change), content.Share(q.move), advice)
}

func (f *Fit) warn(b *content.Builder) {
	infinite := func(part int) string { return content.List(f.estimates[part].InfiniteNames()) }
	if names := infinite(laplace.Mean); names != "" {
		b.Warn("separation", "No finite estimate exists for %s: some responses are predicted exactly. The other estimates "+
			"hold, and come from the other rows. Merge the levels concerned, or drop the term.", names)
	}
	if names := infinite(laplace.Zero); names != "" {
		b.Warn("separation", "No finite estimate exists for %s in the part for the zeros: some rows have no more zeros "+
			"than the family gives, or nothing else. The other estimates hold. Drop the term, or the part.", names)
	}
	if names := infinite(laplace.Dispersion); names != "" && f.parts[laplace.Dispersion].given {
		b.Warn("boundary", "No finite estimate exists for %s in the dispersion: φ runs to 0 or to infinity in some rows. "+
			"Drop the term from that formula.", names)
	} else if names != "" && f.phi() < 1 {
		b.Warn("boundary", "The estimate of φ is 0: given the random effects, the responses vary no more than the least "+
			"that this family allows. For counts, the poisson family gives the same fit.")
	} else if names != "" {
		b.Warn("boundary", "The estimate of φ runs to infinity, and the intercept with it. Try another family.")
	}
	if !f.warnSingular(b) && !f.inference.Definite {
		b.Warn("boundary", FlatLikelihood)
	}
	const usualNodes = 11
	f.coarse.Warn(b, f.settings.Nodes, min(max(2*f.settings.Nodes, usualNodes), f.settings.MostNodes))
}

// warnSingular names the components of each factor whose covariance matrix is singular.
func (f *Fit) warnSingular(b *content.Builder) (singular bool) {
	onBoundary := make([]bool, len(f.Groups))
	for v, e := range f.layout.Entries {
		factor := f.Effects[e.Row].Factor
		onBoundary[factor] = onBoundary[factor] || f.solution.Held[f.model.FirstEntry()+v]
	}
	for factor, group := range f.Groups {
		if !onBoundary[factor] {
			continue
		}
		var zero, perfect []string
		for _, c := range f.components() {
			switch {
			case c.factor != factor || c.gradient != nil || math.IsNaN(c.estimate):
			case c.estimate == 0:
				zero = append(zero, c.name)
			default:
				perfect = append(perfect, fmt.Sprintf("%s is %+.0f", c.name, c.estimate))
			}
		}
		b.Warn("boundary", "The fit is singular. %s The fixed effects and the checks still hold.",
			DescribeSingular(group.Name, zero, perfect))
		singular = true
	}
	return singular
}

// DescribeSingular says how a factor's covariance matrix is singular, from the names of the standard deviations
// that are 0 and from phrases on the correlations that are ±1.
func DescribeSingular(group string, zero, perfect []string) string {
	switch {
	case len(zero) > 0:
		return fmt.Sprintf("The estimate of %s is 0, so the model fits as well without that effect.", content.List(zero))
	case len(perfect) > 0:
		return fmt.Sprintf("The estimate of %s: the data cannot tell these effects apart. Drop one, or make them "+
			"independent with ||.", content.List(perfect))
	}
	return fmt.Sprintf("One random effect of %s is estimated to be a combination of the others. Drop one, or make them "+
		"independent with ||.", group)
}
