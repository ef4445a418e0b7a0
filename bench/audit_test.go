package main

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
	"github.com/gofreport/gofreport/templates"
)

func (w *workload) load(t testing.TB) *spec.Spec {
	t.Helper()
	t.Chdir("..")
	dir := t.TempDir()
	if err := w.write(dir); err != nil {
		t.Fatal(err)
	}
	loaded, err := spec.Load(filepath.Join(dir, "spec.yaml"), spec.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

// The data are drawn from the models that are fitted, so their audits have nothing to find.
func TestWorkloadsAreCorrectModels(t *testing.T) {
	for _, w := range workloads[:4] {
		t.Run(w.name, func(t *testing.T) {
			w.rows = 5000
			r, err := engine.Run(t.Context(), w.load(t), engine.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if r.Verdict != result.Pass && r.Verdict != result.Warn {
				t.Errorf("the verdict is %s", r.Verdict)
			}
		})
	}
}

// BenchmarkAudit runs a workload in this process, for profiles.
func BenchmarkAudit(b *testing.B) {
	for _, w := range workloads[:len(workloads)-1] {
		b.Run(w.name, func(b *testing.B) {
			loaded := w.load(b)
			for b.Loop() {
				r, err := engine.Run(b.Context(), loaded, engine.Options{})
				if err == nil {
					err = templates.HTML(io.Discard, r, templates.Options{})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
