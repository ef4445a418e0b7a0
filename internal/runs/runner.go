// Package runs takes specs from files to output folders. It audits many specs at once, keeps their
// history, divides work into shards, merges them and submits them to Slurm. The statistics are the engine's.
package runs

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/templates"
)

// FailOnValues are the values that Runner.FailOn may have.
var FailOnValues = []string{"fail", "warn", "never"}

// formats are the values of Runner.Formats. The first two are always written.
var formats = []string{"html", "json", "junit", "markdown"}

// Runner holds the settings of a run.
type Runner struct {
	OutDir     string
	HistoryDir string   // "" keeps no history
	Only       []string // as in engine.Options
	Rows       bool     // also write each model's per-row figures
	FailOn     string   // the mildest verdict that counts as a failure; shards record it for their merge
	Formats    []string
	Look       templates.Options
	Version    string
	// Warnf receives the warnings that belong to no spec's result.
	Warnf func(format string, args ...any)
}

// Check finds mistakes in the settings, so that they do not surface after the long work.
func (r *Runner) Check() error {
	err := errors.Join(oneOf("--fail-on", FailOnValues, r.FailOn), oneOf("--format", formats, r.Formats...))
	if r.Look != (templates.Options{}) {
		err = errors.Join(err, r.Look.Validate())
	}
	return err
}

// CheckFolders makes sure that the output and the history can be written.
func (r *Runner) CheckFolders() (err error) {
	if r.OutDir == "" {
		return errors.New("-o needs the name of a folder")
	}
	if r.HistoryDir != "" {
		err = atomicfile.Writable(r.HistoryDir)
	}
	return errors.Join(atomicfile.Writable(r.OutDir), err)
}

func oneOf(flag string, valid []string, values ...string) error {
	for _, value := range values {
		if !slices.Contains(valid, value) {
			return fmt.Errorf("%s: unknown value %q%s", flag, value, source.Hint(value, valid))
		}
	}
	return nil
}

// ClaimSet keeps other runs of a set out of the output folder until release is called, and waits for any that is there.
// Each spec's files are put in place as it ends, so two such runs would otherwise mix.
func (r *Runner) ClaimSet() (release func()) {
	index := filepath.Join(r.OutDir, IndexFile)
	release, err := atomicfile.Claim(index)
	if errors.Is(err, atomicfile.ErrLocked) {
		r.Warnf("another run is writing into %s; this one waits for it to end", r.OutDir)
		release, err = atomicfile.AwaitClaim(index)
	}
	if err != nil { // as where another user's killed run left the lock; the files are still worth writing
		return func() {}
	}
	return release
}
