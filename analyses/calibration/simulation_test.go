package calibration_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
)

func when(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

func gamma(rng *rand.Rand, shape float64) float64 {
	return distuv.Gamma{Alpha: shape, Beta: shape, Src: rng}.Rand()
}

// frozen is a scenario for supplied predictions p of y, in rows with a group g and a cluster id.
func frozen(name, keys string, rows int, power float64,
	row func(rng *rand.Rand, i int, fault bool) (y, p float64),
) audittest.Scenario {
	return audittest.Scenario{
		Name: name, Power: power,
		Spec: "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ 1, predicted: p, " + keys +
			"}}\nchecks: [{check: calibration, by: g}]",
		Draw: func(rng *rand.Rand, fault bool) audittest.Files {
			return audittest.Files{"d.csv": audittest.Rows("y,p,g,id", rows, func(i int) []float64 {
				y, p := row(rng, i, fault)
				return []float64{y, p, float64(i % 5), float64(i / 10)}
			})}
		},
	}
}

// holdout is a scenario for a model that is fitted to one data set and scores another.
func holdout(name, model, check, header string, rows [2]int, power float64,
	row func(rng *rand.Rand, fault bool) []float64,
) audittest.Scenario {
	return audittest.Scenario{
		Name: name, Power: power,
		Spec: "data: {a: {path: a.csv}, b: {path: b.csv}}\nmodels: {m: {data: a, " + model +
			"}}\nchecks: [{check: calibration, data: b" + check + "}]",
		Draw: func(rng *rand.Rand, fault bool) audittest.Files {
			return audittest.Files{
				"a.csv": audittest.Rows(header, rows[0], func(int) []float64 { return row(rng, false) }),
				"b.csv": audittest.Rows(header, rows[1], func(int) []float64 { return row(rng, fault) }),
			}
		},
	}
}

func TestRejections(t *testing.T) {
	cells := func(shape float64) func(*rand.Rand, int, bool) (y, p float64) {
		return func(rng *rand.Rand, i int, fault bool) (y, p float64) {
			p = 60 * math.Exp(when(i == 0, 0, 0.7*rng.NormFloat64()))
			if shape > 0 {
				return family.DrawPoisson(rng, p*gamma(rng, shape)*when(fault, 1.4, 1)), p
			}
			return family.DrawPoisson(rng, p*when(fault && i == 0, 2, 1)), p
		}
	}
	var level float64
	patient := func(rng *rand.Rand, fault bool) []float64 {
		x := rng.NormFloat64()
		time, end := 5*rng.ExpFloat64()/math.Exp(0.7*x)/when(fault, 1.6, 1), 1+7*rng.Float64()
		return []float64{min(time, end), when(time <= end, 1, 0), x}
	}
	const cox = `formula: "Surv(t, s) ~ x"`
	audittest.Rejections(t,
		frozen("rare events", "family: binomial", 1000, 0.9, func(rng *rand.Rand, i int, fault bool) (y, p float64) {
			p = min(0.006*math.Exp(rng.NormFloat64()), 0.1)
			return when(rng.Float64() < p*when(fault && i%5 == 0, 7, 1), 1, 0), p
		}),
		frozen("60 cells", "family: poisson", 60, 0.95, cells(0)),
		frozen("60 overdispersed cells", "family: poisson", 60, 0.7, cells(5)),
		frozen("overdispersed rows", "family: poisson", 300, 0.7, func(rng *rand.Rand, _ int, fault bool) (y, p float64) {
			p = math.Exp(0.5 * rng.NormFloat64())
			return family.DrawPoisson(rng, p*gamma(rng, 1)*when(fault, 1.4, 1)), p
		}),
		frozen("gamma", "family: gamma, link: log", 100, 0.7, func(rng *rand.Rand, _ int, fault bool) (y, p float64) {
			p = math.Exp(0.5 * rng.NormFloat64())
			return p * gamma(rng, 1) * when(fault, 1.5, 1), p
		}),
		frozen("Gaussian", "family: gaussian", 15, 0.9, func(rng *rand.Rand, _ int, fault bool) (y, p float64) {
			p = rng.NormFloat64()
			return p + rng.NormFloat64() + when(fault, 1.5, 0), p
		}),
		frozen("clusters", "family: poisson, cluster: id", 200, 0.7, func(rng *rand.Rand, i int, fault bool) (y, p float64) {
			if p = 2 * math.Exp(0.5*rng.NormFloat64()); i%10 == 0 {
				level = gamma(rng, 4)
			}
			return family.DrawPoisson(rng, p*level*when(fault, 1.7, 1)), p
		}),
		holdout("a rare level", "formula: y ~ x + factor(g), family: poisson", "", "y,x,g", [2]int{200, 2000}, 0.6,
			func(rng *rand.Rand, fault bool) []float64 {
				x, g := rng.NormFloat64(), when(rng.IntN(12) == 0, 1, 0)
				return []float64{family.DrawPoisson(rng, 0.15*math.Exp(0.5*x)*when(fault, 2, 1)), x, g}
			}),
		holdout("Cox", cox, "", "t,s,x", [2]int{300, 300}, 0.9, patient),
		holdout("Cox with a horizon", cox, ", horizon: 4", "t,s,x", [2]int{300, 300}, 0.85, patient),
		holdout("Cox on a small training set", cox, ", horizon: 3", "t,s,x", [2]int{60, 1000}, 0.3, patient),
	)
}
