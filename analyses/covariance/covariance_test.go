package covariance_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

var replicates = flag.Int("replicates", 40, "data sets for each design")

func democracy(t *testing.T, formula string) result.Check {
	t.Helper()
	return audittest.Run(t, fmt.Sprintf(`
data: {d: {path: examples/data/democracy.csv}}
models: {m: {formula: "%s"}}
checks: [covariance]`, formula), nil).Checks[0]
}

// The figures are lavaan's modindices, and the scale of its Yuan-Bentler test with the expected information.
func TestIndicesMatchLavaan(t *testing.T) {
	c := democracy(t, "ind =~ x1 + x2 + x3; d60 =~ y1 + y2 + y3 + y4; d65 =~ y5 + y6 + y7 + y8; d60 ~ ind; d65 ~ ind + "+
		"d60")
	audittest.Says(t, c, result.Fail, "The errors of y2 and y6 are correlated", "Add the line y2 ~~ y6")
	audittest.Near(t, "χ²", audittest.Value(t, c.Content, "chisq"), 72.461607, 1e-6)
	audittest.Near(t, "scale", audittest.Value(t, c.Content, "scale"), 1.019432204, 0.03)
	audittest.Near(t, "mi", audittest.Cell(t, c.Content, "modifications", "y2~~y6", "mi"), 9.279157977, 1e-4)
	audittest.Near(t, "epc", audittest.Cell(t, c.Content, "modifications", "y2~~y6", "epc"), 2.1292924994, 1e-4)

	c = democracy(t, "d =~ y1 + y2 + y3 + y4; d ~ x1 + x2")
	audittest.Near(t, "with covariates", audittest.Cell(t, c.Content, "modifications", "y1~~y3", "mi"), 9.630525921, 1e-4)
	audittest.Near(t, "a direct effect", audittest.Cell(t, c.Content, "modifications", "y1~x2", "mi"), 0.436934067, 1e-3)
	audittest.Says(t, democracy(t, "d =~ y1 + y2 + y3"), result.Skipped, "exactly")
}

// factors has two correlated factors with four indicators each. Each cluster shares half of every variance.
type factors struct {
	rows, cluster  int
	skewed, frozen bool
	crossLoading   float64
}

func (f factors) check(t *testing.T, rng *rand.Rand) result.Check {
	t.Helper()
	shared := make([]float64, 10)
	files := audittest.Simulated("id,y1,y2,y3,y4,y5,y6,y7,y8", f.rows, func(_ *rand.Rand, row int) []float64 {
		z := make([]float64, len(shared))
		for k := range z {
			if z[k] = rng.NormFloat64(); f.cluster > 0 {
				if row%f.cluster == 0 {
					shared[k] = rng.NormFloat64()
				}
				z[k] = (z[k] + shared[k]) / math.Sqrt2
			}
		}
		if f.skewed { // a scale that all share, which normal theory does not survive
			scale := math.Sqrt(family.DrawGamma(rng, 2) / 2)
			for k := range z {
				z[k] = scale * (z[k] + 0.3*(z[k]*z[k]-1))
			}
		}
		a, b := z[8], 0.4*z[8]+math.Sqrt(0.84)*z[9]
		values := []float64{float64(row / max(f.cluster, 1))}
		for k := range 8 {
			values = append(values, 0.8*[]float64{a, b}[k/4]+0.6*z[k])
		}
		values[3] += f.crossLoading * b
		return values
	})
	keys := `formula: "a =~ y1 + y2 + y3 + y4; b =~ y5 + y6 + y7 + y8"`
	if f.cluster > 0 {
		keys += ", cluster: id"
	}
	if f.frozen {
		keys += ", coefficients: {a~~a: 0.64, b~~b: 0.64, a~~b: 0.256, a=~y2: 1, a=~y3: 1, a=~y4: 1, b=~y6: 1, b=~y7: 1, " +
			"b=~y8: 1"
		for k := range 8 {
			keys += fmt.Sprintf(", y%d~~y%[1]d: 0.36, y%[1]d~1: 0", k+1)
		}
		keys += "}"
	}
	return audittest.RunCheck(t, "covariance", keys, files)
}

func TestACrossLoadingIsNamed(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, f := range []factors{{}, {frozen: true}, {cluster: 3}} {
		f.rows, f.crossLoading = 600, 0.5
		audittest.Says(t, f.check(t, rng), result.Fail, "y3 also measures b")
	}
	audittest.Says(t, factors{rows: 30_000, crossLoading: 0.04}.check(t, rng), result.Warn, "y3 also measures b")
}

func TestCorrectModelsKeepTheLevel(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for name, f := range map[string]factors{
		"30 rows": {rows: 30}, "200 rows": {rows: 200}, "heavy tails": {rows: 200, skewed: true},
		"30 clusters": {rows: 240, cluster: 8}, "frozen": {rows: 60, frozen: true},
	} {
		t.Run(name, func(t *testing.T) {
			rate := audittest.Rate(t, *replicates, func(rng *rand.Rand) bool {
				verdict := f.check(t, rng).Verdict
				return verdict == result.Warn || verdict == result.Fail
			})
			if t.Logf("%s: rejects %.1f%%", name, 100*rate); rate > 0.05+3*math.Sqrt(0.05*0.95/float64(*replicates)) {
				t.Error("too many false alarms")
			}
		})
	}
}
