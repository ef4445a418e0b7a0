package repair

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// repaired repairs a spec beside trees.csv, for a copy in the folder new.
func repaired(t *testing.T, text string) *Outcome {
	t.Helper()
	trees, err := os.ReadFile(filepath.Join(audittest.Root(), "examples/data/trees.csv"))
	if err != nil {
		t.Fatal(err)
	}
	path := audittest.Write(t, text, audittest.Files{"trees.csv": string(trees)})
	outcome, err := Spec(t.Context(), path, filepath.Join(filepath.Dir(path), "new", "s.yaml"), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

const head = "version: 1\ndiagnose: true\nparams: {name: trees}\ndata: {d: {path: '${name}.csv'}}\nmodels:\n"

func TestWindowsTextStaysSo(t *testing.T) {
	text := byteOrderMark + strings.ReplaceAll(head+"  m:\n    formula: Volume ~ Girth + Height # é\n", "\n", "\r\n")
	got := string(repaired(t, text).File)
	want := strings.NewReplacer("Volume", "sqrt(Volume)", "'$", "'../$").Replace(text) + "    notes: This model"
	if !strings.HasPrefix(got, want) || strings.Count(got, "\n") != strings.Count(got, "\r\n") {
		t.Errorf("got %q", got)
	}
}

func TestAModelThatInheritsIsNotChanged(t *testing.T) {
	outcome := repaired(t, head+"  m: &m\n    formula: Volume ~ Girth + Height\n  known: {<<: *m, severity: warn}\n")
	models := outcome.Result.Models
	if models[0].Verdict != result.Pass || models[1].Formula != "Volume ~ Girth + Height" || models[1].Notes != "" {
		t.Errorf("got\n%s", outcome.After)
	}
}

func TestARemedyThatBreaksARuleIsRefused(t *testing.T) {
	outcome := repaired(t, head+"  m: {formula: Volume ~ Girth + Height}\n"+
		"rules: {size: {model: m, require: 'coefficient(\"Girth\") > 4'}}\n")
	for _, step := range outcome.Steps {
		if step.Applied() && step.Cause.Kind == result.CauseTransformation {
			t.Errorf("a remedy that fails the rule was applied:\n%s", outcome.After)
		}
	}
	if len(outcome.Steps) == 0 {
		t.Error("nothing was tried")
	}
}

func TestNotesSayEachThingOnce(t *testing.T) {
	const caution = "This model was chosen after looking at the data, and its p-values do not allow for that."
	after := repaired(t, head+"  m: {formula: Volume ~ Girth + Height, notes: '"+caution+"'}\n").After
	if strings.Count(after, caution) != 1 || strings.Count(after, "the scale of the response") != 1 {
		t.Errorf("got\n%s", after)
	}
}
