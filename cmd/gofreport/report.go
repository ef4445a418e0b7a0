package main

import (
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/templates"
)

// The files that a run writes.
const (
	reportFile   = "report.html"
	resultsFile  = "results.json"
	junitFile    = "junit.xml"
	markdownFile = "summary.md"
	indexFile    = "index.html"
	rowsSuffix   = ".rows.csv"
)

// The first two formats are always written, but may be named.
var formats = []string{"html", "json", "junit", "markdown"}

// reportFlags are those of every command that writes a report.
type reportFlags struct {
	formats []string
	look    templates.Options
	open    bool
}

func (f *reportFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.formats, "format", nil, "also write junit.xml or summary.md; a `LIST` of junit, markdown")
	flags.StringVar(&f.look.Logo, "logo", "", "put the image in `FILE` at the top of the report")
	flags.StringVar(&f.look.Style, "style", "", "add the style sheet in `FILE` to the report")
	flags.StringVar(&f.look.Dir, "templates", "", "use the templates in `DIR` in place of those of the same name")
	flags.BoolVar(&f.open, "open", false, "open the report in a browser")
	completeWith(cmd, "format", []string{"junit", "markdown", "junit,markdown"})
}

// check finds mistakes before the long work, which they would waste.
func (f *reportFlags) check() error {
	err := oneOf("--format", formats, f.formats...)
	if f.look != (templates.Options{}) {
		err = errors.Join(err, f.look.Validate())
	}
	return err
}

// stagePages adds the report to a batch, and beside it the other formats that were asked for.
func (f *reportFlags) stagePages(batch *atomicfile.Batch, report string, r *result.Result) error {
	err := batch.Stage(report, func(w io.Writer) error { return templates.HTML(w, r, f.look) })
	dir := filepath.Dir(report)
	if err == nil && slices.Contains(f.formats, "junit") {
		err = batch.Stage(filepath.Join(dir, junitFile), func(w io.Writer) error { return templates.JUnit(w, r) })
	}
	if err == nil && slices.Contains(f.formats, "markdown") {
		err = batch.Stage(filepath.Join(dir, markdownFile), func(w io.Writer) error { return templates.Markdown(w, r) })
	}
	return err
}

// show opens a page if that was asked for, the first time only.
func (f *reportFlags) show(c *console, page string) {
	if !f.open {
		return
	}
	f.open = false
	if err := openInBrowser(page); err != nil {
		c.warnf("cannot open %s in a browser: %v", page, err)
	}
}
