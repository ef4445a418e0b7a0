package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/manual/reference"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

func newExplainCommand(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "explain NAME",
		Short: "Describe a check, or the keys of a part of a spec",
		Long: `Explain gives the question that a check answers, its options, how to read it, what to do when it fails,
and its source. For spec, data, study or a type of model, such as glm, it lists the keys.`,
		Example: "  gofreport explain overdispersion\n  gofreport explain cox",
		Args:    takes(1, 1, `one name; "gofreport checks" lists the checks`),
		ValidArgsFunction: func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
			for _, topic := range reference.Topics() {
				names = append(names, cobra.CompletionWithDesc(topic.Name, topic.Title))
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error { return explain(c, args[0]) },
	}
}

func explain(c *console, name string) error {
	var names []string
	for _, topic := range reference.Topics() {
		if names = append(names, topic.Name); topic.Name == name {
			c.printTopic(topic)
			return nil
		}
	}
	return fmt.Errorf("unknown check %q%s", name, source.Hint(name, names))
}

func (c *console) printTopic(topic reference.Topic) {
	c.printf("%s: %s\n\n%s\n", c.paint(bold, topic.Name), topic.Title, c.wrap(topic.Lead, 0))
	for _, part := range topic.Parts {
		c.printf("\n%s\n", c.paint(bold, part.Heading))
		if part.Text != "" {
			c.printf("  %s\n", strings.Join(c.paragraphs(part.Text), "\n\n  "))
		}
		c.printKeys(part.Keys, "")
	}
}

func (c *console) paragraphs(text string) (wrapped []string) {
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		wrapped = append(wrapped, c.wrap(paragraph, 2))
	}
	return wrapped
}

func (c *console) printKeys(fields []keys.Field, prefix string) {
	for _, field := range fields {
		takes := field.Takes()
		if field.Required {
			takes += "; required"
		} else if field.Default != "" {
			takes += "; default: " + field.Default
		}
		name := prefix + field.Key
		c.printf("  %s  %s\n      %s\n", c.paint(bold, name), c.paint(faint, c.wrap(takes, len(name)+4)),
			c.wrap(field.Doc, 6))
		c.printKeys(field.Fields(), name+".")
	}
}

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
