package templates

import (
	"bytes"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

func TestSummaryFitsAGitHubStep(t *testing.T) {
	r := &result.Result{Verdict: result.Info}
	for range 30 {
		r.Sections = append(r.Sections, result.Section{Title: "Long", Summary: strings.Repeat("é", 20_000)})
	}
	var out bytes.Buffer
	if err := Markdown(&out, r); err != nil || out.Len() > 1<<20 || !strings.HasSuffix(out.String(), "has the rest.\n") {
		t.Errorf("%d bytes, and the error %v", out.Len(), err)
	}
}
