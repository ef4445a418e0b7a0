package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

func TestEveryStudyRunsAndHasATable(t *testing.T) {
	paths, err := filepath.Glob("../../examples/studies/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatal("no studies", err)
	}
	doc, err := os.ReadFile(filepath.Join("../..", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".yaml")
		t.Run(name, func(t *testing.T) {
			r := runBriefly(t, path)
			cells, _ := cellsOf(r)
			if len(cells) != len(r.Sections[0].Tables["audits"]) {
				t.Errorf("%d cells of %d are read", len(cells), len(r.Sections[0].Tables["audits"]))
			}
			if !strings.Contains(string(doc), "<!-- study: "+name+" -->") {
				t.Errorf("%s has no table for this study", page)
			}
			table := tabulate(name, r)
			for _, c := range cells {
				if len(c.tests) == 0 {
					t.Errorf("%s, %d rows: no test voted", c.scenario, c.rows)
				}
				if !strings.Contains(table, c.scenario) || !strings.Contains(string(doc), c.scenario) {
					t.Errorf("%q is not in the table, or the page is out of date", c.scenario)
				}
			}
		})
	}
}

// runBriefly draws two replicates, with a thousand rows in place of a million.
func runBriefly(t *testing.T, path string) *result.Result {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if smaller := strings.ReplaceAll(string(text), "1000000", "1000"); smaller != string(text) {
		path = filepath.Join(t.TempDir(), "smaller.yaml")
		if err := os.WriteFile(path, []byte(smaller), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	loaded, err := spec.Load(path, spec.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := engine.Study(t.Context(), loaded, engine.StudyOptions{Replicates: 2})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestRatesPairSizeWithPower(t *testing.T) {
	cells := []cell{
		{scenario: "a", rows: 30, effect: -1, rejects: 0.5, tests: map[string]votes{"T": {200, 150, 1}}},
		{scenario: "a", rows: 30, rejects: 0.04, tests: map[string]votes{"T": {100, 6, 1}, "U": {400, 10, 2}}},
	}
	const want = "| a | 30 | **4.0 / 50** | 6.0 (100) / 75 | 2.5 / – |\n"
	if got := rates(cells, []string{"T", "U"}, 200); !strings.HasSuffix(got, want) {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got := heading("[a]/cumulative_residuals: x, 30 rows, effect 0"); got != "CR x" {
		t.Errorf("heading %q", got)
	}
}
