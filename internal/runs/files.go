package runs

import (
	"bytes"
	"cmp"
	"context"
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
	"github.com/gofreport/gofreport/internal/task/parallel"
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

// commit adds a result and its pages to a batch, and writes the batch. The name is that of the spec's folder, where it
// is one of several.
func (r *Runner) commit(batch *atomicfile.Batch, name string, res *result.Result) error {
	defer batch.Abort()
	dir := filepath.Join(r.OutDir, name)
	// The results are encoded while the pages are written, but are staged after them.
	var encoded bytes.Buffer
	steps := []func() error{
		func() error { return r.stagePages(batch, filepath.Join(dir, ReportFile), name, res) },
		func() error { return res.Write(&encoded) },
	}
	if err := parallel.Each(context.Background(), len(steps), func(i int) error { return steps[i]() }); err != nil {
		return err
	}
	if err := batch.Stage(filepath.Join(dir, ResultsFile), atomicfile.Bytes(encoded.Bytes())); err != nil {
		return err
	}
	return batch.Commit()
}

// stagePages adds the report to a batch, and beside it the other formats that were asked for.
func (r *Runner) stagePages(batch *atomicfile.Batch, report, name string, res *result.Result) error {
	look := r.Look
	if name != "" {
		look.Index = "../" + IndexFile
	}
	err := batch.Stage(report, func(w io.Writer) error { return templates.HTML(w, res, look) })
	dir := filepath.Dir(report)
	if err == nil && slices.Contains(r.Formats, "junit") {
		err = batch.Stage(filepath.Join(dir, junitFile), func(w io.Writer) error {
			return templates.JUnitNamed(w, res, name)
		})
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
	name, dir := "", filepath.Dir(absolute(report))
	if exists(filepath.Join(filepath.Dir(dir), IndexFile)) && SameFile(dir, filepath.Dir(path)) {
		name = filepath.Base(dir) // it is drawn again in its place among several
	}
	if err := r.stagePages(&batch, report, name, res); err != nil {
		return "", err
	}
	return report, batch.Commit()
}

func reportAddress(name string) string { return url.PathEscape(name) + "/" + ReportFile }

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
