package changes

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

func TestAChangeOfCauseIsReported(t *testing.T) {
	run := func(causes ...result.Cause) *result.Result {
		return &result.Result{
			Models: []result.Model{{Name: "m", Diagnosis: causes}},
			Checks: []result.Check{{Name: "m/link", Model: "m", Votes: []result.Vote{{Verdict: result.Fail}}}},
		}
	}
	link, form := result.Cause{Kind: result.CauseLink}, result.Cause{Kind: result.CauseForm, Variables: []string{"x"}}
	newer := run(form)
	if got := Diff(run(link), newer).String(); !strings.Contains(got, "m: the link -> the shape of the effect of x") {
		t.Errorf("the diff is\n%s", got)
	}
	AddHistory(newer, []*result.Result{run(link)}, nil)
	since := newer.Run.History[0]
	if len(since.Tables["causes"]) != 1 || !strings.Contains(since.Summary, "cause changed") {
		t.Errorf("the history is %+v", since)
	}
	for name, older := range map[string]*result.Result{"another order": run(link, form), "no diagnosis": run()} {
		if got := Diff(older, run(form, link)).String(); strings.Contains(got, "cause") {
			t.Errorf("%s gives\n%s", name, got)
		}
	}
}

func TestTextFromTheDataStartsNoLineOfADiff(t *testing.T) {
	run := func(verdict result.Verdict) *result.Result {
		return &result.Result{Checks: []result.Check{{Name: "m[a\n::error]/link", Verdict: verdict, Summary: "b\n::error"}}}
	}
	if got := Diff(run(result.Pass), run(result.Fail)).String(); strings.Contains(got, "\n::") ||
		!strings.Contains(got, "a ::error") {
		t.Errorf("the diff is\n%s", got)
	}
}
