package reference

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/specfile/keys"
)

func compiledSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	var text bytes.Buffer
	if err := WriteSchema(&text); err != nil {
		t.Fatal(err)
	}
	document, err := jsonschema.UnmarshalJSON(&text)
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("spec.json", document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("spec.json")
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

func conforms(t *testing.T, schema *jsonschema.Schema, text string) error {
	t.Helper()
	var value any
	if err := yaml.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	encoded, err := json.Marshal(value)
	if err == nil {
		value, err = jsonschema.UnmarshalJSON(bytes.NewReader(encoded))
	}
	if err != nil {
		t.Fatal(err)
	}
	return schema.Validate(value)
}

func TestExamplesConformToTheSchema(t *testing.T) {
	schema := compiledSchema(t)
	paths, _ := filepath.Glob("../../../examples/*/*.yaml")
	scheduled, _ := filepath.Glob("../../../examples/schedules/specs/*.yaml")
	if paths = append(paths, scheduled...); len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err == nil {
			err = conforms(t, schema, string(text))
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestSchemaTellsRightFromWrong(t *testing.T) {
	const start = "version: 1\ndata: {d: {path: d.csv, factors: {a: [1, x], b: }}}\nmodels:\n  m:\n    formula: y ~ x\n"
	schema := compiledSchema(t)
	for ending, valid := range map[string]bool{
		"":                                       true,
		"checks: []":                             true,
		"checks: influence":                      true,
		"    family: poisson":                    true,
		"    from: old.json":                     true,
		"    from: {path: old.json, model: a}":   true,
		"checks: {check: influence, exact: 5}":   true,
		"checks: {check: influence, exact: all}": true,
		"alpha: 1":                               false,
		"titel: x":                               false,
		"    family: poison":                     false,
		"    famliy: poisson":                    false,
		"    from: {model: a}":                   false,
		"    type: cox\n    family: poisson":     false,
		"checks: [influenza]":                    false,
		"checks: {check: influence, exact: 1.5}": false,
		"checks: {check: influence, order: 1}":   false,
		"accept: [{check: m/link}]":              false,
	} {
		if err := conforms(t, schema, start+ending); (err == nil) != valid {
			t.Errorf("%q: got %v, want valid = %v", ending, err, valid)
		}
	}
}

func TestEverythingIsDocumented(t *testing.T) {
	var visit func(owner string, fields []keys.Field)
	visit = func(owner string, fields []keys.Field) {
		for _, field := range fields {
			if field.Doc == "" {
				t.Errorf("%s: the key %s has no doc tag", owner, field.Key)
			}
			visit(owner, field.Fields())
		}
	}
	for _, topic := range Topics() {
		for _, part := range topic.Parts {
			visit(topic.Name, part.Keys)
		}
	}
	for _, c := range analyses.All() {
		h := c.Help
		if min(len(c.Title), len(h.Question), len(h.Method), len(h.Results), len(h.Reading), len(h.Remedy),
			len(h.Source)) == 0 {
			t.Errorf("%s: a part of its help is empty", c.Name)
		}
	}
}

func TestCellsKeepTheirText(t *testing.T) {
	if got, want := cell("a * b < c, as in\n`(1 | g) * x`"), "a \\* b \\< c, as in `(1 \\| g) * x`"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPagesAreCurrent(t *testing.T) {
	pages, err := Pages()
	if err != nil {
		t.Fatal(err)
	}
	if os.Getenv("CI") == "" {
		t.Skip("the pages are compared only where CI is set")
	}
	for name, want := range pages {
		got, err := os.ReadFile(filepath.Join("../../../docs", name))
		if diff := cmp.Diff(strings.ReplaceAll(string(got), "\r\n", "\n"), want); err != nil || diff != "" {
			t.Errorf("docs/%s is out of date: run go generate ./...\n%v\n%s", name, err, diff)
		}
	}
}
