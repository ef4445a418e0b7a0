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
