package spec

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const minimal = "version: 1\ndata:\n  d:\n    path: d.csv\nmodels:\n  m:\n    formula: y ~ x\n"

func loaded(t *testing.T, text string, params map[string]string) *outline.Spec {
	t.Helper()
	spec, err := Parse(filepath.Join("audits", "claims.yaml"), []byte(text), Options{Params: params})
	if err != nil {
		t.Fatal(err)
	}
	return outline.Open(spec)
}

func TestDefaults(t *testing.T) {
	spec := loaded(t, minimal+"checks:\n", nil)
	if spec.Seed != 1 || spec.Alpha != 0.05 || spec.Title != "claims" || spec.Dir != "audits" || spec.Checks.Given() {
		t.Errorf("got %+v", spec)
	}
	if spec := loaded(t, minimal+"seed: 0\nchecks: []\n", nil); spec.Seed != 0 || !spec.Checks.Given() {
		t.Errorf("got %+v", spec)
	}
}

func TestParams(t *testing.T) {
	spec := loaded(t, minimal+"params: {month: 2026-01, code: 007, region: , suffix: ''}\n",
		map[string]string{"region": "north", "month": "2026-11"})
	want := map[string]string{"month": "2026-11", "code": "007", "region": "north", "suffix": ""}
	for name, value := range want {
		if got, ok := spec.Values[name]; !ok || got != value {
			t.Errorf("%s is %q, want %q", name, got, value)
		}
	}
}

func TestEncodings(t *testing.T) {
	text := strings.ReplaceAll(minimal+"title: Größe – café\n", "\n", "\r\n")
	for name, scheme := range map[string]encoding.Encoding{
		"UTF-8 with a mark":     unicode.UTF8BOM,
		"UTF-16 with a mark":    unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 without a mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":          charmap.Windows1252,
	} {
		encoded, err := scheme.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := loaded(t, encoded, nil).Title; got != "Größe – café" {
			t.Errorf("%s: the title is %q", name, got)
		}
	}
}

func TestMistakesLeaveASpec(t *testing.T) {
	tests := []struct{ text, set, want string }{
		{"", "", `s.yaml:1:1: the key "version" is missing`},
		{strings.Replace(minimal, "1", "2", 1), "", `"version" must be 1, not 2`},
		{minimal + "alpha: 5", "", "s.yaml:8:8: "},
		{minimal + "params: {month: }", "", "--set month=VALUE"},
		{minimal + "params: {month: 1}", "mnth", `unknown parameter "mnth"; did you mean "month"?`},
		{minimal, "month", `declare it under "params"`},
		{minimal + "params: {a b: 1}", "", "a parameter's name"},
		{minimal + "  ../m: {formula: y ~ 1}", "", "s.yaml:8:3: a model's name cannot hold a slash"},
		{minimal + "  ..: {formula: y ~ 1}", "", `cannot be ".."`},
		{minimal + `  "a\e": {formula: y ~ 1}`, "", "control character"},
		{minimal + "checks: [{check: link, id: a/b}]", "", "a check's id cannot hold a slash"},
		{minimal + "  m: {formula: y ~ 1}", "", `the key "m" is repeated`},
	}
	for _, test := range tests {
		options := Options{Params: map[string]string{}}
		if test.set != "" {
			options.Params[test.set] = "1"
		}
		spec, err := Parse("s.yaml", []byte(test.text), options)
		if err == nil || !strings.Contains(err.Error(), test.want) || spec == nil || len(outline.Open(spec).Problems) == 0 {
			t.Errorf("%q: got %v, want %q and a spec", test.text, err, test.want)
		}
	}
}

func TestUnreadable(t *testing.T) {
	dir := t.TempDir()
	large := filepath.Join(dir, "large.yaml")
	if err := os.WriteFile(large, make([]byte, mostBytes+1), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{large, dir, filepath.Join(dir, "absent.yaml")} {
		if spec, err := Load(path, Options{}); spec != nil || !source.IsProblem(err) ||
			!strings.HasPrefix(err.Error(), path+": cannot read") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(minimal +
		"params: {a: 1}\nchecks: [link, &c {check: link, id: b, model: [m]}, {<<: *c}]\naccept: {check: m/b}"))
	f.Fuzz(func(t *testing.T, data []byte) {
		spec, err := Parse("s.yaml", data, Options{})
		if err == nil && spec == nil || err != nil && !strings.HasPrefix(err.Error(), "s.yaml:") {
			t.Errorf("got %v and %v", spec, err)
		}
	})
}
