package standardized_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

var replicates = flag.Int("replicates", 20, "data sets for each design; docs/validation.md uses 300")

// row has one row's covariates, its linear predictor, and its cluster's standard normal effect.
type row struct {
	*rand.Rand
	eta, weight, effect float64
}

// design draws a correct model's data. The covariates are normal, lognormal with an SD of 1 on the log scale,
// binary with a share of 0.15, and a factor with two small levels.
type design struct {
	name          string
	rows, cluster int
	model         string // the keys after the formula's fixed terms
	y             func(r row) float64
	dropout       bool
}

func gaussian(r row) float64 { return r.eta + r.NormFloat64() }

func gamma(shape float64) func(r row) float64 {
	return func(r row) float64 { return math.Exp(r.eta) * family.DrawGamma(r.Rand, shape) / shape }
}

func poisson(level float64) func(r row) float64 {
	return func(r row) float64 { return family.DrawPoisson(r.Rand, math.Exp(level+r.eta)) }
}

// tripled has three times the Poisson variance.
func tripled(level float64) func(r row) float64 {
	return func(r row) float64 {
		return family.DrawPoisson(r.Rand, 2*family.DrawGamma(r.Rand, math.Exp(level+r.eta)/2))
	}
}

func mixed(r row) float64 { return r.eta + r.effect + r.NormFloat64() }

func mixedPoisson(level float64) func(r row) float64 {
	return func(r row) float64 { return family.DrawPoisson(r.Rand, math.Exp(level+r.eta+r.effect/2)) }
}

var designs = []design{
	{name: "gaussian, 30 rows", rows: 30, model: `"`, y: gaussian},
	{name: "gaussian, 200 rows", rows: 200, model: `"`, y: gaussian},
	{name: "weights", rows: 100, model: `", weights: w`, y: func(r row) float64 {
		return r.eta + r.NormFloat64()/math.Sqrt(r.weight)
	}},
	{name: "frozen", rows: 100, model: `", coefficients: {(Intercept): 0, x: 0.4, s: 0.05, g: 0.3, fb: 0, fc: 0, fd: 0}`,
		y: gaussian},
	{name: "25 clusters", rows: 250, cluster: 10, model: `", cluster: id`, y: mixed},
	{name: "gamma, 30 rows", rows: 30, model: `", family: gamma, link: log`, y: gamma(3)},
	{name: "gamma, shape 0.7", rows: 200, model: `", family: gamma, link: log`, y: gamma(0.7)},
	{name: "poisson, 30 rows", rows: 30, model: `", family: poisson`, y: poisson(2.5)},
	{name: "sparse counts", rows: 300, model: `", family: poisson`, y: poisson(-2)},
	{name: "quasi-poisson", rows: 200, model: `", family: quasipoisson`, y: tripled(1.5)},
	{name: "sparse quasi-poisson", rows: 300, model: `", family: quasipoisson`, y: tripled(0)},
	{name: "negative binomial", rows: 100, model: `", family: negative_binomial`, y: func(r row) float64 {
		return family.DrawPoisson(r.Rand, 3*gamma(1.5)(r))
	}},
	{name: "rare events of 20 trials", rows: 100, model: `", family: binomial, weights: 20 + 0 * w`,
		y: func(r row) float64 {
			return family.DrawBinomial(r.Rand, 20, 1/(1+math.Exp(3.5-r.eta))) / 20
		}},
	{name: "mixed, pairs", rows: 120, cluster: 2, model: ` + (1 | id)"`, y: mixed},
	{name: "mixed, 10 clusters", rows: 80, cluster: 8, model: ` + (1 | id)"`, y: mixed},
	{name: "mixed, dropout", rows: 600, cluster: 5, model: ` + t + (1 | id)"`, y: mixed, dropout: true},
	{name: "mixed, sparse counts", rows: 200, cluster: 5, model: ` + (1 | id)", family: poisson`, y: mixedPoisson(-1)},
	{name: "mixed counts, dropout", rows: 400, cluster: 5, model: ` + t + (1 | id)", family: poisson`,
		y: mixedPoisson(0.5), dropout: true},
}

func (d design) draw(rng *rand.Rand) audittest.Files {
	var text strings.Builder
	text.WriteString("y,x,s,g,f,w,id,t\n")
	r, size, left := row{Rand: rng}, max(d.cluster, 1), false
	var shared float64
	for i := range d.rows {
		if i%size == 0 {
			r.effect, shared, left = rng.NormFloat64(), rng.NormFloat64(), false
		}
		x, s, g := (shared+rng.NormFloat64())/math.Sqrt2, math.Exp(rng.NormFloat64()), 0.0
		if i == 1 || rng.Float64() < 0.15 {
			g = 1
		}
		level := "aaaaaaaaaaabbbbbbccd"[rng.IntN(20)]
		if i < 4 {
			level = "abcd"[i]
		}
		r.eta, r.weight = 0.4*x+0.05*s+0.3*g, math.Exp(rng.NormFloat64())
		if y := d.y(r); !left {
			fmt.Fprintf(&text, "%g,%g,%g,%g,%c,%g,%d,%d\n", y, x, s, g, level, r.weight, i/size, i%size)
			left = d.dropout && rng.Float64() < 1/(1+math.Exp(3-min(y, 4)))
		}
	}
	return audittest.Files{"d.csv": text.String()}
}

// Each check is counted at 5%, and at the 0.5% that it might get in a whole audit.
func TestCorrectModelsKeepTheLevel(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for _, d := range designs {
		t.Run(d.name, func(t *testing.T) {
			checks := "variance, distribution, outliers"
			if strings.Contains(d.model, "|") {
				checks += ", random_slopes"
			}
			spec := fmt.Sprintf("data: {d: {path: d.csv}}\nchecks: [%s]\n"+
				`models: {m: {formula: "y ~ x + s + g + f%s}}`, checks, d.model)
			counts := map[string][3]int{}
			rate := audittest.Rate(t, *replicates, func(rng *rand.Rand) (rejects bool) {
				for _, c := range audittest.Run(t, spec, d.draw(rng)).Checks {
					p := 1.0
					for _, vote := range c.Votes {
						p, rejects = min(p, float64(vote.P)*float64(len(c.Votes))), rejects || vote.Verdict != result.Pass
					}
					count := counts[c.Check]
					for k, happens := range []bool{len(c.Votes) > 0, p <= 0.05, p <= 0.005} {
						if happens {
							count[k]++
						}
					}
					counts[c.Check] = count
				}
				return rejects
			})
			line := fmt.Sprintf("%-26s all %4.1f%%", d.name, 100*rate)
			for _, name := range slices.Sorted(maps.Keys(counts)) {
				line += fmt.Sprintf("  %s %v", name, counts[name])
			}
			if t.Log(line); rate > 0.05+3*math.Sqrt(0.05*0.95/float64(*replicates)) {
				t.Error("too many false alarms")
			}
		})
	}
}
