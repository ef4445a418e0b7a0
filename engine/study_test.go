package engine_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

const counts = `
models: {m: {formula: y ~ x, family: poisson}}
checks: [overdispersion, influence]
study:
  replicates: 12
  rows: 80
  covariates: {x: normal}
  scenarios:
    dispersed: {coefficients: {(Intercept): 1, x: 0.3}, departure: extra_dispersion, effect: [0, 2]}
`

func load(t *testing.T, text string) *spec.Spec {
	t.Helper()
	loaded, err := spec.Load(audittest.Write(t, text, nil), spec.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

func runStudy(t *testing.T, s *spec.Spec, options engine.StudyOptions) *result.Result {
	t.Helper()
	r, err := engine.Study(t.Context(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestShardsMergeToTheSingleRun(t *testing.T) {
	s := load(t, counts)
	whole := runStudy(t, s, engine.StudyOptions{})
	dirs := []string{t.TempDir(), t.TempDir(), t.TempDir()}
	for i, dir := range dirs {
		runStudy(t, s, engine.StudyOptions{Dir: dir, Shard: i + 1, Shards: 3})
	}
	merged, err := study.Merge(dirs)
	if err != nil {
		t.Fatal(err)
	}
	if encoded(t, merged) != encoded(t, whole) {
		t.Error("the merged result is not the single run's")
	}

	third := func(s *spec.Spec, options engine.StudyOptions) []string {
		options.Dir, options.Shard, options.Shards = t.TempDir(), 3, 3
		runStudy(t, s, options)
		return []string{dirs[0], dirs[1], options.Dir}
	}
	for want, wrong := range map[string][]string{
		"shard 3/3 is missing":  dirs[:2],
		"shard 1/3 is repeated": append(dirs[:3:3], dirs[0]),
		"another spec":          third(load(t, counts+"seed: 2\n"), engine.StudyOptions{}),
		"another version":       third(s, engine.StudyOptions{Version: "9"}),
		"is of 5 replicates":    third(s, engine.StudyOptions{Replicates: 5}),
	} {
		if _, err := study.Merge(wrong); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAStudyResumesAfterATornLine(t *testing.T) {
	s, dir := load(t, counts), t.TempDir()
	whole := runStudy(t, s, engine.StudyOptions{Dir: dir})
	path := filepath.Join(dir, "replicates", "shard-1-of-1.jsonl")
	journal, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	kept := bytes.Join(bytes.SplitAfter(journal, []byte("\n"))[:12], nil) // the plan and 11 replicates
	if err := os.WriteFile(path, kept[:len(kept)-9], 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := study.Merge([]string{dir}); err == nil || !strings.Contains(err.Error(), "14 replicates") {
		t.Errorf("merging an unfinished study: %v", err)
	}
	totals := make(chan int, 100)
	resumed := runStudy(t, s, engine.StudyOptions{Dir: dir, Progress: func(task string, _, total int) {
		if task == "replicates" {
			totals <- total
		}
	}})
	if total := <-totals; total != 14 {
		t.Errorf("ran %d replicates, want the 14 that were lost", total)
	}
	if encoded(t, resumed) != encoded(t, whole) {
		t.Error("the resumed result differs")
	}
}

// Each departure is large enough that the named check can hardly miss it, and at effect 0 there is none.
func TestDeparturesAreCaughtAndTheNullIsNot(t *testing.T) {
	const (
		plain    = "rows: 300, covariates: {x: normal, t: index, g: {draw: binary}}, "
		clusters = "rows: 400, covariates: {x: normal, id: {draw: cluster, size: 5}}, "
		line     = "coefficients: {(Intercept): 1, x: 0.5}, "
		poisson  = "formula: y ~ x, family: poisson"
		epilepsy = "data: {d: {path: examples/data/epilepsy_visits.csv}}"
		pbc      = "data: {d: {path: examples/data/pbc.csv}}"
	)
	for name, c := range map[string]struct{ data, model, check, scenario string }{
		"square": {
			"", poisson, "cumulative_residuals", plain + line + "departure: omitted_term, term: x^2, effect: [0, 0.3]",
		},
		"link": {
			"", "formula: 'cbind(y, 50 - y) ~ x', family: binomial", "link", plain +
				"coefficients: {(Intercept): 0, x: 1}, departure: link, link: cloglog, effect: [0, 1]",
		},
		"dispersion": {
			"", "formula: 'cbind(y, 20 - y) ~ x', family: binomial", "overdispersion", plain + line +
				"departure: extra_dispersion, effect: [0, 1]",
		},
		"zeros": {"", poisson, "overdispersion", plain + line + "departure: excess_zeros, effect: [0, 0.3]"},
		"mixed": {"", "formula: y ~ x + (1 | id), family: poisson", "cumulative_residuals",
			clusters + line + "parameters: {'sd:(Intercept)': 0.3}, departure: omitted_term, term: abs(x), effect: [0, -1]"},
		"resampled clusters": {
			epilepsy, "formula: seizures ~ log(base) + (1 | subject), family: poisson", "overdispersion",
			"rows: 200, departure: extra_dispersion, effect: [0, 2]",
		},
		"hazard": {
			"", "formula: 'Surv(time, dead) ~ x'", "proportional_hazards", plain +
				"coefficients: {x: 0.5}, departure: changing_hazard, term: x, effect: [0, 1.2]",
		},
		"coded status": {
			"", "formula: 'Surv(time, status == 2) ~ x'", "proportional_hazards", plain +
				"coefficients: {x: 0.5}, departure: changing_hazard, term: x, effect: [0, -1.2]",
		},
		"entry times": {
			"", "formula: 'Surv(from, to, dead) ~ x'", "proportional_hazards", plain +
				"coefficients: {x: 0.5}, departure: changing_hazard, term: x, effect: [0, 1.2]",
		},
		"observed times": {
			pbc, "formula: 'Surv(time, status == 2) ~ age + log(bili)'", "proportional_hazards",
			"departure: changing_hazard, term: age, effect: [0, 0.15]",
		},
		"item bias": {"data: {d: {path: examples/data/simulated_sem.csv}}", `formula: "eta =~ y1 + y2 + y3\neta ~ x + z"`,
			"cumulative_residuals",
			"departure: omitted_term, term: z^2, equation: y3, effect: [0, 1.5]"},
	} {
		t.Run(name, func(t *testing.T) {
			text := c.data + "\nmodels: {m: {" + c.model + "}}\nchecks: [" + c.check +
				"]\nstudy: {replicates: 30, scenarios: {s: {" + c.scenario + "}}}\n"
			audittest.SizeAndPower(t, text, 0.2, 0.8)
		})
	}
}

func TestWrongScenariosAreRefused(t *testing.T) {
	for want, edit := range map[string][2]string{
		`needs "coefficients"`:              {"coefficients: {(Intercept): 1, x: 0.3}, ", ""},
		`needs "term"`:                      {"extra_dispersion", "omitted_term"},
		"runs from 0 to 1":                  {"extra_dispersion", "excess_zeros"},
		"does not apply to a model of type": {"extra_dispersion", "skewed_effects"},
		`unknown column "x"`:                {"{x: normal}", "{z: normal}"},
		`takes no "sd"`:                     {"{x: normal}", "{x: {draw: uniform, sd: 2}}"},
		"binary response":                   {"poisson", "binomial"},
		"needs its dispersion":              {"poisson", "gaussian"},
	} {
		_, err := engine.Study(t.Context(), load(t, strings.Replace(counts, edit[0], edit[1], 1)), engine.StudyOptions{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// The drawn response replaces the audited model's, so sqrt(y) would quietly be audited as y.
func TestATruthOnAnotherScaleIsRefused(t *testing.T) {
	text := strings.NewReplacer("poisson}}", "poisson}, root: {formula: sqrt(y) ~ x}}", "overdispersion, ", "",
		"{coefficients", "{model: root, truth: m, coefficients").Replace(counts)
	if _, err := engine.Study(t.Context(), load(t, text), engine.StudyOptions{}); err == nil ||
		!strings.Contains(err.Error(), "write both alike") {
		t.Errorf("got %v", err)
	}
}

func TestAStudyWarnsWhereNoTestVotes(t *testing.T) {
	r := runStudy(t, load(t, strings.Replace(counts, "overdispersion, ", "", 1)), engine.StudyOptions{Replicates: 2})
	if warnings := r.Sections[1].Warnings; len(warnings) != 1 || warnings[0].Code != "no_votes" {
		t.Errorf("got %v", warnings)
	}
}
