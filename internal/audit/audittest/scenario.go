package audittest

import (
	"flag"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

var replicates = flag.Int("datasets", 40, "data sets behind each rate of audittest.Rejections")

// Scenario is a simulation of one spec, whose first check is judged.
type Scenario struct {
	Name, Spec string
	// Draw gives the spec's files: for a correct model, or else with the scenario's fault.
	Draw func(rng *rand.Rand, fault bool) Files
	// Power is the least share of faults that must be found. At 0 no fault is drawn.
	Power float64
}

// Rejections logs each scenario's size and power at the 5% level. It requires a size of at most 5% and the stated
// power, each to within three standard errors.
func Rejections(t *testing.T, scenarios ...Scenario) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for _, s := range scenarios {
		t.Run(s.Name, func(t *testing.T) {
			rate := func(fault bool, n int, target float64) (rate, margin float64) {
				return Rate(t, n, func(rng *rand.Rand) bool {
					c := Run(t, s.Spec, s.Draw(rng, fault)).Checks[0]
					if c.Verdict == result.Error {
						t.Fatal(c.Summary)
					}
					return c.Verdict.Compare(result.Warn) >= 0
				}), 3 * math.Sqrt(target*(1-target)/float64(n))
			}
			size, margin := rate(false, *replicates, 0.05)
			if size > 0.05+margin {
				t.Errorf("rejects %.3f of correct models", size)
			}
			power := math.NaN()
			if s.Power > 0 {
				if power, margin = rate(true, *replicates/4, s.Power); power < s.Power-margin {
					t.Errorf("rejects only %.3f of wrong models", power)
				}
			}
			t.Logf("size %.1f%%, power %.0f%%", 100*size, 100*power)
		})
	}
}

// Rows writes a CSV file of numbers.
func Rows(header string, count int, row func(i int) []float64) string {
	var text strings.Builder
	text.WriteString(header)
	for i := range count {
		separator := "\n"
		for _, value := range row(i) {
			text.WriteString(separator + strconv.FormatFloat(value, 'g', 10, 64))
			separator = ","
		}
	}
	return text.String() + "\n"
}
