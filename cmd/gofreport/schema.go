package main

import (
	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/manual/reference"
)

func newSchemaCommand(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print a JSON Schema of the spec, for editors",
		Long: `Schema prints a JSON Schema made from the definitions that validate uses. An editor with the YAML
language server then completes and checks any spec whose first line is

  # yaml-language-server: $schema=gofreport.schema.json`,
		Example:           "  gofreport schema > gofreport.schema.json",
		Args:              takes(0, 0, "no arguments"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(*cobra.Command, []string) error { return reference.WriteSchema(c.out) },
	}
}
