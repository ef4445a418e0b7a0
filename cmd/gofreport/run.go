package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

func newRunCommand(c *console) *cobra.Command {
	r, watching := newRunner(c), false
	cmd := &cobra.Command{
		Use:   "run SPEC...",
		Short: "Fit and check the models of a spec, and write the report",
		Long: `Run audits a spec, and writes report.html and results.json. Several specs, or a folder of them,
run side by side; each gets a folder, and index.html lists them.

Exit codes:
  0  no check failed
  1  a check failed
  2  the call, the spec or the data is wrong; reports and results stay as they were
  3  a model or a check could not be computed; the rest of the report is written`,
		Example: `  gofreport run claims.yaml -o out
  gofreport run specs -o out --set month=2026-11 --history history --format junit`,
		Args: takes(1, math.MaxInt, "one or more specs, or a folder of them"),
		RunE: func(cmd *cobra.Command, args []string) error {
			params, err := r.prepare()
			if err != nil {
				return err
			}
			if r.stopped != nil {
				return r.recordStop(args, params)
			}
			if watching {
				return r.watch(cmd.Context(), args, params)
			}
			set, err := runs.Load(args, params)
			if err != nil {
				return r.recordFailure(args[0], err)
			}
			return r.run(cmd.Context(), set)
		},
	}
	r.registerOut(cmd)
	r.registerAuditFlags(cmd)
	cmd.Flags().Var(&r.shard, "shard", "run only part `I/N` of the specs, for \"gofreport merge\"")
	cmd.Flags().BoolVar(&watching, "watch", false, "run again whenever a spec or its data changes")
	r.registerSpecFlags(cmd)
	r.registerReportFlags(cmd)
	return cmd
}

// watch runs the specs again after each change. A mistake in them is printed, and does not end it.
func (r *runner) watch(ctx context.Context, args []string, params map[string]string) error {
	if r.shard.given() {
		return errors.New("--watch and --shard do not go together")
	}
	separator := ""
	return r.Watch(ctx, args, params, func(set *runs.Set, err error) {
		r.printf("%s", separator)
		if separator = "\n"; err == nil {
			err = r.run(ctx, set)
		}
		r.printError(err)
		r.printf("\n%s\n", r.paint(faint, time.Now().Format(time.TimeOnly)+"  Watching for changes. Ctrl-C stops."))
	})
}

// run audits a set of specs once. If anything was written, its error is a status.
func (r *runner) run(ctx context.Context, set *runs.Set) error {
	heapPrepared.Do(func() { prepareHeap(set.Specs) })
	if r.shard.given() {
		return r.runShard(ctx, set)
	}
	if set.Many {
		defer r.ClaimSet()()
	}
	meter := r.newMeter()
	outcomes := r.Audit(ctx, set, meter.listener())
	meter.stop()
	if ctx.Err() != nil && !slices.ContainsFunc(outcomes, func(o *runs.Outcome) bool { return o.Err == nil }) {
		return ctx.Err()
	}
	if set.Many {
		return r.finishMany(outcomes)
	}
	o := outcomes[0]
	if o.Err != nil {
		return r.recordFailure(set.Specs[0].Path, o.Err)
	}
	report := filepath.Join(r.OutDir, runs.ReportFile)
	r.printWarnings(o)
	r.printSummary(o.Result, report)
	r.show(report)
	return statusOfOutcome(o, r.FailOn).err()
}

// recordFailure returns the error of a run, once the files that a scheduler reads have been made to state it.
func (r *runner) recordFailure(path string, cause error) error {
	if !r.shard.given() {
		r.printError(r.RecordFailure(path, cause))
	}
	return cause
}

// recordStop is recordFailure for a run that ran out of memory.
func (r *runner) recordStop(args []string, params map[string]string) error {
	cause := r.stopped.cause
	set, err := runs.Load(args, params)
	if err != nil || !set.Many || r.shard.given() {
		return r.recordFailure(args[0], cause)
	}
	if r.stopped.release == nil {
		defer r.ClaimSet()()
	}
	r.printError(r.RecordSetFailure(set, cause))
	return cause
}

func (r *runner) runShard(ctx context.Context, set *runs.Set) error {
	if !set.Many {
		return errors.New(
			`--shard divides several specs, or a folder of them; for the replicates of one, use "gofreport study"`)
	}
	meter := r.newMeter()
	outcomes, total, err := r.AuditShard(ctx, set, r.shard.Shard, meter.listener())
	if meter.stop(); err != nil {
		return err
	}
	overall := r.printProblems(outcomes)
	r.printOutcomes(outcomes)
	r.printShardDone(fmt.Sprintf("%d of %s", len(outcomes), content.Plural(total, "spec")))
	return overall.err()
}

func (r *runner) printShardDone(part string) {
	r.printf("Shard %s is done: %s, in %s. \"gofreport merge\" joins the shards.\n", r.shard.Shard, part,
		printable(r.OutDir))
}

// finishMany writes the index and prints a line for each spec.
func (r *runner) finishMany(outcomes []*runs.Outcome) error {
	overall := r.printProblems(outcomes)
	index, err := r.WriteIndex(outcomes)
	if err != nil {
		return err
	}
	for _, warning := range r.LeftoversOfSet(outcomes) {
		r.Warnf("%s", warning)
	}
	r.printFooter(r.printOutcomes(outcomes), content.Plural(len(outcomes), "spec"), index)
	r.show(index)
	return overall.err()
}

// printProblems prints the specs' errors and warnings, and returns their combined status.
func (r *runner) printProblems(outcomes []*runs.Outcome) (overall status) {
	for _, o := range outcomes {
		switch overall = overall.and(statusOfOutcome(o, r.FailOn)); {
		case o.Err == nil:
			r.printWarnings(o)
		case source.IsProblem(o.Err): // it names its file already
			r.printError(o.Err)
		default:
			r.printError(fmt.Errorf("%s: %w", o.Name, o.Err))
		}
	}
	return overall
}

// printOutcomes prints a line for each spec, and returns the worst verdict.
func (c *console) printOutcomes(outcomes []*runs.Outcome) result.Verdict {
	width, worst := 0, result.Info
	for _, o := range outcomes {
		width = max(width, utf8.RuneCountInString(o.Name))
	}
	for _, o := range outcomes {
		verdict, detail := result.Error, "not run"
		if o.Err == nil {
			verdict, detail = o.Result.Verdict, tally(o.Result)
		}
		if verdict.Compare(worst) > 0 {
			worst = verdict
		}
		c.printf("  %s  %-*s  %s\n", c.label(verdict), width, o.Name, detail)
	}
	c.printf("\n")
	return worst
}
