package audittest

import (
	"testing"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/spec"
)

// SizeAndPower runs a spec's study. Its audit may reject at most size of the replicates with no departure,
// and must reject at least power of the others. Nearly all must be computed, and have a vote.
func SizeAndPower(t *testing.T, text string, size, power float64) {
	t.Helper()
	if testing.Short() {
		t.Skip("a simulation")
	}
	loaded, err := spec.Load(Write(t, text, nil), spec.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := engine.Study(t.Context(), loaded, engine.StudyOptions{})
	if err != nil {
		t.Fatal(err)
	}
	replicates := Value(t, r.Sections[0].Content, "replicates")
	for _, row := range r.Sections[0].Tables["audits"] {
		rate, null := float64(row.Numbers["rate"]), row.Numbers["effect"] == 0
		t.Logf("%s: rejects %.3f", row.Name, rate)
		if failed := float64(row.Numbers["failed"]); failed > 0.05*replicates || null && rate > size ||
			!null && rate < power {
			t.Errorf("%s: rejects %.3f, and %g replicates failed", row.Name, rate, failed)
		}
	}
	for _, scenario := range r.Sections[1:] {
		if len(scenario.Tables["tests"]) == 0 {
			t.Errorf("%s: no test voted", scenario.Name)
		}
	}
}
