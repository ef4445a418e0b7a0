package added_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// row has a normal x, a lognormal z, a factor f with two small levels, a cluster id of five rows and a weight.
type row struct {
	x, z, w, y, dead float64
	f                string
	id               int
}

type scenario struct {
	name, keys string
	rows       int
	clusterSD  float64
	draw       func(r *row, eta float64, rng *rand.Rand)
}

func gaussian(r *row, eta float64, rng *rand.Rand) { r.y = eta + rng.NormFloat64() }

func poisson(level float64) func(*row, float64, *rand.Rand) {
	return func(r *row, eta float64, rng *rand.Rand) {
		r.y = distuv.Poisson{Lambda: math.Exp(level + eta), Src: rng}.Rand()
	}
}

func logistic(level float64) func(*row, float64, *rand.Rand) {
	return func(r *row, eta float64, rng *rand.Rand) {
		r.y = distuv.Bernoulli{P: 1 / (1 + math.Exp(-level-eta)), Src: rng}.Rand()
	}
}

func survival(r *row, eta float64, rng *rand.Rand) {
	r.y, r.dead = rng.ExpFloat64()/math.Exp(eta), 1
	if end := rng.ExpFloat64() / 0.4; end < r.y {
		r.y, r.dead = end, 0
	}
}

func (s scenario) generate(rng *rand.Rand, fault func(r row) float64) []row {
	rows, shared := make([]row, s.rows), 0.0
	for i := range rows {
		if i%5 == 0 {
			shared = s.clusterSD * rng.NormFloat64()
		}
		r := row{x: rng.NormFloat64(), z: math.Exp(rng.NormFloat64()), w: math.Exp(rng.NormFloat64()), id: i / 5}
		r.f = string("aaaaaabbbbbbccd"[i%15])
		s.draw(&r, 0.4*r.x+shared+fault(r), rng)
		rows[i] = r
	}
	return rows
}

func csv(rows []row) audittest.Files {
	var b strings.Builder
	b.WriteString("y,dead,x,z,f,id,w\n")
	for _, r := range rows {
		fmt.Fprintf(&b, "%g,%g,%g,%g,%s,%d,%g\n", r.y, r.dead, r.x, r.z, r.f, r.id, r.w)
	}
	return audittest.Files{"d.csv": b.String()}
}

func (s scenario) audit(t *testing.T, rows []row, more ...string) []result.Check {
	t.Helper()
	checks := strings.Join(append([]string{"form", "interactions"}, more...), ", ")
	return audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {"+s.keys+"}}\nchecks: ["+checks+"]",
		csv(rows)).Checks
}

func (s scenario) rate(t *testing.T, replicates int, fault func(row) float64) float64 {
	return audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
		return slices.ContainsFunc(s.audit(t, s.generate(rng, fault)), func(c result.Check) bool {
			return c.Verdict == result.Fail || c.Verdict == result.Warn
		})
	})
}

const (
	plain = "formula: y ~ x + z + f"
	cox   = "formula: 'Surv(y, dead) ~ x + z + f'"
	mixed = "formula: y ~ x + z + f + (1 | id)"
)

func none(row) float64 { return 0 }

func TestSizeOnAwkwardDesigns(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	const replicates = 50 // at 5%, 8 or more are rejected one time in 300
	total := 0.0
	designs := []scenario{
		{"Gaussian, 30 rows", plain, 30, 0, gaussian},
		{"logistic, 30 rows", plain + ", family: binomial", 30, 0, logistic(0)},
		{"Cox, 30 rows", cox, 30, 0, survival},
		{"sparse counts", plain + ", family: poisson", 200, 0, poisson(-2.3)},
		{"rare events", plain + ", family: binomial", 400, 0, logistic(-3.3)},
		{"overdispersed counts", plain + ", family: poisson", 150, 0, func(r *row, eta float64, rng *rand.Rand) {
			r.y = 3 * distuv.Poisson{Lambda: math.Exp(1 + eta), Src: rng}.Rand()
		}},
		{"sampling weights", cox + ", weights: w", 150, 0, survival},
		{"20 clusters", plain + ", family: poisson, cluster: id", 100, 0.5, poisson(1)},
		{"mixed", mixed, 60, 0.7, gaussian},
	}
	for _, s := range designs {
		size := s.rate(t, replicates, none)
		t.Logf("%s: %.2f", s.name, size)
		if total += size / float64(len(designs)); size > 0.15 {
			t.Errorf("%s: rejects %.2f of correct models", s.name, size)
		}
	}
	if total > 0.07 {
		t.Errorf("rejects %.3f of all correct models", total)
	}
}

func TestPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	curve := func(r row) float64 { return -0.45 * r.x * r.x }
	interaction := func(r row) float64 { return map[string]float64{"a": 0.5, "b": -0.5}[r.f] * r.x }
	for _, s := range []scenario{
		{"Gaussian", plain, 200, 0, gaussian},
		{"logistic", plain + ", family: binomial", 800, 0, logistic(0)},
		{"Cox", cox, 300, 0, survival},
		{"clusters", plain + ", family: poisson, cluster: id", 400, 0.3, poisson(1)},
		{"mixed", mixed + ", family: poisson", 150, 0.4, poisson(1)},
	} {
		for _, fault := range []func(row) float64{curve, interaction} {
			if power := s.rate(t, 10, fault); power < 0.8 {
				t.Errorf("%s: finds the fault in %.2f", s.name, power)
			}
		}
	}
}

// A curve of the size that a pass calls detectable is caught about four times in five, at the level of a default audit.
func TestDetectableEffectHasItsPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	s := scenario{"", "formula: y ~ x + z", 120, 0, gaussian}
	const level = 0.05 / 17 // Pass.Votes for two terms
	c := s.audit(t, s.generate(rand.New(rand.NewPCG(1, 2)), none))[1]
	if !strings.Contains(c.Summary, "could have been missed") {
		t.Errorf("the pass does not say what it could have missed: %s", c.Summary)
	}
	// For a normal model the change in η is √(λ/n) residual SDs, where a t test on 116 df has 80% power at λ ≈ 15.
	effect, statistic := audittest.Cell(t, c.Content, "tests", "x:z", "effect"),
		audittest.Cell(t, c.Content, "tests", "x:z", "statistic")
	lambda := statistic * math.Pow(audittest.Value(t, c.Content, "detectable")/effect, 2)
	critical := distuv.StudentsT{Sigma: 1, Nu: 116}.Quantile(1 - level/2)
	power := audittest.Rate(t, 4000, func(rng *rand.Rand) bool {
		return (math.Sqrt(lambda)+rng.NormFloat64())/math.Sqrt(distuv.ChiSquared{K: 116, Src: rng}.Rand()/116) > critical
	})
	audittest.Near(t, "power", power, 0.8, 0.04)
}

func TestSlightFaultsOnlyWarnOnLongData(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	s := scenario{"", "formula: y ~ x + log(z), family: poisson", 40_000, 0, poisson(5)}
	for size, want := range map[float64]result.Verdict{0.01: result.Warn, 0.1: result.Fail} {
		fault := func(r row) float64 { return size * r.x * (r.x + math.Log(r.z)) }
		for _, c := range s.audit(t, s.generate(rand.New(rand.NewPCG(1, 2)), fault), "link", "cumulative_residuals") {
			if c.Verdict != want {
				t.Errorf("%s of size %g: %s, want %s", c.Name, size, c.Verdict, want)
			}
		}
	}
}

func TestRowOrderAndUnitsDoNotMatter(t *testing.T) {
	for _, s := range []scenario{
		{"Poisson", plain + ", family: poisson", 150, 0, poisson(1)},
		{"gamma", plain + ", family: gamma, link: inverse", 150, 0, func(r *row, eta float64, rng *rand.Rand) {
			r.y = distuv.Gamma{Alpha: 5, Beta: 5 * (5 + eta), Src: rng}.Rand()
		}},
		{"Cox", cox + ", cluster: id", 150, 0, survival},
		{"mixed", mixed, 150, 0.7, gaussian},
	} {
		rng := rand.New(rand.NewPCG(3, 4))
		rows := s.generate(rng, func(r row) float64 { return -0.2 * r.x * r.x })
		before := s.audit(t, rows)
		rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		for i := range rows {
			if rows[i].x, rows[i].z = 2000+rows[i].x, 1e6*rows[i].z; s.name != "Poisson" {
				rows[i].y *= 1000
			}
		}
		for k, c := range s.audit(t, rows) {
			for i, vote := range c.Votes {
				want := before[k].Votes[i]
				audittest.Near(t, s.name+" "+vote.Name, float64(vote.P), float64(want.P), 1e-3)
				audittest.Near(t, s.name+" effect of "+vote.Name, float64(vote.Effect), float64(want.Effect), 1e-3)
			}
		}
	}
}
