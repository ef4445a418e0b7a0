package calibration

import (
	"math"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// comparison is actual beside expected, by row, on the scale of totals: w·y and w·μ. A Cox model's events are
// compared as Poisson counts.
type comparison struct {
	exposure.Totals
	rows             *frame.Frame
	family           family.Family
	weight, variance []float64 // w, and the variance of w·y under the model
	cluster          []int32   // nil where rows are independent

	// exact says that the totals are whole counts whose distribution is known.
	exact bool
	// binary says that each row is one event or none, so that rows cannot be overdispersed.
	binary bool
	// ownDispersion says that the dispersion in variance may have been estimated from these rows' errors.
	ownDispersion bool
	dispersionDF  float64    // of the dispersion in variance; +Inf where it is known
	estimation    estimation // nil for a frozen model
	// dependent takes the place of cluster where there are too few independent clusters. It gives the model's own
	// variance of Σ multiplier·w·y in each group, with its degrees of freedom. Nil multipliers are 1.
	dependent func(groups []int32, count int, multipliers []float64) (variances, df []float64)
}

// estimation gives, for each group below count, the variance that the training fit's error gives to
// Σ multiplier·w·μ. Nil multipliers are 1.
type estimation func(groups []int32, count int, multipliers []float64) []float64

// total sums a group of rows.
type total struct {
	name                                     string
	rows, weight, exposure, actual, expected float64
	// modelled is the variance of actual under the model, and estimation that of expected.
	modelled, estimation float64
	// dispersion multiplies modelled, and has df degrees of freedom.
	dispersion, df float64
	// z is a deviate that is standard normal, or t on df degrees of freedom. It and p are NaN without a test.
	z, p float64
}

// totals sums and tests the rows by group. A row whose group is not among the names is left out. A single
// group takes from its parts, which are otherwise nil, whether counts are overdispersed.
func (c *comparison) totals(names []string, groups []int32, parts []total) []total {
	totals := c.sums(names, groups)
	c.setDispersions(totals, groups, parts)
	if c.estimation != nil {
		for g, variance := range c.estimation(groups, len(names), nil) {
			totals[g].estimation = variance
		}
	}
	means, variances := c.smallCounts(totals, groups)
	for g := range totals {
		t := &totals[g]
		switch {
		case !(t.modelled > 0):
			t.z, t.p = math.NaN(), math.NaN()
		case means[g] != nil:
			t.conclude(c.family, exactDeviate(t, means[g], variances[g]))
		default:
			t.conclude(c.family, t.rootDeviance(c.family))
		}
	}
	return totals
}

func (c *comparison) sums(names []string, groups []int32) []total {
	totals := make([]total, len(names)+1)
	for row, group := range groups {
		t := &totals[min(int(group), len(names))]
		t.rows, t.weight, t.exposure = t.rows+1, t.weight+c.weight[row], t.exposure+c.Exposure[row]
		t.actual, t.expected, t.modelled = t.actual+c.Actual[row], t.expected+c.Expected[row], t.modelled+c.variance[row]
	}
	for g, name := range names {
		totals[g].name, totals[g].dispersion, totals[g].df = name, 1, c.dispersionDF
	}
	return totals[:len(names)]
}

// smallCounts gathers the rows' means and variances for the groups that need exact tails. Above a variance of
// 1,000 the signed root deviance is as good.
func (c *comparison) smallCounts(totals []total, groups []int32) (means, variances [][]float64) {
	const largeVariance = 1000
	means, variances = make([][]float64, len(totals)), make([][]float64, len(totals))
	for row, g := range groups {
		if c.exact && int(g) < len(totals) && totals[g].dispersion == 1 && totals[g].modelled < largeVariance {
			means[g], variances[g] = append(means[g], c.Expected[row]), append(variances[g], c.variance[row])
		}
	}
	return means, variances
}

// exactDeviate is the normal score of the smaller tail, P(X ≤ actual) or P(X ≥ actual); 0 where that is over ½.
func exactDeviate(t *total, means, variances []float64) float64 {
	switch count := math.Round(t.actual); {
	case math.Abs(count-t.expected) < 1e-9:
		return 0
	case count > t.expected:
		return max(dist.CountSumScore(count-0.5, means, variances), 0)
	default:
		return min(dist.CountSumScore(count+0.5, means, variances), 0)
	}
}

// rootDeviance is the signed root of the deviance between the group's actual and expected means. It is scaled to
// equal (actual − expected)/√variance where the two are close, and is nearer to normal where they are not.
func (t *total) rootDeviance(f family.Family) float64 {
	const rounding = 1e-12
	if math.Abs(t.actual-t.expected) <= rounding*math.Abs(t.expected) {
		return 0
	}
	y, mu := t.actual/t.weight, t.expected/t.weight
	if f.Support == family.Proportions {
		y, mu = min(y, 1), min(mu, 1-certain)
	}
	squared := f.Deviance(y, mu, 1-mu) * f.Variance(mu, 1-mu) / (t.modelled * t.dispersion)
	return math.Copysign(t.weight*math.Sqrt(squared), t.actual-t.expected)
}

// conclude sets z and p from a deviate that takes the expected total as known.
//
// An uncertain expected count makes the actual one negative binomial, so the deviate shrinks by the root of the
// ratio of that deviance to the Poisson's. This is the likelihood ratio test between the training and the new
// counts, which holds also where the training data had one event or none.
func (t *total) conclude(f family.Family, deviate float64) {
	if added := t.estimation / (t.modelled * t.dispersion); t.estimation != 0 && deviate != 0 {
		actual, expected := t.actual, t.expected
		if f.Support == family.Proportions && expected > t.weight/2 {
			actual, expected = max(t.weight-actual, 0), t.weight-expected
		}
		ratio := 1 / (1 + added)
		if f.Support != family.Reals && math.Abs(actual/expected-1) > 1e-4 {
			ratio = family.NegativeBinomial{Phi: added / expected}.Deviance(actual, expected, 0) /
				family.Poisson.Deviance(actual, expected, 0)
		}
		deviate *= math.Sqrt(ratio)
	}
	if t.z, t.p = math.NaN(), math.NaN(); t.df >= 1 && !math.IsNaN(deviate) {
		t.z, t.p = deviate, dist.TTwoSided(deviate, t.df)
	}
}

// worst finds the most significant group, with Bonferroni's allowance for their number.
func (c *comparison) worst(totals []total) (worst total, p float64, tested bool) {
	const fewestRows = 5 // of a continuous response, whose distribution is seldom exactly the model's
	single := c.rows.Weights == nil && c.family.Support != family.Counts && c.family.Support != family.Proportions
	count := 0.0
	for _, t := range totals {
		if math.IsNaN(t.p) || single && t.rows < fewestRows {
			continue
		}
		if count++; count == 1 || t.p < worst.p || t.p == worst.p && math.Abs(t.z) > math.Abs(worst.z) {
			worst = t
		}
	}
	return worst, min(count*worst.p, 1), count > 0 && len(totals) > 1
}

// relativeError is actual − expected on a scale that a reader can judge.
func (c *comparison) relativeError(t total) float64 {
	scale := t.expected
	switch c.family.Support {
	case family.Proportions:
		scale = max(min(t.expected, t.weight-t.expected), certain)
	case family.Reals:
		scale = math.Sqrt(t.modelled * t.weight)
	}
	return (t.actual - t.expected) / scale
}

// interval is a 95% range for the mean of a total's actual, without the training fit's error. For a response that
// cannot be negative it is the score interval with a variance in proportion to the mean, so it stays above 0.
func (c *comparison) interval(t total) (low, high float64) {
	z, variance := dist.NormalQuantile(0.975), t.modelled*t.dispersion
	if c.family.Support == family.Reals || !(t.expected > 0) {
		return t.actual - z*math.Sqrt(variance), t.actual + z*math.Sqrt(variance)
	}
	k := z * z * variance / t.expected
	centre, half := t.actual+k/2, math.Sqrt(k*t.actual+k*k/4)
	if c.family.Support == family.Proportions {
		return centre - half, min(centre+half, t.weight)
	}
	return centre - half, centre + half
}
