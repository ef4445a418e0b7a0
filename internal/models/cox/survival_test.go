package cox

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// The expected values are those of survival 3.5-3, written by testdata/survival.R.
func TestAgreesWithSurvival(t *testing.T) {
	text, err := os.ReadFile("testdata/survival.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Formula, Ties, Weights, Frequency, Cluster string
		Names                                      []string
		Want                                       map[string][]float64
	}
	if err := json.Unmarshal(text, &cases); err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		yaml := "ties: " + c.Ties
		for _, key := range [][2]string{{"weights", c.Weights}, {"frequency", c.Frequency}, {"cluster", c.Cluster}} {
			if key[1] != "" {
				yaml += ", " + key[0] + ": " + key[1]
			}
		}
		t.Run(c.Formula+" "+yaml, func(t *testing.T) {
			fit := mustFit(t, awkward(t), c.Formula, yaml)
			if !slices.Equal(fit.estimates.Names, c.Names) {
				t.Fatalf("coefficients %v, want %v", fit.estimates.Names, c.Names)
			}
			for key, got := range figures(t, fit) {
				if len(c.Want[key]) > 0 {
					near(t, key, got, c.Want[key], 1e-6)
				}
			}
		})
	}
}

func figures(t *testing.T, fit *Fit) map[string][]float64 {
	const rows = 12
	influence, err := fit.Influence()
	if err != nil {
		t.Fatal(err)
	}
	null, err := fit.Restrict(t.Context(), table.Sequence[int](len(fit.columns)))
	if err != nil {
		t.Fatal(err)
	}
	each, global := mustScores(t, fit, 2048).Schoenfeld()
	got := map[string][]float64{
		"estimate": fit.estimates.Values, "se": standardErrors(fit), "loglik": {fit.nullLoglik, fit.best.loglik},
		"concordance": list(fit.Concordance()), "schoenfeld": append(each, global), "score": {null.Score},
		"robust_score": {null.RobustScore},
	}
	for _, figure := range fit.Residuals(random.Key{}).All {
		got[figure.Key] = figure.Values[:rows]
	}
	change := make([]float64, len(fit.columns))
	for row := range rows {
		influence.Change(row, change)
		got["dfbeta"] = append(got["dfbeta"], change[0])
	}
	return got
}
