package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/runs"
)

func newValidateCommand(c *console) *cobra.Command {
	r := newRunner(c)
	cmd := &cobra.Command{
		Use:   "validate SPEC...",
		Short: "Check specs, their data and their formulas, without fitting",
		Long: `Validate reads each spec and its data, and sets up its models and checks, but fits nothing and writes
nothing. It lists every mistake as file:line:column: message, and exits 2 if there is one.`,
		Args: takes(1, math.MaxInt, "one or more specs, or a folder of them"),
		RunE: func(cmd *cobra.Command, args []string) error {
			params, err := r.applySpecFlags()
			if err != nil {
				return err
			}
			set, err := runs.Load(args, params)
			if err != nil {
				return err
			}
			overall := statusOK
			for i, err := range set.Validate(cmd.Context()) {
				if overall = overall.and(statusOfError(err)); err != nil {
					c.printError(err)
				} else {
					c.printf("%s is valid\n", printable(set.Specs[i].Path))
				}
			}
			return overall.err()
		},
	}
	r.registerSpecFlags(cmd)
	return cmd
}
