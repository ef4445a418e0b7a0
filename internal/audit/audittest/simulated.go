package audittest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

// Simulated gives the file d.csv, whose rows come from a function and a fixed seed.
func Simulated(header string, rows int, draw func(rng *rand.Rand, row int) []float64) Files {
	rng := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString(header)
	for row := range rows {
		separator := "\n"
		for _, value := range draw(rng, row) {
			fmt.Fprint(&text, separator, value)
			separator = ","
		}
	}
	return Files{"d.csv": text.String() + "\n"}
}

// Testdata gives a file of the package's folder testdata as d.csv.
func Testdata(t testing.TB, name string) Files {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return Files{"d.csv": string(text)}
}

// RunCheck runs one check, by name, on a model of d.csv with the given keys.
func RunCheck(t testing.TB, name, keys string, files Files) result.Check {
	t.Helper()
	text := fmt.Sprintf("data: {d: {path: d.csv}}\nmodels: {m: {%s}}\nchecks: [%s]", keys, name)
	return Check(t, Run(t, text, files), "m/"+name)
}

// Says requires a check to have a verdict, and a summary or advice with each phrase.
func Says(t testing.TB, c result.Check, verdict result.Verdict, phrases ...string) {
	t.Helper()
	text := c.Summary + " " + c.Advice
	if c.Verdict != verdict || slices.ContainsFunc(phrases, func(phrase string) bool {
		return !strings.Contains(text,
			phrase)
	}) {
		t.Errorf("got %s: %s\nwant %s with %q", c.Verdict, text, verdict, phrases)
	}
}
