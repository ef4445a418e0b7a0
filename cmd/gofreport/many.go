package main

import (
	"context"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"unicode/utf8"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/templates"
)

// auditAll runs specs side by side. They share the process's threads, so one limit covers them all.
func (r *runner) auditAll(ctx context.Context, specs []specFile) []*outcome {
	heapPrepared.Do(func() { prepareHeap(specs) })
	meter := r.newMeter()
	defer meter.stop()
	advance := progress.Start(progress.WithListener(ctx, meter.listener("specs")), len(specs))
	outcomes := make([]*outcome, len(specs))
	_ = parallel.Each(context.WithoutCancel(ctx), len(specs), func(i int) error { // each outcome has its own error
		prefix := ""
		if specs[i].name != "" {
			prefix = specs[i].name + ": "
		}
		outcomes[i] = r.audit(ctx, specs[i], meter.listener(prefix))
		advance(1)
		return nil
	})
	return outcomes
}

// withoutStudies lets audits share a folder with studies that have no data. Where there is nothing
// else they stay, to be refused: a run that audits nothing must not pass.
func (c *console) withoutStudies(specs []specFile) []specFile {
	audits := slices.DeleteFunc(slices.Clone(specs), specFile.onlyStudy)
	if len(audits) == 0 {
		return specs
	}
	for _, file := range specs {
		if file.onlyStudy() {
			c.warnf(`%s is left out: it has no data, and is for "gofreport study"`, file.path)
		}
	}
	return audits
}

// finishMany writes the index and prints a line a spec. Where no spec ran, the old index stays.
func (r *runner) finishMany(outcomes []*outcome) error {
	overall := r.printTroubles(outcomes)
	if !slices.ContainsFunc(outcomes, func(o *outcome) bool { return o.err == nil }) {
		return overall.err()
	}
	index := filepath.Join(r.outDir, indexFile)
	if err := writeIndex(index, outcomes, r.look); err != nil {
		return err
	}
	r.printFooter(r.printOutcomes(outcomes), content.Plural(len(outcomes), "spec"), index)
	r.show(r.console, index)
	return overall.err()
}

// printTroubles prints the specs' errors and warnings, and returns their status.
func (r *runner) printTroubles(outcomes []*outcome) status {
	overall := statusOK
	for _, o := range outcomes {
		if overall = overall.and(o.status(r.failOn)); o.err != nil {
			r.printError(o.namedError())
		} else {
			r.printWarnings(o)
		}
	}
	return overall
}

func writeIndex(path string, outcomes []*outcome, look templates.Options) error {
	entries := make([]templates.Entry, len(outcomes))
	for i, o := range outcomes {
		if entries[i].Name = o.name; o.err != nil {
			entries[i].Error = o.err.Error()
		} else {
			entries[i].Result, entries[i].Href = o.result, url.PathEscape(o.name)+"/"+reportFile
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error { return templates.Index(w, entries, look) })
}

// printOutcomes prints a line a spec, and returns the worst verdict.
func (c *console) printOutcomes(outcomes []*outcome) result.Verdict {
	width, worst := 0, result.Info
	for _, o := range outcomes {
		width = max(width, utf8.RuneCountInString(o.name))
	}
	for _, o := range outcomes {
		verdict, detail := result.Error, "not run"
		if o.err == nil {
			verdict, detail = o.result.Verdict, tally(o.result)
		}
		if verdict.Compare(worst) > 0 {
			worst = verdict
		}
		c.printf("  %s  %-*s  %s\n", c.label(verdict), width, o.name, detail)
	}
	c.printf("\n")
	return worst
}
