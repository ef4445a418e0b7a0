package audittest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

// Model finds a model by name.
func Model(t testing.TB, r *result.Result, name string) result.Model {
	t.Helper()
	at := slices.IndexFunc(r.Models, func(m result.Model) bool { return m.Name == name })
	if at < 0 {
		t.Fatalf("no model %q", name)
	}
	return r.Models[at]
}

// Check finds a check by its name, MODEL/ID.
func Check(t testing.TB, r *result.Result, name string) result.Check {
	t.Helper()
	at := slices.IndexFunc(r.Checks, func(c result.Check) bool { return c.Name == name })
	if at < 0 {
		t.Fatalf("no check %q", name)
	}
	return r.Checks[at]
}

// Value finds a single figure.
func Value(t testing.TB, figures result.Content, key string) float64 {
	t.Helper()
	value, ok := figures.Values[key]
	if !ok {
		t.Fatalf("no value %q among %v", key, figures.Values)
	}
	return float64(value)
}

// Cell finds a number in a table.
func Cell(t testing.TB, figures result.Content, table, row, column string) float64 {
	t.Helper()
	for _, candidate := range figures.Tables[table] {
		if value, ok := candidate.Numbers[column]; ok && candidate.Name == row {
			return float64(value)
		}
	}
	t.Fatalf("table %q has no row %q with a column %q: %v", table, row, column, figures.Tables[table])
	return math.NaN()
}

// Warned reports whether there is a warning with the code.
func Warned(figures result.Content, code string) bool {
	return slices.ContainsFunc(figures.Warnings, func(w result.Warning) bool { return w.Code == code })
}

// Near requires got to be within a relative tolerance of want; an absolute one where want is 0.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if want != 0 {
		tolerance *= math.Abs(want)
	}
	if near := math.Abs(got-want) <= tolerance; !near {
		t.Errorf("%s = %.10g, want %.10g", what, got, want)
	}
}

// Rate is the share of replicates in which an event happens. Each has its own stream of random
// numbers, fixed by the test's name.
func Rate(t testing.TB, replicates int, happens func(rng *rand.Rand) bool) float64 {
	t.Helper()
	key := random.Seed(1).Named(t.Name())
	count := 0
	for i := range replicates {
		if happens(key.At(i).Rand()) {
			count++
		}
	}
	return float64(count) / float64(replicates)
}

// Chart finds a chart by name.
func Chart(t testing.TB, figures result.Content, name string) result.Chart {
	t.Helper()
	var names []string
	for _, chart := range figures.Charts {
		if names = append(names, chart.Name); chart.Name == name {
			return chart
		}
	}
	t.Fatalf("no chart %q among %q", name, names)
	return result.Chart{}
}
