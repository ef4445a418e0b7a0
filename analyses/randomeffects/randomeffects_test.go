package randomeffects_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The figures are ranef(glmer(…, nAGQ = 25)) in R.
func TestAgreesWithRanef(t *testing.T) {
	r, rows := audittest.RunRows(t, `data: {d: {path: examples/data/cbpp.csv}}
models: {m: {formula: "cbind(incidence, size - incidence) ~ period + (1 | herd)", family: binomial}}
checks: [{check: random_effects, top: 5}]`, nil)
	c := audittest.Check(t, r, "m/random_effects")
	for herd, want := range map[string][2]float64{"1": {0.58722011, 0.34943202}, "7": {0.9046803, 0.3273226},
		"13": {-0.71914716, 0.39165022}} {
		audittest.Near(t, "the mode", audittest.Cell(t, c.Content, "effects:(Intercept)", herd, "estimate"), want[0], 1e-4)
		audittest.Near(t, "its spread", audittest.Cell(t, c.Content, "effects:(Intercept)", herd, "se"), want[1], 1e-4)
	}
	audittest.Near(t, "the first row's effect", rows["m"]["random:(Intercept)"][0], 0.58722011, 1e-4)
	if listed := c.Tables["effects:(Intercept)"]; len(listed) != 5 || listed[2].Name != "13" || len(c.Charts) != 2 ||
		c.Verdict != result.Info {
		t.Errorf("%s with %d charts and the table %v", c.Verdict, len(c.Charts), listed)
	}
}

func describe(t *testing.T, clusters int, effect func(g int, rng *rand.Rand) float64) result.Check {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString("g,y\n")
	for g := range clusters {
		u, noise := effect(g, rng), rng.NormFloat64()/4
		fmt.Fprintf(&text, "site%d,%g\nsite%d,%g\n", g, u+noise, g, u-noise)
	}
	r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ (1 | g)}}\nchecks: [random_effects]",
		audittest.Files{"d.csv": text.String()})
	return audittest.Check(t, r, "m/random_effects")
}

func TestEnvelopeTellsNormalFromSkewed(t *testing.T) {
	outside := func(c result.Check) float64 {
		envelope, points, count := c.Charts[1].Series[0], c.Charts[1].Series[1], 0.0
		for k, y := range points.Y {
			if y < envelope.Low[k] || y > envelope.High[k] {
				count++
			}
		}
		return count / float64(len(points.Y))
	}
	normal := outside(describe(t, 100, func(_ int, rng *rand.Rand) float64 { return rng.NormFloat64() }))
	skewed := outside(describe(t, 100, func(_ int, rng *rand.Rand) float64 { return rng.ExpFloat64() }))
	if normal > 0.15 || skewed < 0.4 {
		t.Errorf("outside the envelope lie %g of normal effects and %g of skewed ones", normal, skewed)
	}
}

func TestOutlierIsNamedAndLongListsAreThinned(t *testing.T) {
	c := describe(t, 1000, func(g int, rng *rand.Rand) float64 {
		if g == 77 {
			return 7
		}
		return rng.NormFloat64()
	})
	shown := c.Charts[0].Series[0].Rows
	if !strings.Contains(c.Summary, "site77") || len(shown) > 250 || shown[len(shown)-1] != "site77" {
		t.Errorf("%d points; %s", len(shown), c.Summary)
	}
}

func TestNoVarianceIsSkipped(t *testing.T) {
	if c := describe(t, 20, func(int, *rand.Rand) float64 { return 0 }); c.Verdict != result.Skipped {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
}
