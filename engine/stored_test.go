package engine_test

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
	"github.com/gofreport/gofreport/templates"
)

// The files under testdata/format1 stand for what users have stored, and are never regenerated.
// The deviance is R's.
func TestFormat1StillOpens(t *testing.T) {
	const deviance = 117.482613144
	stored, err := os.ReadFile("testdata/format1/results.json")
	if err != nil {
		t.Fatal(err)
	}
	r, err := result.Read(bytes.NewReader(stored))
	if err != nil {
		t.Fatal(err)
	}
	var rewritten bytes.Buffer
	if err := r.Write(&rewritten); err != nil {
		t.Fatal(err)
	}
	var before, after any
	if json.Unmarshal(stored, &before) != nil || json.Unmarshal(rewritten.Bytes(), &after) != nil ||
		!cmp.Equal(before, after) {
		t.Errorf("reading changes the results:\n%s", cmp.Diff(before, after))
	}
	if err := templates.HTML(io.Discard, r, templates.Options{}); err != nil {
		t.Error(err)
	}

	frozen := audittest.Run(t,
		"data: {d: {path: examples/data/insurance.csv, factors: {District: }}}\nmodels: {m: {from: old.json}}\nchecks: []",
		audittest.Files{"old.json": string(stored)})
	audittest.Near(t, "the stored model's deviance", audittest.Value(t, frozen.Models[0].Content, "deviance"), deviance,
		1e-8)

	loaded, err := spec.Load("testdata/format1/spec.yaml", spec.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if r, err = engine.Run(t.Context(), loaded, engine.Options{}); err != nil {
		t.Fatal(err)
	}
	audittest.Near(t, "the stored spec's deviance", audittest.Value(t, r.Models[0].Content, "deviance"), deviance, 1e-8)
}
