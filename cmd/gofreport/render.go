package main

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
)

func newRenderCommand(c *console) *cobra.Command {
	var flags reportFlags
	var out string
	cmd := &cobra.Command{
		Use:     "render RESULTS.json",
		Short:   "Draw the report again from a results file",
		Long:    "Render writes the report from a results file alone. It needs neither the spec nor the data.",
		Example: "  gofreport render out/results.json --logo logo.svg --format markdown",
		Args:    takes(1, 1, "one results file"),
		RunE:    func(_ *cobra.Command, args []string) error { return render(c, &flags, args[0], out) },
	}
	cmd.Flags().StringVarP(&out, "out", "o", "",
		"write into `DIR`, or to a file ending in .html (default: beside the results)")
	cmd.Flags().BoolVarP(&c.quiet, "quiet", "q", false, "print only errors")
	flags.register(cmd)
	return cmd
}

func render(c *console, flags *reportFlags, path, out string) error {
	if err := flags.check(); err != nil {
		return err
	}
	r, path, err := readResult(path)
	if err != nil {
		return err
	}
	report := out
	if !strings.EqualFold(filepath.Ext(out), ".html") {
		report = filepath.Join(cmp.Or(out, filepath.Dir(path)), reportFile)
	}
	var batch atomicfile.Batch
	defer batch.Abort()
	if err := flags.stagePages(&batch, report, r); err != nil {
		return err
	}
	if err := batch.Commit(); err != nil {
		return err
	}
	c.printf("Report   %s\n", printable(report))
	flags.show(c, report)
	return nil
}
