package catalog_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

// votesOf audits one model of some rows, and lists the votes by check.
func votesOf(t *testing.T, model, rows string) map[string]result.Check {
	checks := map[string]result.Check{}
	for _, c := range audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {"+model+"}}",
		audittest.Files{"d.csv": rows}).Checks {
		checks[c.Name] = c
	}
	return checks
}

// A rate with an offset or with weights, and trials in cbind() or as weights, are one model each. The data have
// slight faults, so that the p-values are of all sizes.
func TestEquivalentFormsGetTheSameVotes(t *testing.T) {
	const counts, rates = "formula: y ~ x + z + offset(log(e))", "formula: y / e ~ x + z, weights: e"
	const frozen = ", coefficients: {(Intercept): -0.4, x: 0.4, z: 0.3}"
	const trials, shares = `formula: "cbind(k, n - k) ~ x + z"`, "formula: k / n ~ x + z, weights: n"
	for seed := range uint64(2) {
		rng := rand.New(rand.NewPCG(seed, 1))
		rows := audittest.Rows("x,z,e,y,n,k", 150, func(int) []float64 {
			x, z, e, n, k := rng.NormFloat64(), rng.Float64(), math.Exp(1+rng.NormFloat64()), 2+rng.IntN(12), 0.0
			eta := -0.5 + 0.4*x + 0.08*x*x + 0.3*z + 0.2*rng.NormFloat64()
			for range n {
				k += math.Floor(rng.Float64() + 1/(1+math.Exp(-eta)))
			}
			return []float64{x, z, e, family.DrawPoisson(rng, math.Pow(e, 0.9)*math.Exp(eta)), float64(n), k}
		})
		for _, forms := range [][3]string{
			{counts, rates, "poisson"}, {counts, rates, "quasipoisson"}, {counts + frozen, rates + frozen, "poisson"},
			{trials, shares, "binomial"}, {trials, shares, "quasibinomial"}, {trials + frozen, shares + frozen, "binomial"},
		} {
			first, second := votesOf(t, forms[0]+", family: "+forms[2], rows), votesOf(t, forms[1]+", family: "+forms[2], rows)
			for name, a := range first {
				b, what := second[name], forms[1]+", "+forms[2]+": "+name
				if a.Verdict != b.Verdict || len(a.Votes) != len(b.Votes) {
					t.Errorf("%s: %s with %d votes, or %s with %d", what, a.Verdict, len(a.Votes), b.Verdict, len(b.Votes))
					continue
				}
				for k, vote := range a.Votes {
					audittest.Near(t, what+" "+vote.Name, float64(b.Votes[k].P), float64(vote.P), 1e-4)
				}
			}
		}
	}
}

func TestExtremeUnitsAreExactOrRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	files := audittest.Files{"d.csv": audittest.Rows("x,y,g", 60, func(i int) []float64 {
		x := rng.NormFloat64()
		return []float64{x, math.Exp(0.5*x + 0.3*rng.NormFloat64() + 0.2*float64(i%6)), float64(i % 6)}
	})}
	for _, formula := range []string{"y ~ u", "y ~ u + (1 | g)", "Surv(y) ~ u"} {
		fit := func(scale string) result.Model {
			return audittest.Run(t, "data: {d: {path: d.csv, derive: {u: x * "+scale+"}}}\nmodels: {m: {formula: '"+formula+
				"'}}\nchecks: []", files).Models[0]
		}
		want := audittest.Cell(t, fit("1").Content, "coefficients", "u", "statistic")
		for _, scale := range []string{"1e-145", "1e145"} {
			audittest.Near(t, formula+scale, audittest.Cell(t, fit(scale).Content, "coefficients", "u", "statistic"), want, 1e-6)
		}
		for _, scale := range []string{"1e-160", "1e160", "1e200"} {
			if m := fit(scale); m.Status != result.StatusFailed || !strings.Contains(m.Error, "Change the units") {
				t.Errorf("%s at %s: %s %s", formula, scale, m.Status, m.Error)
			}
		}
	}
}
