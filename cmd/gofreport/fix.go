package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/repair"
	"github.com/gofreport/gofreport/result"
)

func newFixCommand(c *console) *cobra.Command {
	r, out, force := newRunner(c), "", false
	cmd := &cobra.Command{
		Use:   "fix SPEC -o NEW.yaml",
		Short: "Write a copy of a spec with its models repaired",
		Long: `Fix applies the diagnosis's remedies to each model that fails, one at a time, and audits it again after
each, until it passes or nothing helps. The copy keeps the spec's comments and layout. Fix never drops
a row or loosens a check: outliers only get a comment that names them.

It exits 0 where the new spec passes, and 1 where a failure remains.`,
		Example: "  gofreport fix claims.yaml -o claims-fixed.yaml",
		Args:    takes(1, 1, "one spec"),
		RunE:    func(cmd *cobra.Command, args []string) error { return r.fix(cmd.Context(), args[0], out, force) },
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&out, "out", "o", "", "write the new spec to `FILE`")
	cmd.Flags().BoolVar(&force, "force", false, "replace the file if it exists")
	r.registerSpecFlags(cmd)
	return cmd
}

func (r *runner) fix(ctx context.Context, path, out string, force bool) error {
	params, err := r.applySpecFlags()
	if err != nil {
		return err
	}
	exists := fmt.Errorf("%s exists; give -o another name, or --force to replace it", out)
	switch info, err := os.Stat(out); {
	case out == "":
		return errors.New("fix needs a name for the new spec, as in -o fixed.yaml")
	case err == nil && info.IsDir():
		return fmt.Errorf("%s is a folder; give -o a file's name", out)
	case slices.ContainsFunc(runs.LoadSpec(path, params).Inputs(), func(in string) bool { return runs.SameFile(in, out) }):
		return fmt.Errorf("%s is read by the spec; give -o another name", out)
	case err == nil && !force:
		return exists
	}
	meter := r.newMeter()
	fixed, err := repair.Spec(ctx, path, out, params, meter.listener())
	if meter.stop(); err != nil {
		return err
	}
	write := atomicfile.Create
	if force {
		write = atomicfile.Write
	}
	if err := write(out, atomicfile.Bytes(fixed.File)); errors.Is(err, fs.ErrExist) {
		return exists
	} else if err != nil {
		return err
	}
	outcome := &runs.Outcome{Result: fixed.Result}
	r.printWarnings(outcome)
	r.printRepair(fixed, path, out)
	return statusOfOutcome(outcome, r.FailOn).err()
}

func (c *console) printRepair(fixed *repair.Outcome, path, out string) {
	margin := strings.Repeat(" ", findingIndent)
	for i, step := range fixed.Steps {
		title := step.Model + ": " + content.CausePhrase(step.Cause.Kind, step.Cause.Variables)
		c.printf("  %-*s  %s\n%s%s\n", labelWidth, fmt.Sprint("Step ", i+1), c.paint(bold, oneLine(title)), margin,
			c.wrap(step.Cause.Summary, findingIndent))
		if step.Cause.Remedy != nil && step.Refusal == "" {
			c.printKeysToPaste(step.Cause.Remedy)
		}
		c.printf("%s%s\n\n", margin, c.wrap(stepOutcome(step), findingIndent))
	}
	if fixed.Before != fixed.After {
		c.printf("%s\n", printable(string(diff.Diff(path, []byte(fixed.Before), out, []byte(fixed.After)))))
	}
	remaining := slices.DeleteFunc(findingsOf(fixed.Result), func(f result.Check) bool {
		return f.Verdict.Compare(result.Fail) < 0
	})
	if c.printFindings(remaining); len(remaining) > 0 {
		c.printf("\n")
	}
	written := out
	if !slices.ContainsFunc(fixed.Steps, repair.Step.Applied) {
		written += " (no model was changed)"
	}
	verdict := fixed.Result.Verdict
	c.printf("Verdict  %s: %s\nSpec     %s\n", c.paint(verdictStyles[verdict], verdictWord(verdict)), tally(fixed.Result),
		printable(written))
}

func stepOutcome(step repair.Step) string {
	switch {
	case step.Refusal != "":
		return "Its remedy is not applied: " + step.Refusal + "."
	case len(step.Cause.Rows) > 0:
		return "No row is dropped. A comment names " + content.List(step.Cause.Rows) + "."
	}
	return strings.TrimSpace(fmt.Sprintf("The model's verdict is now %s. %s", step.Verdict, step.Cause.Caution))
}
