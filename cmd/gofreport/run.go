package main

import (
	"context"
	"errors"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
)

var failLines = []string{"fail", "warn", "never"}

// runner is the run command with its flags, some of which study, merge and submit take too.
type runner struct {
	*console
	specFlags
	reportFlags
	outDir, historyDir, failOn string
	only                       []string
	rows, watching             bool
	shard                      shardFlag
}

func newRunner(c *console) *runner { return &runner{console: c, failOn: "fail"} }

func newRunCommand(c *console) *cobra.Command {
	r := newRunner(c)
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
	r.registerAuditFlags(cmd)
	flags.Var(&r.shard, "shard", "run only part `I/N` of the specs, for \"gofreport merge\"")
	flags.BoolVar(&r.watching, "watch", false, "run again whenever a spec or its data changes")
	r.specFlags.register(cmd, c)
	r.reportFlags.register(cmd)
	return cmd
}

func (r *runner) registerAuditFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&r.rows, "rows", false, "also write each model's per-row figures, as MODEL.rows.csv")
	flags.StringSliceVar(&r.only, "only", nil, "run only these `NAMES`: models, checks or MODEL/ID")
	flags.StringVar(&r.failOn, "fail-on", "fail", "exit 1 from this `VERDICT` on: fail, warn or never")
	flags.StringVar(&r.historyDir, "history", "", "keep every run in `DIR`, and report what changed")
	completeWith(cmd, "fail-on", failLines)
}

// prepare checks the flags and the folders before any long work, and returns the parameters.
func (r *runner) prepare() (map[string]string, error) {
	params, err := r.apply()
	if err := errors.Join(err, oneOf("--fail-on", failLines, r.failOn), r.check()); err != nil {
		return nil, err
	}
	if r.outDir == "" {
		return nil, errors.New("-o needs the name of a folder")
	}
	if r.historyDir != "" {
		err = atomicfile.Writable(r.historyDir)
	}
	return params, errors.Join(atomicfile.Writable(r.outDir), err)
}

func (r *runner) start(ctx context.Context, args []string) error {
	params, err := r.prepare()
	if err != nil {
		return err
	}
	if r.watching && r.shard.given() {
		return errors.New("--watch and --shard do not go together")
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
	if r.shard.given() {
		return r.runShard(ctx, set)
	}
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
