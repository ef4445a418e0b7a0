package sem

import (
	"context"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// A chain x → a → b implies the correlation r(x,a)·r(a,b) between its ends, and fits all else exactly.
func TestMomentResidualsOfAChain(t *testing.T) {
	data := sample(50)
	p, err := prepare("a ~ x; b ~ a", data)
	if err != nil {
		t.Fatal(err)
	}
	fitted, err := p.Fit(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	r := func(a, b string) float64 { return stat.Correlation(data.Column(a).Values, data.Column(b).Values, nil) }
	figures, summary := fitted.(*fit).MomentResiduals()
	var got []float64
	for _, row := range figures.Tables["covariances"] {
		got = append(got, float64(row.Numbers["residual"]))
	}
	agree(t, "residuals", got, []float64{r("x", "b") - r("x", "a")*r("a", "b"), 0, 0, 0, 0}, 1e-8)
	if !strings.Contains(summary, "b~~x") {
		t.Error(summary)
	}
}
