package main

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const mostJobs = 1024

// runner holds the flags of the commands that run specs or write reports. Each command registers some of them.
type runner struct {
	*console
	runs.Runner
	set        []string
	jobs       int
	replicates int
	shard      shardFlag
	open       bool
}

func newRunner(c *console) *runner {
	return &runner{console: c, Runner: runs.Runner{FailOn: "fail", Version: currentVersion(), Warnf: c.warnf}}
}

// registerOut also makes the help list the flags in the order in which they are registered.
func (r *runner) registerOut(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&r.OutDir, "out", "o", "out", "write into `DIR`")
}

func (c *console) registerQuiet(cmd *cobra.Command) {
	cmd.Flags().BoolVarP(&c.quiet, "quiet", "q", false, "print only errors")
}

func (r *runner) registerSpecFlags(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&r.set, "set", nil, "give a parameter a value, as `NAME=VALUE`; may be repeated")
	cmd.Flags().IntVarP(&r.jobs, "jobs", "j", 0, "use at most `N` threads (default: all processors)")
	r.registerQuiet(cmd)
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
}

func (r *runner) registerAuditFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&r.Rows, "rows", false, "also write each model's per-row figures, as MODEL.rows.csv")
	flags.StringSliceVar(&r.Only, "only", nil, "run only these `NAMES`: models, checks or MODEL/ID")
	flags.StringVar(&r.FailOn, "fail-on", "fail", "exit 1 from this `VERDICT` on: fail, warn or never")
	flags.StringVar(&r.HistoryDir, "history", "", "keep every run in `DIR`, and report what changed")
	completeWith(cmd, "fail-on", runs.FailOnValues)
}

func (r *runner) registerReportFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&r.Formats, "format", nil, "also write junit.xml or summary.md; a `LIST` of junit, markdown")
	flags.StringVar(&r.Look.Logo, "logo", "", "put the image in `FILE` at the top of the report")
	flags.StringVar(&r.Look.Style, "style", "", "add the style sheet in `FILE` to the report")
	flags.StringVar(&r.Look.Dir, "templates", "", "use the templates in `DIR` in place of those of the same name")
	flags.BoolVar(&r.open, "open", false, "open the report in a browser")
	completeWith(cmd, "format", []string{"junit", "markdown", "junit,markdown"})
}

// applySpecFlags limits the threads, and returns the parameters.
func (r *runner) applySpecFlags() (map[string]string, error) {
	if r.jobs < 0 || r.jobs > mostJobs {
		return nil, fmt.Errorf("--jobs takes a number from 1 to %d, not %d", mostJobs, r.jobs)
	}
	if r.jobs > 0 {
		runtime.GOMAXPROCS(r.jobs)
	}
	return assignments("--set", r.set)
}

// prepare checks the flags and the folders before any long work, and returns the parameters.
func (r *runner) prepare() (map[string]string, error) {
	params, err := r.applySpecFlags()
	if err := errors.Join(err, r.Check()); err != nil {
		return nil, err
	}
	return params, r.CheckFolders()
}

// checkCount refuses a flag that was given with a value outside 1 … most.
func checkCount(cmd *cobra.Command, flag string, value, most int) error {
	if cmd.Flags().Changed(flag) && (value < 1 || value > most) {
		return fmt.Errorf("--%s takes a number from 1 to %s, not %d", flag, content.Whole(most), value)
	}
	return nil
}

// shardFlag is the value of --shard.
type shardFlag struct{ shard.Shard }

func (f *shardFlag) given() bool { return f.Count > 0 }

func (f *shardFlag) Type() string { return "shard" }

func (f *shardFlag) Set(text string) (err error) {
	f.Shard, err = shard.Parse(text)
	return err
}

func (f *shardFlag) String() string {
	if !f.given() {
		return ""
	}
	return f.Shard.String()
}

// assignments reads NAME=VALUE pairs. Where a name is repeated, the last value wins.
func assignments(flag string, pairs []string) (map[string]string, error) {
	values := map[string]string{}
	for _, pair := range pairs {
		name, value, found := strings.Cut(pair, "=")
		if !found || name == "" {
			return nil, fmt.Errorf("%s takes NAME=VALUE, not %q", flag, pair)
		}
		values[name] = value
	}
	return values, nil
}

// completeWith offers a flag's values to the shell.
func completeWith(cmd *cobra.Command, flag string, values []string) {
	// The only error would be an unknown flag.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		if nearest, found := source.Nearest(unknown.GetSpecifiedName(), names); found {
			return fmt.Errorf("%w; did you mean --%s?", err, nearest) //nolint:revive,staticcheck // a question to the user
		}
	}
	return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
}
