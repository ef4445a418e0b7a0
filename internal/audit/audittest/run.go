// Package audittest runs whole specs for the tests of models and checks.
package audittest

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

// Files are the texts of the files beside a spec, by name.
type Files map[string]string

// Column is one column of a CSV file: numbers, or else Texts.
type Column struct {
	Name   string
	Values []float64
	Texts  []string
}

// CSV writes columns of one length. Texts are not quoted.
func CSV(columns ...Column) string {
	var out []byte
	for _, column := range columns {
		out = append(append(out, column.Name...), ',')
	}
	out[len(out)-1] = '\n'
	for row := range len(columns[0].Values) + len(columns[0].Texts) {
		for _, column := range columns {
			if column.Texts != nil {
				out = append(out, column.Texts[row]...)
			} else {
				out = strconv.AppendFloat(out, column.Values[row], 'g', -1, 64)
			}
			out = append(out, ',')
		}
		out[len(out)-1] = '\n'
	}
	return string(out)
}

// Root is the module's folder: the nearest one above the test's that has a go.mod.
func Root() string { return root }

var root = func() string {
	dir, _ := os.Getwd() // without one, the files that a test asks for are reported missing
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}()

// Write puts a spec and its files in a new folder, and returns the spec's path. The spec may leave
// out its version, and its paths may start with examples/data/. It gets no diagnosis unless it has "diagnose".
func Write(t testing.TB, text string, files Files) string {
	t.Helper()
	text = strings.ReplaceAll(text, "examples/data/", filepath.ToSlash(Root())+"/examples/data/")
	if !strings.Contains(text, "version:") {
		text += "\nversion: 1\n"
	}
	if !strings.Contains(text, "diagnose:") {
		text += "\ndiagnose: false\n"
	}
	dir := t.TempDir()
	write := func(name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, content := range files {
		write(name, content)
	}
	write("spec.yaml", text)
	return filepath.Join(dir, "spec.yaml")
}

// Try runs a spec.
func Try(t testing.TB, text string, files Files, options engine.Options) (*result.Result, error) {
	t.Helper()
	loaded, err := spec.Load(Write(t, text, files), spec.Options{})
	if loaded == nil {
		return nil, err
	}
	return engine.Run(t.Context(), loaded, options)
}

// Run runs a spec that is right.
func Run(t testing.TB, text string, files Files) *result.Result {
	t.Helper()
	return RunWith(t, text, files, engine.Options{})
}

// RunWith is Run with options. A fault that the engine caught fails the test.
func RunWith(t testing.TB, text string, files Files, options engine.Options) *result.Result {
	t.Helper()
	r, err := Try(t, text, files, options)
	if err != nil {
		t.Fatal(err)
	}
	var messages []string
	for _, m := range r.Models {
		messages = append(messages, m.Error)
	}
	for _, c := range r.Checks {
		messages = append(messages, c.Summary)
	}
	for _, message := range messages {
		if strings.Contains(message, "internal error") {
			t.Fatal(message)
		}
	}
	return r
}

// RunRows is Run with the per-row figures: by model, then by figure.
func RunRows(t testing.TB, text string, files Files) (*result.Result, map[string]map[string][]float64) {
	t.Helper()
	figures := map[string]map[string][]float64{}
	r := RunWith(t, text, files, engine.Options{Rows: func(model string, rows engine.Rows) error {
		figures[model] = map[string][]float64{}
		for i, name := range rows.Names {
			figures[model][name] = rows.Values[i]
		}
		return nil
	}})
	return r, figures
}

// Fails runs a spec that is wrong, and returns the error's text.
func Fails(t testing.TB, text string, files Files) string {
	t.Helper()
	_, err := Try(t, text, files, engine.Options{})
	if err == nil {
		t.Fatal("the spec was accepted")
	}
	return err.Error()
}
