package templates

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

func TestTheDiagnosisComesFirstInEveryFormat(t *testing.T) {
	r := &result.Result{
		Verdict: result.Fail,
		Models: []result.Model{{Name: "m", Verdict: result.Fail, Diagnosis: []result.Cause{{
			Kind: result.CauseForm, Variables: []string{"<b>x"}, Summary: "It is curved.", Explains: []string{"m/link"},
			Remedy:      &result.Remedy{YAML: "formula: y ~ ```<b>x\n"},
			Alternative: &result.Cause{Kind: result.CauseLink, Summary: "Probit fits too."},
		}}}},
		Checks: []result.Check{{Name: "m/link", Model: "m", Verdict: result.Fail, Summary: "The link is rejected."}},
	}
	for name, format := range map[string]struct {
		write func(io.Writer, *result.Result) error
		keys  string
	}{
		"report":   {func(w io.Writer, r *result.Result) error { return HTML(w, r, Options{}) }, "y ~ ```&lt;b&gt;x"},
		"markdown": {Markdown, "````yaml\nformula: y ~ ```<b>x\n````"},
		"junit":    {JUnit, "formula: y ~ ```&lt;b&gt;x"},
	} {
		var out bytes.Buffer
		if err := format.write(&out, r); err != nil {
			t.Fatal(err)
		}
		rest := out.String()
		for _, want := range []string{"It is curved.", format.keys, "Probit fits too.", "The link is rejected."} {
			var found bool
			if _, rest, found = strings.Cut(rest, want); !found {
				t.Fatalf("%s: %q is missing or out of order", name, want)
			}
		}
	}
}
