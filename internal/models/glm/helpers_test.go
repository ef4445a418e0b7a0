package glm

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// sample is the data to which testdata/expected.R fits its models.
func sample(t testing.TB) *table.Table {
	t.Helper()
	data, _, err := dataset.Load(t.Context(), source.Plain("d"), &dataset.Options{Path: source.Plain("testdata/rows.csv")},
		dataset.Need{Dir: ".", All: true})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

type columns map[string][]float64

func (c columns) table() *table.Table {
	data := &table.Table{Header: slices.Sorted(maps.Keys(c))}
	for _, name := range data.Header {
		data.Len, data.Columns = len(c[name]), append(data.Columns, &table.Column{Name: name, Values: c[name]})
	}
	return data
}

// prepare sets up a model whose keys are written as in a spec.
func prepare(data *table.Table, formula, written string) (*Model, error) {
	var options Options
	node, err := keys.Parse(source.NewFile("spec.yaml", "{"+written+"}"), "{"+written+"}")
	if err != nil {
		return nil, err
	}
	if err = keys.Decode(node, keys.Defaults(&options)); err != nil {
		return nil, err
	}
	recipe, err := options.Recipe(source.Plain(formula))
	if err != nil {
		return nil, err
	}
	rows, err := frame.Build(recipe, data)
	if err != nil {
		return nil, err
	}
	prepared, err := options.Prepare(rows)
	if err != nil {
		return nil, err
	}
	return prepared.(*Model), nil
}

func try(t testing.TB, data *table.Table, formula, written string) (*Fit, error) {
	t.Helper()
	m, err := prepare(data, formula, written)
	if err != nil {
		t.Fatal(err)
	}
	f, err := m.Fit(t.Context())
	if err != nil {
		return nil, err
	}
	return f.(*Fit), nil
}

func fit(t testing.TB, data *table.Table, formula, written string) *Fit {
	t.Helper()
	f, err := try(t, data, formula, written)
	if err != nil {
		t.Fatalf("%s {%s}: %v", formula, written, err)
	}
	return f
}

// near compares within a relative tolerance, or an absolute one where want is 0. NaN equals NaN.
func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if want != 0 {
		tolerance *= math.Abs(want)
	}
	if same := math.Abs(got-want) <= tolerance || math.IsNaN(got) && math.IsNaN(want); !same {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func allNear(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
	for i := range want {
		near(t, what, got[i], want[i], tolerance)
	}
}

func (f *Fit) standardErrors() []float64 {
	errors := make([]float64, f.Rank())
	for j := range errors {
		errors[j] = f.Estimates().SE(j)
	}
	return errors
}

func (f *Fit) warning(code string) string {
	for _, w := range f.Describe().Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}
