package multilevel_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// testdata/reference.R made the data and the values.
func TestFitsEqualLmerTestAndGlmmTMB(t *testing.T) {
	fits := map[string]result.Content{}
	for line := range strings.Lines(read(t, "reference.tsv")) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		keys, table, row, column := fields[0], fields[1], fields[2], fields[3]
		want, err := strconv.ParseFloat(fields[4], 64)
		if err != nil {
			t.Fatal(err)
		}
		if _, fitted := fits[keys]; !fitted {
			fits[keys] = fit(t, keys)
		}
		var got, gap float64
		switch {
		case table == "values":
			got, gap = audittest.Value(t, fits[keys], row), 1e-4
		case column == "p":
			got, want = math.Log(audittest.Cell(t, fits[keys], table, row, column)), math.Log(want)
			gap = 1e-3 * max(1, -want)
		case column == "estimate":
			got, gap = audittest.Cell(t, fits[keys], table, row, column), audittest.Cell(t, fits[keys], table, row, "se")/500
		default:
			got, gap = audittest.Cell(t, fits[keys], table, row, column), want/1000
		}
		if !(math.Abs(got-want) <= gap) {
			t.Errorf("%s: %s of %s in %s is %.8g, want %.8g", keys, column, row, table, got, want)
		}
	}
	if len(fits) < 23 {
		t.Errorf("only %d models were compared", len(fits))
	}
}
