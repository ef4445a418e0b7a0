package runs

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/templates"
)

// A run that ends in a mistake leaves its reports and results as they were. The files that a scheduler reads are the
// exception, since yesterday's pass there would be a wrong result.

// stageFailure adds junit.xml and summary.md that state a spec's error, where those formats were asked for.
func (r *Runner) stageFailure(batch *atomicfile.Batch, dir, name string, cause error) (err error) {
	failure := templates.Failure{Name: name, Error: cause.Error(), Time: time.Now()}
	if slices.Contains(r.Formats, "junit") {
		err = batch.Stage(filepath.Join(dir, junitFile), failure.JUnit)
	}
	if err == nil && slices.Contains(r.Formats, "markdown") {
		err = batch.Stage(filepath.Join(dir, markdownFile), failure.Markdown)
	}
	return err
}

// RecordFailure states an error that stopped a whole run: in the index and the folders of an earlier run of several
// specs, or else in the files of a single one.
func (r *Runner) RecordFailure(path string, cause error) error {
	var batch atomicfile.Batch
	defer batch.Abort()
	if !exists(filepath.Join(r.OutDir, IndexFile)) || exists(filepath.Join(r.OutDir, ResultsFile)) {
		if err := r.stageFailure(&batch, r.OutDir, stem(path), cause); err != nil {
			return err
		}
		return batch.Commit()
	}
	folders, err := os.ReadDir(r.OutDir)
	var outcomes []*Outcome
	for _, folder := range folders {
		if exists(filepath.Join(r.OutDir, folder.Name(), ResultsFile)) {
			outcomes = append(outcomes, &Outcome{Name: folder.Name(), Err: cause})
		}
	}
	if len(outcomes) == 0 {
		outcomes = []*Outcome{{Name: stem(path), Err: cause}}
	}
	_, errIndex := r.WriteIndex(outcomes)
	return errors.Join(err, errIndex)
}

// RecordSetFailure states an error that stopped every spec of a set.
func (r *Runner) RecordSetFailure(set *Set, cause error) error {
	var outcomes []*Outcome
	for _, file := range r.withoutStudies(set.Specs) {
		outcomes = append(outcomes, &Outcome{Name: file.name, Err: cause})
	}
	_, err := r.WriteIndex(outcomes)
	return err
}

// WriteIndex writes the page that lists many specs, and returns its path. It also states each broken spec's error in
// that spec's folder.
func (r *Runner) WriteIndex(outcomes []*Outcome) (string, error) {
	var batch atomicfile.Batch
	defer batch.Abort()
	entries := make([]templates.Entry, len(outcomes))
	for i, o := range outcomes {
		if entries[i].Name = o.Name; o.Err == nil {
			entries[i].Result, entries[i].Href = o.Result, reportAddress(o.Name)
			continue
		}
		entries[i].Error = o.Err.Error()
		if err := r.stageFailure(&batch, filepath.Join(r.OutDir, o.Name), o.Name, o.Err); err != nil {
			return "", err
		}
	}
	path := filepath.Join(r.OutDir, IndexFile)
	if err := batch.Stage(path, func(w io.Writer) error { return templates.Index(w, entries, r.Look) }); err != nil {
		return "", err
	}
	return path, batch.Commit()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
