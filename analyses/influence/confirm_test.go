package influence_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// Level b has one event, so without row 1 its log rate is −∞. One step would give a finite, significant estimate.
func TestLargeDataRefitTheRowThatIsQuoted(t *testing.T) {
	csv := "y,g\n1,b\n" + strings.Repeat("0,b\n", 11) + strings.Repeat("0,a\n1,a\n", 3000)
	for keys, want := range map[string]string{"": "Row 1 alone gives gb a finite estimate.",
		", exact: 0": "after one step"} {
		r := audittest.Run(t,
			"data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ g, family: poisson}}\nchecks: [{check: influence"+keys+
				"}]", audittest.Files{"d.csv": csv})
		if got := r.Checks[0].Summary; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
