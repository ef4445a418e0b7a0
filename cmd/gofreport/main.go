// Gofreport audits regression models. It reads a YAML spec, fits the models, runs the checks, and
// writes an offline HTML report, results.json and an exit code.
package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/task/guard"
)

func main() {
	if stopped := watchForCrash(); stopped != nil {
		os.Exit(int(stopped.report(newConsole(), os.Args[1:])))
	}
	ballast := tuneCollector()
	c := newConsole()
	exitOnSignal(c)
	exitBeforeOutOfMemory(c)
	code := execute(context.Background(), c, os.Args[1:])
	runtime.KeepAlive(ballast)
	os.Exit(int(code))
}

func execute(ctx context.Context, c *console, args []string) status {
	root := newRootCommand(c)
	root.SetArgs(args)
	err := guard.Run(func() error { return root.ExecuteContext(ctx) })
	c.printError(err)
	return statusOfError(err)
}

func newRootCommand(c *console) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "gofreport",
		Short: "Audit regression models",
		Long: `gofreport audits regression models. A YAML spec lists the data, the models and the checks.
A run fits and checks them, and writes an offline HTML report, results.json and an exit code.`,
		Example: `  gofreport init claims.csv --formula 'claims ~ age + region'
  gofreport run claims.yaml -o out --open`,
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(c.out)
	root.SetErr(c.err)
	root.SetVersionTemplate("gofreport {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(
		newInitCommand(c),
		newRunCommand(c),
		newFixCommand(c),
		newValidateCommand(c),
		newRenderCommand(c),
		newDiffCommand(c),
		newStudyCommand(c),
		newMergeCommand(c),
		newSubmitCommand(c),
		newChecksCommand(c),
		newExplainCommand(c),
		newSchemaCommand(c),
	)
	return root
}

// takes accepts from least to most arguments, and otherwise says what is wanted.
func takes(least, most int, wanted string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("%s takes %s\nUsage: %s", cmd.Name(), wanted, cmd.UseLine())
		}
		return nil
	}
}

// version is set by the linker in a release.
var version string

// currentVersion is the release's number, or else the one that Go derives from the commit.
func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
