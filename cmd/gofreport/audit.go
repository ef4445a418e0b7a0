package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/changes"
	"github.com/gofreport/gofreport/internal/runs/history"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// outcome is what became of one spec: a result whose files are written, or else an error.
type outcome struct {
	name     string // of the spec's folder; "" for a single spec
	result   *result.Result
	err      error
	warnings []error  // that are no part of the result
	rowFiles []string // written, or removed as their models failed
}

func (o *outcome) status(failOn string) status {
	if o.err != nil {
		return statusOfError(o.err)
	}
	return statusOfResult(o.result, failOn)
}

// namedError says which of many specs failed, where the error has no place of its own.
func (o *outcome) namedError() error {
	if source.IsProblem(o.err) {
		return o.err
	}
	return fmt.Errorf("%s: %w", o.name, o.err)
}

// audit runs one spec, and writes all of its files or none.
func (r *runner) audit(ctx context.Context, file specFile, listener progress.Listener) *outcome {
	o := &outcome{name: file.name, err: file.err}
	if o.err == nil {
		o.err = guard.Run(func() error { return r.auditInto(ctx, o, file, listener) })
	}
	if o.err != nil {
		o.result = nil
	}
	return o
}

func (r *runner) auditInto(ctx context.Context, o *outcome, file specFile, listener progress.Listener) (err error) {
	dir := filepath.Join(r.outDir, file.name)
	if err := keepsInputs(file, filepath.Join(dir, resultsFile)); err != nil {
		return err
	}
	var batch atomicfile.Batch
	defer batch.Abort()
	rowFiles := atomicfile.Names{}
	options := engine.Options{Only: r.only, Progress: listener, Version: currentVersion()}
	if r.rows {
		options.Rows = func(model string, rows engine.Rows) error {
			path := filepath.Join(dir, rowFiles.Take(model)+rowsSuffix)
			if err := keepsInputs(file, path); err != nil {
				return err
			}
			o.rowFiles = append(o.rowFiles, filepath.Base(path))
			return batch.Stage(path, func(w io.Writer) error { return writeRows(w, rows) })
		}
	}
	if o.result, err = engine.Run(ctx, file.spec, options); err != nil {
		return err
	}
	for _, m := range o.result.Models {
		if r.rows && m.Status == result.StatusFailed { // an earlier run's figures would pass for this one's
			name := rowFiles.Take(m.Name) + rowsSuffix
			o.rowFiles = append(o.rowFiles, name)
			batch.Remove(filepath.Join(dir, name))
		}
	}
	if r.historyDir != "" {
		if err := o.addHistory(ctx, &batch, filepath.Join(r.historyDir, file.name)); err != nil {
			return err
		}
	}
	if err := r.stagePages(&batch, filepath.Join(dir, reportFile), o.result); err != nil {
		return err
	}
	if err := batch.Stage(filepath.Join(dir, resultsFile), o.result.Write); err != nil {
		return err
	}
	return batch.Commit()
}

// addHistory compares the result with the earlier runs in dir, and stages it as one more.
func (o *outcome) addHistory(ctx context.Context, batch *atomicfile.Batch, dir string) error {
	earlier, damaged, err := history.Load(ctx, dir)
	if err != nil {
		return err
	}
	o.warnings = append(o.warnings, damaged...)
	if n := len(earlier); n > 0 && earlier[n-1].Spec.File != o.result.Spec.File {
		o.warnings = append(o.warnings,
			fmt.Errorf("the last run in %s was of %s; give each audit a history folder of its own", dir, earlier[n-1].Spec.File))
	}
	changes.AddHistory(o.result, earlier)
	return history.Stage(batch, dir, o.result)
}

// keepsInputs refuses to write over a file that the spec reads, such as a frozen model's source.
func keepsInputs(file specFile, path string) error {
	if _, err := os.Stat(path); err == nil {
		for _, input := range engine.Inputs(file.spec) {
			if sameFile(input, path) {
				return fmt.Errorf("%s reads %s, which this run would overwrite; give -o another folder", file.path, path)
			}
		}
	}
	return nil
}
