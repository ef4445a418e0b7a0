package main

import (
	"cmp"
	"math"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/runs"
)

func newMergeCommand(c *console) *cobra.Command {
	r := newRunner(c)
	var failOn string
	cmd := &cobra.Command{
		Use:   "merge DIR...",
		Short: "Join the shards of a study, or of a set of specs",
		Long: `Merge gives the results, the pages and the exit code that a single run would. It needs neither the specs
nor the data. Shards may share a folder or have one each, and the output may be one of them.

It refuses shards that are missing, unfinished, repeated, or from another spec, data or version. The exit
code is then 2, and nothing is written.`,
		Example:           "  gofreport merge power -o power\n  gofreport merge part1 part2 part3 -o out",
		Args:              takes(1, math.MaxInt, "the folders that the shards wrote"),
		RunE:              func(_ *cobra.Command, dirs []string) error { return r.merge(dirs, failOn) },
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
	}
	r.registerOut(cmd)
	cmd.Flags().StringVar(&failOn, "fail-on", "",
		"for a set of specs, exit 1 from this `VERDICT` on (default: as the shards)")
	c.registerQuiet(cmd)
	r.registerReportFlags(cmd)
	completeWith(cmd, "fail-on", runs.FailOnValues)
	return cmd
}

func (r *runner) merge(dirs []string, failOn string) error {
	r.FailOn = cmp.Or(failOn, r.FailOn)
	if _, err := r.prepare(); err != nil {
		return err
	}
	r.FailOn = failOn // where it is empty, Merge takes the shards' value
	summary, outcomes, err := r.Merge(dirs)
	if err != nil {
		return err
	}
	if summary == nil {
		return r.finishMany(outcomes)
	}
	r.finishStudy(summary)
	return nil
}
