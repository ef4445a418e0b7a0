package main

import (
	"context"
	"errors"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/atomicfile"
)

var failLines = []string{"fail", "warn", "never"}

// runner is the run command with its flags.
type runner struct {
	*console
	specFlags
	reportFlags
	outDir, historyDir, failOn string
	only                       []string
	rows, watching             bool
}

func newRunCommand(c *console) *cobra.Command {
	r := &runner{console: c}
	cmd := &cobra.Command{
		Use:   "run SPEC...",
		Short: "Fit and check the models of a spec, and write the report",
		Long: `Run audits a spec, and writes report.html and results.json. Several specs, or a folder of them,
run side by side; each gets a folder, and index.html lists them.

Exit codes:
  0  no check failed
  1  a check failed
  2  the call, the spec or the data is wrong; nothing is overwritten
  3  a model or a check could not be computed; the rest of the report is written`,
		Example: `  gofreport run claims.yaml -o out
  gofreport run specs -o out --set month=2026-11 --history history --format junit`,
		Args: takes(1, math.MaxInt, "one or more specs, or a folder of them"),
		RunE: func(cmd *cobra.Command, args []string) error { return r.start(cmd.Context(), args) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&r.outDir, "out", "o", "out", "write into `DIR`")
	flags.BoolVar(&r.rows, "rows", false, "also write each model's per-row figures, as MODEL.rows.csv")
	flags.StringSliceVar(&r.only, "only", nil, "run only these `NAMES`: models, checks or MODEL/ID")
	flags.StringVar(&r.failOn, "fail-on", "fail", "exit 1 from this `VERDICT` on: fail, warn or never")
	flags.StringVar(&r.historyDir, "history", "", "keep every run in `DIR`, and report what changed")
	flags.BoolVar(&r.watching, "watch", false, "run again whenever a spec or its data changes")
	r.specFlags.register(cmd, c)
	r.reportFlags.register(cmd)
	completeWith(cmd, "fail-on", failLines)
	return cmd
}

func (r *runner) start(ctx context.Context, args []string) error {
	params, err := r.apply()
	if err := errors.Join(err, oneOf("--fail-on", failLines, r.failOn), r.check()); err != nil {
		return err
	}
	if r.outDir == "" {
		return errors.New("-o needs the name of a folder")
	}
	for _, dir := range []string{r.outDir, r.historyDir} {
		if dir == "" {
			continue
		}
		if err := atomicfile.Writable(dir); err != nil {
			return err
		}
	}
	if r.watching {
		return r.watch(ctx, args, params)
	}
	set, err := loadSpecs(args, params)
	if err != nil {
		return err
	}
	return r.run(ctx, set)
}

// run audits a set of specs once. Its error is a status unless nothing was written.
func (r *runner) run(ctx context.Context, set *specSet) error {
	if set.many {
		return r.finishMany(r.auditAll(ctx, r.withoutStudies(set.specs)))
	}
	o := r.auditAll(ctx, set.specs)[0]
	if o.err != nil {
		return o.err
	}
	report := filepath.Join(r.outDir, reportFile)
	r.printWarnings(o)
	r.printSummary(o.result, report)
	r.show(r.console, report)
	return o.status(r.failOn).err()
}
