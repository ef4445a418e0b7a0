package hazards_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// periods is a scenario whose times are rounded up to a few periods. Censoring is at the end of a period, or at
// any time within one. With the fault, x's effect changes sign after the second period.
func periods(name string, rows int, withinPeriods bool, keys string) audittest.Scenario {
	return audittest.Scenario{
		Name: name, Power: 0.9,
		Spec: "data: {d: {path: d.csv}}\nmodels: {m: {formula: 'Surv(t, s) ~ x + z', " + keys +
			"}}\nchecks: [{check: proportional_hazards, simulations: 19}]",
		Draw: func(rng *rand.Rand, fault bool) audittest.Files {
			return audittest.Files{"d.csv": audittest.Rows("t,s,x,z,w", rows, func(int) []float64 {
				x, z := float64(rng.IntN(2)), rng.NormFloat64()
				time, end := rng.ExpFloat64()/(0.25*math.Exp(0.8*x+0.5*z)), min(8*rng.ExpFloat64(), 5)
				if fault && time > 2 {
					time = 2 + (time-2)*math.Exp(1.6*x)
				}
				if !withinPeriods {
					end = math.Ceil(end)
				}
				event := 0.0
				if time <= end {
					event = 1
				}
				return []float64{math.Ceil(min(time, end)), event, x, z, 0.5 + rng.Float64()}
			})}
		},
	}
}

func TestRejectionsUnderHeavyTies(t *testing.T) {
	audittest.Rejections(t, periods("censored at the ends of periods", 500, false, ""),
		periods("censored within periods", 500, true, ""), periods("weighted", 500, false, "weights: w"))
}

// In R, on a row for each subject and period: glm with the cloglog link, and the score test with the observed
// information. With and without the censored rows' last period, log(bili) has −1.185 and −0.984, and age has
// −0.458 and 0.365.
func TestDiscreteTrendsMatchR(t *testing.T) {
	c := audittest.Check(t, pbc(t, "Surv(ceiling(time / 1200), status == 2) ~ log(bili) + age", ""),
		"m/proportional_hazards")
	audittest.Near(t, "bili", audittest.Cell(t, c.Content, "discrete", "log(bili)", "statistic"), -0.98420153266, 1e-5)
	audittest.Near(t, "age", audittest.Cell(t, c.Content, "discrete", "age", "p"), 1, 0)
}

// The partial likelihood's bias under heavy ties looks like an interaction. The test must instead be that of the
// binomial model on a row for each subject and period, but for the latter's use of the expected information.
func TestTheMeanIsTestedInDiscreteTime(t *testing.T) {
	rng, periods := rand.New(rand.NewPCG(1, 2)), [][]float64(nil)
	subjects := audittest.Rows("t,s,x,z", 5000, func(int) []float64 {
		x, z := rng.NormFloat64(), rng.NormFloat64()
		time := math.Ceil(rng.ExpFloat64() / (0.4 * math.Exp(x+0.6*z)))
		for k := 1.0; k <= min(time, 5); k++ {
			periods = append(periods, []float64{k, max(1+k-time, 0), x, z})
		}
		return []float64{min(time, 5), min(max(6-time, 0), 1), x, z}
	})
	r := audittest.Run(t, `
data: {d: {path: d.csv}, p: {path: p.csv}}
models:
  cox: {data: d, formula: 'Surv(t, s) ~ x + z'}
  binomial: {data: p, formula: y ~ factor(k) + x + z, family: binomial, link: cloglog}
checks: [interactions]`, audittest.Files{
		"d.csv": subjects, "p.csv": audittest.Rows("k,y,x,z", len(periods), func(i int) []float64 { return periods[i] }),
	})
	audittest.Near(t, "p", audittest.Cell(t, r.Checks[0].Content, "tests", "x:z", "p"),
		audittest.Cell(t, r.Checks[1].Content, "tests", "x:z", "p"), 0.1)
}
