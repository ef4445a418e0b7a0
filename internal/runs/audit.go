package runs

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/changes"
	"github.com/gofreport/gofreport/internal/runs/history"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// Outcome is one spec's result, whose files have been written, or else its error.
type Outcome struct {
	Name     string // of the spec's output folder; "" for a single spec
	Result   *result.Result
	Err      error
	Warnings []string // those that the result does not hold
	rowFiles []string // written, or removed because their models failed
}

// Prefix starts a message about the spec. It is "" for a single spec.
func (o *Outcome) Prefix() string {
	if o.Name == "" {
		return ""
	}
	return o.Name + ": "
}

// Audit runs the specs in parallel. Each writes all of its files or none.
func (r *Runner) Audit(ctx context.Context, set *Set, listener progress.Listener) []*Outcome {
	return r.auditAll(ctx, r.withoutStudies(set.Specs), listener)
}

func (r *Runner) auditAll(ctx context.Context, specs []Spec, listener progress.Listener) []*Outcome {
	advance := func(int) {}
	if len(specs) > 1 {
		advance = progress.Start(progress.WithListener(ctx, listener.Prefixed("specs")), len(specs))
	}
	outcomes := make([]*Outcome, len(specs))
	parallel.Do(len(specs), func(i int) {
		o := &Outcome{Name: specs[i].name, Err: specs[i].err}
		if o.Err == nil {
			o.Err = guard.Run(func() error { return r.audit(ctx, specs[i], o, listener.Prefixed(o.Prefix())) })
		}
		if o.Err != nil {
			o.Result = nil
		}
		outcomes[i] = o
		advance(1)
	})
	return outcomes
}

func (r *Runner) audit(ctx context.Context, file Spec, o *Outcome, listener progress.Listener) (err error) {
	dir := filepath.Join(r.OutDir, file.name)
	if err := file.refuseOverwrite(filepath.Join(dir, ResultsFile)); err != nil {
		return err
	}
	var batch atomicfile.Batch
	defer batch.Abort()
	names := atomicfile.Names{}
	rowsPath := func(model string) string {
		name := names.Take(model) + rowsSuffix
		o.rowFiles = append(o.rowFiles, name)
		return filepath.Join(dir, name)
	}
	options := engine.Options{Only: r.Only, Progress: listener, Version: r.Version}
	if r.Rows {
		options.Rows = func(model string, rows engine.Rows) error {
			path := rowsPath(model)
			if err := file.refuseOverwrite(path); err != nil {
				return err
			}
			return batch.Stage(path, func(w io.Writer) error { return writeRows(w, rows) })
		}
	}
	if o.Result, err = engine.Run(ctx, file.spec, options); err != nil {
		return err
	}
	for _, m := range o.Result.Models {
		if r.Rows && m.Status == result.StatusFailed {
			batch.Remove(rowsPath(m.Name)) // an earlier run's figures could be mistaken for this run's
		}
	}
	if r.HistoryDir != "" {
		if err := o.addHistory(ctx, &batch, r.HistoryDir, file); err != nil {
			return err
		}
	}
	err = r.commit(&batch, file.name, o.Result)
	o.Warnings = append(o.Warnings, r.leftovers(dir, o.rowFiles)...)
	return err
}

// addHistory compares the result with the earlier runs, and stages it as one more. A spec's runs are in root
// where it is run alone, and in a folder of its name where it is one of several. Both are read, so that either way
// continues the other.
func (o *Outcome) addHistory(ctx context.Context, batch *atomicfile.Batch, root string, file Spec) error {
	dir, otherDir := filepath.Join(root, file.name), root
	if file.name == "" {
		otherDir = filepath.Join(root, (atomicfile.Names{}).Take(stem(file.Path)))
	}
	earlier, damaged, err := history.Load(ctx, dir)
	if err != nil {
		return err
	}
	var warnings []result.Warning
	if n := len(earlier); n > 0 && earlier[n-1].Spec.File != o.Result.Spec.File {
		warnings = append(warnings, result.Warning{Code: "shared_history", Message: fmt.Sprintf(
			"the last run in %s was of %s; give each audit a history folder of its own", dir, earlier[n-1].Spec.File)})
	}
	if file.name == "" || file.name == (atomicfile.Names{}).Take(stem(file.Path)) { // no other spec has its name
		others, damagedOthers, _ := history.Load(ctx, otherDir) // it need not be a folder
		earlier, damaged = history.Merge(earlier, others, o.Result.Spec.File), append(damaged, damagedOthers...)
	}
	for _, cause := range damaged {
		warnings = append(warnings, result.Warning{Code: "damaged_history", Message: cause.Error()})
	}
	for _, warning := range warnings {
		o.Warnings = append(o.Warnings, warning.Message)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	changes.AddHistory(o.Result, earlier, warnings)
	return history.Stage(batch, dir, o.Result)
}

// Study runs a spec's study, or the shard of it that the options name. A whole study also writes its report.
func (r *Runner) Study(ctx context.Context, file Spec, options engine.StudyOptions) (*result.Result, error) {
	if err := r.CheckStudy(file); err != nil {
		return nil, err
	}
	options.Dir, options.Version = r.OutDir, r.Version
	summary, err := engine.Study(ctx, file.spec, options)
	if err != nil || options.Shards > 0 {
		return nil, err
	}
	return summary, r.commit(new(atomicfile.Batch), "", summary)
}

// CheckStudy refuses a spec that could not be read, or whose input the study would overwrite.
func (r *Runner) CheckStudy(file Spec) error {
	if file.err != nil {
		return file.err
	}
	return file.refuseOverwrite(filepath.Join(r.OutDir, ResultsFile))
}

// refuseOverwrite returns an error if the spec reads the file, as a frozen model reads its source.
func (f Spec) refuseOverwrite(path string) error {
	for _, input := range f.Inputs() {
		if SameFile(input, path) {
			return fmt.Errorf("%s reads %s, which this run would overwrite; give -o another folder", f.Path, path)
		}
	}
	return nil
}
