package cox

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// parse reads a CSV text of numbers. A column with a word is all NaN there.
func parse(text string) *table.Table {
	lines := strings.Fields(text)
	data := &table.Table{Len: len(lines) - 1, Header: strings.Split(lines[0], ",")}
	for _, name := range data.Header {
		data.Columns = append(data.Columns, &table.Column{Name: name})
	}
	for _, line := range lines[1:] {
		for j, cell := range strings.Split(line, ",") {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				value = math.NaN()
			}
			data.Columns[j].Values = append(data.Columns[j].Values, value)
		}
	}
	return data
}

func read(t testing.TB, path string) *table.Table {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return parse(string(text))
}

func awkward(t testing.TB) *table.Table { return read(t, "testdata/awkward.csv") }

// prepare sets up a formula with a model's other keys, written in YAML.
func prepare(data *table.Table, formula, yaml string) (*prepared, error) {
	return prepareWith(data, formula, yaml, "")
}

func prepareWith(data *table.Table, formula, yaml, predicted string) (*prepared, error) {
	options, text := NewOptions(), "{"+yaml+"}"
	node, err := keys.Parse(source.NewFile("spec.yaml", text), text)
	if err != nil {
		return nil, err
	}
	if err := keys.Decode(node, options); err != nil {
		return nil, err
	}
	recipe, err := options.Recipe(source.Plain(formula))
	if err != nil {
		return nil, err
	}
	recipe.Predicted = source.Plain(predicted)
	rows, err := frame.Build(recipe, data)
	if err != nil {
		return nil, err
	}
	m, err := options.Prepare(rows)
	if err != nil {
		return nil, err
	}
	return m.(*prepared), nil
}

func tryFit(t testing.TB, data *table.Table, formula, yaml string) (*Fit, error) {
	m, err := prepare(data, formula, yaml)
	if err != nil {
		return nil, err
	}
	fit, err := m.Fit(t.Context())
	if err != nil {
		return nil, err
	}
	return fit.(*Fit), nil
}

func mustFit(t testing.TB, data *table.Table, formula, yaml string) *Fit {
	t.Helper()
	fit, err := tryFit(t, data, formula, yaml)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

func mustScores(t testing.TB, fit *Fit, points int) *Scores {
	t.Helper()
	scores, err := fit.ScoreProcesses(points)
	if err != nil {
		t.Fatal(err)
	}
	return scores.(*Scores)
}

// near compares each value, relative to its size but no less than a thousandth of the largest.
func near(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
	least, most := slices.Min(want), slices.Max(want)
	for i := range want {
		if within := math.Abs(got[i]-want[i]) <= tolerance*max(math.Abs(want[i]), max(most, -least)/1000); !within {
			t.Errorf("%s[%d] = %.10g, want %.10g", what, i, got[i], want[i])
			return
		}
	}
}

func list(values ...float64) []float64 { return values }

func standardErrors(fit *Fit) []float64 {
	var errors []float64
	for j := range fit.estimates.Values {
		errors = append(errors, fit.estimates.SE(j))
	}
	return errors
}

func warning(fit *Fit, code string) string {
	for _, w := range fit.Describe().Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}
