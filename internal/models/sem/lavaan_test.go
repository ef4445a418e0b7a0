package sem_test

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// specOf writes a spec with one model, m. data and model hold further keys, each after a comma.
func specOf(path, data, formula, model, checks string) string {
	return fmt.Sprintf("data:\n  d: {path: %s%s}\nmodels:\n  m: {type: sem, formula: %q%s}\nchecks: [%s]\n", path, data,
		formula, model, checks)
}

func fitted(t *testing.T, spec string, files audittest.Files) result.Content {
	t.Helper()
	m := audittest.Model(t, audittest.Run(t, spec, files), "m")
	if m.Status != result.StatusOK {
		t.Fatal(m.Error)
	}
	return m.Content
}

// lavaan's answers come from testdata/expected.R.
func TestFitsEqualLavaans(t *testing.T) {
	text, err := os.ReadFile("testdata/lavaan.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range strings.Split(strings.ReplaceAll(string(text), "\r", ""), "model\t")[1:] {
		lines := strings.Split(strings.TrimSpace(block), "\n")
		data, formula, _ := strings.Cut(lines[0], "\t")
		t.Run(formula, func(t *testing.T) {
			got := fitted(t, specOf("examples/data/"+data+".csv", "", formula, "", ""), nil)
			compare(t, got, lines[1:])
		})
	}
}

func compare(t *testing.T, got result.Content, lines []string) {
	t.Helper()
	within := func(what string, got, want, tolerance float64) {
		if !(math.Abs(got-want) <= tolerance) && (!math.IsNaN(got) || !math.IsNaN(want)) {
			t.Errorf("%s: got %.8g, want %.8g", what, got, want)
		}
	}
	parameters := 0
	for _, line := range lines {
		fields := strings.Split(line, "\t")
		table, name := fields[0], fields[1]
		var want []float64
		for _, field := range fields[2:] {
			x, err := strconv.ParseFloat(strings.Replace(field, "NA", "NaN", 1), 64)
			if err != nil {
				t.Fatal(err)
			}
			want = append(want, x)
		}
		if table == "value" {
			within(name, audittest.Value(t, got, name), want[0], 1e-4)
			continue
		}
		cell := func(column string) float64 { return audittest.Cell(t, got, table, name, column) }
		within(name, cell("estimate"), want[0], 1e-3*want[1])
		within(name+" se", cell("se"), want[1], 1e-3*want[1])
		within(name+" robust se", cell("robust_se"), want[2], 1e-3*want[2])
		if table == "coefficients" {
			parameters++
			within(name+" standardized", cell("standardized"), want[3], 1e-3*(1+math.Abs(want[3])))
		}
	}
	if len(got.Tables["coefficients"]) != parameters {
		t.Errorf("%d parameters, want %d", len(got.Tables["coefficients"]), parameters)
	}
}
