package main

import (
	"context"
	"math"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

func newValidateCommand(c *console) *cobra.Command {
	var flags specFlags
	cmd := &cobra.Command{
		Use:   "validate SPEC...",
		Short: "Check specs, their data and their formulas, without fitting",
		Long: `Validate reads each spec and its data, and sets up its models and checks, but fits nothing and writes
nothing. It lists every mistake as file:line:column: message, and exits 2 if there is one.`,
		Args: takes(1, math.MaxInt, "one or more specs, or a folder of them"),
		RunE: func(cmd *cobra.Command, args []string) error {
			params, err := flags.apply()
			if err != nil {
				return err
			}
			set, err := loadSpecs(args, params)
			if err != nil {
				return err
			}
			return validate(cmd.Context(), c, set.specs)
		},
	}
	flags.register(cmd, c)
	return cmd
}

func validate(ctx context.Context, c *console, specs []specFile) error {
	if err := parallel.Each(ctx, len(specs), func(i int) error {
		if file := &specs[i]; file.err == nil {
			file.err = guard.Run(func() error { return engine.Validate(ctx, file.spec) })
		}
		return nil
	}); err != nil {
		return err
	}
	overall := statusOK
	for _, file := range specs {
		if overall = overall.and(statusOfError(file.err)); file.err != nil {
			c.printError(file.err)
		} else {
			c.printf("%s is valid\n", printable(file.path))
		}
	}
	return overall.err()
}
