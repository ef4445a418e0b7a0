package audittest

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

// AgreesWithExpected checks each line of testdata/expected.tsv on testdata/data.csv. Its fields are the keys of a
// model m, then m or one of its checks, a table or "values", a row, a column and the value.
// Every model also gets sharedKeys.
func AgreesWithExpected(t *testing.T, sharedKeys, checks string, tolerance float64) {
	t.Helper()
	text, err := os.ReadFile("testdata/expected.tsv")
	if err != nil {
		t.Fatal(err)
	}
	results := map[string]*result.Result{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		keys, where, table, row, column := fields[0], fields[1], fields[2], fields[3], fields[4]
		want, err := strconv.ParseFloat(fields[5], 64)
		if err != nil {
			t.Fatal(err)
		}
		if results[keys] == nil {
			results[keys] = Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {"+keys+", "+sharedKeys+"}}\nchecks: ["+checks+"]",
				Testdata(t, "data.csv"))
		}
		figures, what := Model(t, results[keys], "m").Content, strings.Join(fields[:5], " ")
		if where != "m" {
			figures = Check(t, results[keys], where).Content
		}
		if table == "values" {
			Near(t, what, Value(t, figures, column), want, tolerance)
		} else {
			Near(t, what, Cell(t, figures, table, row, column), want, tolerance)
		}
	}
}
