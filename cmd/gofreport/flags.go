package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

const mostJobs = 1024

// specFlags are those of every command that loads specs.
type specFlags struct {
	set  []string
	jobs int
}

func (f *specFlags) register(cmd *cobra.Command, c *console) {
	cmd.Flags().StringArrayVar(&f.set, "set", nil, "give a parameter a value, as `NAME=VALUE`; may be repeated")
	cmd.Flags().IntVarP(&f.jobs, "jobs", "j", 0, "use at most `N` threads (default: all processors)")
	cmd.Flags().BoolVarP(&c.quiet, "quiet", "q", false, "print only errors")
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
}

// apply limits the threads, and returns the parameters.
func (f *specFlags) apply() (map[string]string, error) {
	if f.jobs < 0 || f.jobs > mostJobs {
		return nil, fmt.Errorf("--jobs takes a number from 1 to %d, not %d", mostJobs, f.jobs)
	}
	if f.jobs > 0 {
		runtime.GOMAXPROCS(f.jobs)
	}
	return assignments("--set", f.set)
}

// assignments reads NAME=VALUE pairs. Of two with one name the later stands.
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

// oneOf checks a flag's values.
func oneOf(flag string, valid []string, values ...string) error {
	for _, value := range values {
		if !slices.Contains(valid, value) {
			return fmt.Errorf("%s: unknown value %q%s", flag, value, source.Hint(value, valid))
		}
	}
	return nil
}

// completeWith offers a flag's values to the shell.
func completeWith(cmd *cobra.Command, flag string, values []string) {
	// the flag exists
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
