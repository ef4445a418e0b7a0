package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/runs/changes"
)

func newDiffCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff OLD.json NEW.json",
		Short: "Say what changed between two runs",
		Long: `Diff says whether the spec, the data or the version differs between two results files, and lists the
verdicts, effects and coefficients that changed. It exits 1 where a verdict got worse.`,
		Args: takes(2, 2, "two results files, the older first"),
		RunE: func(_ *cobra.Command, args []string) error {
			older, _, errOlder := runs.ReadResult(args[0])
			newer, _, errNewer := runs.ReadResult(args[1])
			if err := errors.Join(errOlder, errNewer); err != nil {
				return err
			}
			diff := changes.Diff(older, newer)
			if c.printf("%s", printable(diff.String())); diff.Worse {
				return statusFailed
			}
			return nil
		},
	}
	c.registerQuiet(cmd)
	return cmd
}
