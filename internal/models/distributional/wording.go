package distributional

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

const (
	errWeighted = model.Unavailable("The weights multiply the log-likelihood, so a row is no single draw from its " +
		`distribution. If they count repeated rows, give them as "frequency".`)
	errZerosOnBoundary = model.Unavailable("An estimate in the zero part runs to infinity, where score tests " +
		"do not hold.")
	errSaturated          = model.Unavailable("The model has a parameter for every row, so nothing is left to test.")
	errNoNegativeBinomial = model.Unavailable("The negative binomial model, against which the counts are tested, " +
		"did not converge.")
)

var (
	errExactFit = &model.Failure{Code: "exact_fit", Message: "The formula fits every row exactly, so no variation is " +
		"left from which to estimate the dispersion."}
	errDispersionVanishes = &model.Failure{Code: "not_converged", Message: "The fit did not converge, most likely " +
		"because the dispersion of some rows goes to 0, where the likelihood has no bound. That happens when the " +
		"dispersion formula singles out rows that the mean fits exactly, such as a level with one row or with equal " +
		"responses. Merge such levels, or use fewer terms."}
)

// By family, what to do instead of a formula for the zeros or the dispersion.
var (
	zeroHints = map[string]string{
		"gamma": "; for amounts with zeros use family: tweedie", "tweedie": ", which has zeros of its own",
		"beta": "; for proportions with zeros use family: quasibinomial", "quasipoisson": ", which has no likelihood",
	}
	dispersionHints = map[string]string{
		"poisson": ", whose mean fixes its variance", "binomial": ", whose mean fixes its variance",
		"quasipoisson":  "; negative_binomial_linear has the same variance function",
		"quasibinomial": "; beta has the same variance function",
	}
)

var (
	meanNotes = [...]string{
		inflated: "These describe the counts that are not structural zeros.",
		hurdle:   "These describe the counts above 0, through the mean that they would have without truncation.",
	}
	zeroNotes = [...]string{
		inflated: "These are on the logit of the chance of a structural zero.",
		hurdle:   "These are on the logit of the chance of a zero. pscl's hurdle() has the other sign.",
	}
	phiMeanings = map[string]string{
		"gaussian": "φ is the variance", "gamma": "the variance is φμ²", "negative_binomial": "the variance is μ + φμ²",
		"negative_binomial_linear": "the variance is μ + φμ", "beta": "the precision is 1/φ",
	}
	phiLabels = map[string]string{
		"gaussian": "Dispersion", "gamma": "Dispersion", "negative_binomial": "φ in μ + φμ²",
		"negative_binomial_linear": "φ in μ + φμ", "beta": "φ, the inverse of the precision",
	}
)

// checkEstimable returns a *model.Failure where the response alone shows that no estimate exists.
func (m *Model) checkEstimable() error {
	name := m.rows.ResponseName.Value
	if ends := m.rowsAtEnds(); len(ends) > 0 {
		return &model.Failure{Code: "boundary", Message: m.describeEnds(ends) + " Use family: quasibinomial, which " +
			"allows them. Or, if they come from rounding, move them inwards, as with (y·(n − 1) + 0.5)/n."}
	}
	switch largest := slices.Max(m.y); {
	case !m.family.isCount():
	case largest == 0:
		return &model.Failure{Code: "separation", Message: name + " is 0 in every row, so the estimates run to infinity."}
	case largest == 1 && m.zeros != unchanged:
		return &model.Failure{Code: "separation", Message: name + " is never above 1, so nothing describes the counts " +
			"apart from their zeros. Use family: binomial."}
	}
	return nil
}

// rowsAtEnds lists the rows of a beta response that are exactly 0 or 1.
func (m *Model) rowsAtEnds() (rows []int) {
	for row, y := range m.y {
		if m.family.isBeta() && (y == 0 || y == 1) && !m.rows.Repeats(row) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (m *Model) describeEnds(rows []int) string {
	return fmt.Sprintf("%s is exactly 0 or 1 in %s (such as row %s), but a beta response lies strictly between 0 and 1.",
		m.rows.ResponseName.Value, content.Plural(len(rows), "row"), m.rows.ID(rows[0]))
}

func (f *Fit) warn(b *content.Builder) {
	m := f.model
	if ends := m.rowsAtEnds(); len(ends) > 0 {
		b.Warn("boundary", "%s Those rows have no likelihood and no quantile residual.", m.describeEnds(ends))
	}
	cause := "That happens when a level has only zeros."
	if m.zeros == hurdle {
		cause = "That happens when a level has no count above 1."
	}
	if !m.family.isCount() {
		cause = "The data do not determine them."
	}
	f.WarnInfinite(b, 0, "", cause+" Other estimates and the fitted means stand. Merge sparse levels.")
	if m.zeros != unchanged {
		f.warnZeros(b)
	}
	if m.family.hasDispersion {
		f.warnDispersion(b)
	}
}

func (f *Fit) warnZeros(b *content.Builder) {
	const vanishing = -10 // a logit
	m, z := f.model, f.model.zeroIndex()
	switch {
	case f.EstimatesOf(z).Infinite == nil:
	case slices.Max(f.Predictor(z)) > vanishing:
		f.WarnInfinite(b, z, " in the zero part", "The chance of a zero goes to 0 or 1 in some rows, as happens when a "+
			"level has only zeros, or none beyond those of its counts. The fitted probabilities stand. Merge sparse "+
			"levels, or use fewer terms there.")
	case m.zeros == hurdle:
		b.Warn("boundary", "The chance of a zero goes to 0, since no count is 0. The coefficients of the counts stand, "+
			"and are those of a zero-truncated model.")
	default:
		b.Warn("boundary", "The chance of a structural zero goes to 0: the data have no more zeros than the %s family "+
			`gives, and this is that model's fit. Leave out "zero", or use "hurdle" for too few zeros.`, m.family.name)
	}
}

func (f *Fit) warnDispersion(b *content.Builder) {
	m, e := f.model, f.EstimatesOf(dispersionIndex)
	switch {
	case e.Infinite == nil:
	case !m.hasConstantPhi() && slices.Max(f.Predictor(dispersionIndex)) > math.Log(1e-4):
		b.Warn("boundary", "In the dispersion part, %s cannot be estimated, since φ goes to 0 or to infinity in some "+
			"rows. At 0 their counts vary no more than a Poisson model allows. Use fewer terms there.",
			content.List(e.InfiniteNames()))
	case f.Predictor(dispersionIndex)[0] < 0:
		b.Warn("boundary", "The estimate of φ is 0, so θ = 1/φ goes to infinity: the counts vary no more than a Poisson "+
			"model allows, and this is its fit. Use family: poisson.")
	default:
		b.Warn("boundary", "The estimate of φ goes to infinity, where the counts above 0 follow the logarithmic series "+
			"and their untruncated mean goes to 0. The fitted probabilities stand. Try the other negative binomial family.")
	}
}
