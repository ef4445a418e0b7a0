package independence_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
)

func panelSpec(model string) string {
	return "data: {d: {path: d.csv}}\nmodels: {m: {" + model +
		"}}\nchecks: [{check: independence, time: t, cluster: id, simulations: 199}]"
}

// panel draws series with a level each, a covariate with a trend, and noise whose autocorrelation is rho.
func panel(rng *rand.Rand, series, length int, rho float64, counts bool) audittest.Files {
	var level, noise, y float64
	return audittest.Files{"d.csv": audittest.Rows("y,x,id,t,previous", series*length, func(i int) []float64 {
		time, previous := float64(i%length), y
		if time == 0 {
			level, noise = 0.5*rng.NormFloat64(), rng.NormFloat64()
		}
		noise = rho*noise + math.Sqrt(1-rho*rho)*rng.NormFloat64()
		x := rng.NormFloat64() + 2*time/float64(length)
		if y = level + 0.3*x + noise; counts {
			y = family.DrawPoisson(rng, math.Exp(level+0.3*x+rho*noise-0.5))
		}
		return []float64{y, x, float64(i / length), time, math.Exp(previous)}
	})}
}

func TestRejections(t *testing.T) {
	scenario := func(name, keys string, series, length int, rho, power float64) audittest.Scenario {
		return audittest.Scenario{
			Name: name, Spec: panelSpec("formula: y ~ x + factor(id)" + keys), Power: power,
			Draw: func(rng *rand.Rand, fault bool) audittest.Files {
				if !fault {
					return panel(rng, series, length, 0, keys != "")
				}
				return panel(rng, series, length, rho, keys != "")
			},
		}
	}
	audittest.Rejections(t, scenario("40 series of 5", "", 40, 5, 0.6, 0.7),
		scenario("8 series of 25", "", 8, 25, 0.3, 0.85),
		scenario("20 series of 10 counts", ", family: poisson", 20, 10, 0.8, 0.4))
}

// The centred series are (−1, 0, 1) and (1, −2, 1), with adjacent products of 0 and −4. Over their orders these
// have the means −⅔ and −2, and the variances 2/9 and 2.
func TestWithinSeriesInClosedForm(t *testing.T) {
	const rows = "y,id,t\n1,1,1\n2,1,2\n3,1,3\n5,2,1\n2,2,2\n5,2,3\n1,3,1\n3,3,2\n"
	c := audittest.Run(t, panelSpec("formula: y ~ 1"), audittest.Files{"d.csv": rows}).Checks[0]
	want := (2.0/3 - 4 + 2) / math.Sqrt(2.0/9+2)
	audittest.Near(t, "z", audittest.Cell(t, c.Content, "tests", "within_series", "statistic"), want, 1e-9)
}

func TestNoSerialVoteWithALaggedResponse(t *testing.T) {
	files := panel(rand.New(rand.NewPCG(1, 2)), 10, 20, 0.5, false)
	c := audittest.Run(t, panelSpec("formula: y ~ x + log(previous) + factor(id)"), files).Checks[0]
	if len(c.Votes) != 1 || !strings.Contains(c.Summary, "previous response") {
		t.Errorf("%d votes: %s", len(c.Votes), c.Summary)
	}
}
