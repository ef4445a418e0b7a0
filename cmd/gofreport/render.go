package main

import "github.com/spf13/cobra"

func newRenderCommand(c *console) *cobra.Command {
	r := newRunner(c)
	cmd := &cobra.Command{
		Use:     "render RESULTS.json",
		Short:   "Draw the report again from a results file",
		Long:    "Render writes the report from a results file alone. It needs neither the spec nor the data.",
		Example: "  gofreport render out/results.json --logo logo.svg --format markdown",
		Args:    takes(1, 1, "one results file"),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := r.Check(); err != nil {
				return err
			}
			report, err := r.Render(args[0])
			if err == nil {
				c.printf("Report   %s\n", printable(report))
				r.show(report)
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&r.OutDir, "out", "o", "",
		"write into `DIR`, or to a file ending in .html (default: beside the results)")
	c.registerQuiet(cmd)
	r.registerReportFlags(cmd)
	return cmd
}
