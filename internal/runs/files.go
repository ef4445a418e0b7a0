package runs

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/templates"
)

// The files that a run writes.
const (
	ReportFile   = "report.html"
	ResultsFile  = "results.json"
	IndexFile    = "index.html"
	junitFile    = "junit.xml"
	markdownFile = "summary.md"
	rowsSuffix   = ".rows.csv"
)

// commit adds a result and its pages to a batch, and writes the batch.
func (r *Runner) commit(batch *atomicfile.Batch, dir string, res *result.Result) error {
	defer batch.Abort()
	if err := r.stagePages(batch, filepath.Join(dir, ReportFile), res); err != nil {
		return err
	}
	if err := batch.Stage(filepath.Join(dir, ResultsFile), res.Write); err != nil {
		return err
	}
	return batch.Commit()
}

// stagePages adds the report to a batch, and beside it the other formats that were asked for.
func (r *Runner) stagePages(batch *atomicfile.Batch, report string, res *result.Result) error {
	err := batch.Stage(report, func(w io.Writer) error { return templates.HTML(w, res, r.Look) })
	dir := filepath.Dir(report)
	if err == nil && slices.Contains(r.Formats, "junit") {
		err = batch.Stage(filepath.Join(dir, junitFile), func(w io.Writer) error { return templates.JUnit(w, res) })
	}
	if err == nil && slices.Contains(r.Formats, "markdown") {
		err = batch.Stage(filepath.Join(dir, markdownFile), func(w io.Writer) error { return templates.Markdown(w, res) })
	}
	return err
}

// Render writes the pages of a results file, and returns the report's path. Here OutDir may name the
// report itself, and by default is the folder of the results.
func (r *Runner) Render(path string) (report string, err error) {
	res, path, err := ReadResult(path)
	if err != nil {
		return "", err
	}
	if report = r.OutDir; !strings.EqualFold(filepath.Ext(report), ".html") {
		report = filepath.Join(cmp.Or(r.OutDir, filepath.Dir(path)), ReportFile)
	}
	var batch atomicfile.Batch
	defer batch.Abort()
	if err := r.stagePages(&batch, report, res); err != nil {
		return "", err
	}
	return report, batch.Commit()
}

// WriteIndex writes the page that lists many specs, and returns its path.
func (r *Runner) WriteIndex(outcomes []*Outcome) (string, error) {
	entries := make([]templates.Entry, len(outcomes))
	for i, o := range outcomes {
		if entries[i].Name = o.Name; o.Err != nil {
			entries[i].Error = o.Err.Error()
		} else {
			entries[i].Result, entries[i].Href = o.Result, url.PathEscape(o.Name)+"/"+ReportFile
		}
	}
	path := filepath.Join(r.OutDir, IndexFile)
	return path, atomicfile.Write(path, func(w io.Writer) error { return templates.Index(w, entries, r.Look) })
}

// ReadResult reads a results file, or the one in a folder. It returns the file's path too.
func ReadResult(path string) (*result.Result, string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, ResultsFile)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, "", readError(path, err)
	}
	defer func() { _ = file.Close() }() // closing after a read loses nothing
	r, err := result.Read(file)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	return r, path, nil
}

// readError words an error without the name of the system call.
func readError(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

// SameFile reports whether two paths lead to one existing file.
func SameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}
