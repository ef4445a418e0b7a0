package engine_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

const twoModelsOfTrees = `
data: {d: {path: examples/data/trees.csv}}
models: {a: {formula: Volume ~ Girth}, b: {formula: Volume ~ Girth + Height}}
`

func checkNames(r *result.Result) (names []string) {
	for _, c := range r.Checks {
		names = append(names, c.Name)
	}
	return names
}

func TestDefaultStandsForTheDefaultChecks(t *testing.T) {
	plain := checkNames(audittest.Run(t, twoModelsOfTrees, nil))
	r := audittest.Run(t, twoModelsOfTrees+"checks: [{check: link, tolerance: 7}, default, {check: terms, model: b}]", nil)
	if got, want := checkNames(r), slices.Concat(plain, []string{"b/terms"}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := audittest.Value(t, audittest.Check(t, r, "b/link").Content, "tolerance"); got != 7 {
		t.Errorf("the listed check did not replace the default one: its tolerance is %g", got)
	}
	r = audittest.Run(t, twoModelsOfTrees+"checks: [{check: default, model: b, severity: info}]", nil)
	if names := checkNames(r); len(names) == 0 || !strings.HasPrefix(names[0], "b/") || r.Verdict == result.Fail {
		t.Errorf("got %v with the verdict %s", names, r.Verdict)
	}
	for checks, want := range map[string]string{
		"[default, default]": "already has the default checks", "[{check: default, tolerance: 1}]": "takes only",
	} {
		if got := audittest.Fails(t, twoModelsOfTrees+"checks: "+checks, nil); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", checks, got)
		}
	}
}

func TestAModelWithoutVotesDoesNotPass(t *testing.T) {
	r := audittest.Run(t, twoModelsOfTrees+"checks: [{check: influence, cook_limit: 100}]", nil)
	if m := r.Models[0]; r.Verdict == result.Pass || m.Verdict == result.Pass || !strings.Contains(m.Summary, "Nothing") {
		t.Errorf("the verdicts are %s and %s, with the summary %q", r.Verdict, m.Verdict, m.Summary)
	}
}

func TestOneCovariateVotesOnce(t *testing.T) {
	r := audittest.Run(t, twoModelsOfTrees+"checks: [cumulative_residuals]", nil)
	if one, two := r.Checks[0].Votes, r.Checks[1].Votes; len(one) != 1 || one[0].Name != "Girth" || len(two) != 3 {
		t.Errorf("got %v and %v", one, two)
	}
}
