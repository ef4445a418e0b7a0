package main

import (
	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/manual/reference"
)

func newChecksCommand(c *console) *cobra.Command {
	return &cobra.Command{
		Use:               "checks",
		Short:             "List the checks",
		Args:              takes(0, 0, `no arguments; for one check use "gofreport explain NAME"`),
		ValidArgsFunction: cobra.NoFileCompletions,
		Run:               func(*cobra.Command, []string) { listChecks(c) },
	}
}

func listChecks(c *console) {
	checks, width := reference.Checks(), 0
	for _, check := range checks {
		width = max(width, len(check.Name))
	}
	for _, check := range checks {
		c.printf("%s%*s  %s\n", c.paint(bold, check.Name), width-len(check.Name), "", c.wrap(check.Question, width+2))
		c.printf("%*s  %s\n", width, "", c.paint(faint, check.Applies))
	}
	c.printf("\n\"gofreport explain NAME\" gives a check's options and says how to read it.\n")
}
