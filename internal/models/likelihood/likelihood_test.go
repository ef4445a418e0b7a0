package likelihood

import (
	"math"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
)

// normal has the predictors μ and log σ².
type normal []float64

func (y normal) LogLik(row int, eta []float64, d *Derivatives) float64 {
	e, precision := y[row]-eta[0], math.Exp(-eta[1])
	d.First[0], d.First[1] = e*precision, (e*e*precision-1)/2
	d.Second[0][0], d.Second[0][1], d.Second[1][1] = -precision, -e*precision, -e*e*precision/2
	return -(math.Log(2*math.Pi) + eta[1] + e*e*precision) / 2
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6*max(1, math.Abs(want))) {
		t.Errorf("%s is %.9g, want %.9g", what, got, want)
	}
}

func mustFit(t *testing.T, m *Model) *Fit {
	t.Helper()
	f, err := m.Fit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// Least squares gives y = 0.6 + 0.8x, with Σ(x − x̄)² = 10, RSS = 3.6 and a total sum of squares of 10.
func TestLineAgreesWithLeastSquares(t *testing.T) {
	x, y := []float64{1, 2, 3, 4, 5}, normal{1, 3, 2, 5, 4}
	f := mustFit(t, &Model{
		Rows: &frame.Frame{Len: 5}, Density: y, Wrap: func(*Fit) model.Fit { return nil },
		Blocks:     []Block{{Names: []string{"1", "x", "x again"}}, {Part: model.DispersionPart, Names: []string{"1"}}},
		Predictors: []Predictor{{X: design.Dense(5, nil, x, x)}, {Block: 1, X: Intercept(5), MaxStep: 2}},
	})
	e := f.Estimates()
	if !slices.Equal(e.Columns, []int{0, 1}) || e.Infinite != nil {
		t.Fatalf("columns %v, infinite %v", e.Columns, e.Infinite)
	}
	near(t, "the slope", e.Values[1], 0.8)
	near(t, "its variance", e.Covariance.At(1, 1), 0.72/10)
	near(t, "log σ²", f.EstimatesOf(1).Values[0], math.Log(0.72))
	near(t, "its variance", f.EstimatesOf(1).Covariance.At(0, 0), 2.0/5)
	near(t, "White's variance", f.Sandwich().At(1, 1), (4*0.16+0.64+1.44+4*0.36)/100)

	r, err := f.Restrict(t.Context(), []int{1})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the likelihood ratio", r.LR, 5*math.Log(10/3.6))
	without, err := f.Without(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the slope without the first row", without.Values[1], 0.6)

	// At the estimate the information on x² is that of its residual on the line, 14/σ², less the part shared with σ².
	expansion, _ := f.Expansion()
	z := []float64{1, 4, 9, 16, 25}
	adjusted := expansion.Adjust(z)
	score, information := 0.0, 0.0
	for row := range z {
		score, information = score+adjusted.Scores[row], information+z[row]*adjusted.Information[row]
	}
	near(t, "the score of x²", score, -2/0.72)
	near(t, "its information", information, 14/0.72-score*score*2/5)

	frozen, err := f.Model().Freeze(f.Parameters())
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the frozen log-likelihood", frozen.logLik, -2.5*(math.Log(2*math.Pi*0.72)+1))
}

// difference is a Poisson count whose log mean is the second predictor minus the third.
type difference []float64

func (y difference) LogLik(row int, eta []float64, d *Derivatives) float64 {
	mu := math.Exp(eta[1] - eta[2])
	d.First[1], d.First[2] = y[row]-mu, mu-y[row]
	d.Second[1][1], d.Second[1][2], d.Second[2][2] = -mu, mu, -mu
	return y[row]*(eta[1]-eta[2]) - mu
}

// With the log means a, b − a and c − b, the estimates are sums of log counts, and their variances sums of 1/count.
func TestSharedBlockAndInfiniteEstimate(t *testing.T) {
	coded := func(columns ...int32) *design.Matrix {
		return &design.Matrix{Rows: 3, Cols: 3, Slots: []design.Slot{{Columns: columns, Codes: []int32{0, 1, 2}}}}
	}
	f := mustFit(t, &Model{
		Rows: &frame.Frame{Len: 3}, Density: difference{4, 5, 0},
		Blocks: []Block{{}, {Part: model.ThresholdPart, Names: []string{"a", "b", "c"}}},
		Predictors: []Predictor{
			{X: design.Dense(3)}, {Block: 1, X: coded(0, 1, 2), MaxStep: 3}, {Block: 1, X: coded(design.None, 0, 1)},
		},
	})
	e := f.EstimatesOf(1)
	near(t, "b", e.Values[1], math.Log(20))
	near(t, "its variance", e.Covariance.At(1, 1), 0.45)
	if !slices.Equal(e.Infinite, []bool{false, false, true}) {
		t.Errorf("infinite: %v", e.Infinite)
	}
}
