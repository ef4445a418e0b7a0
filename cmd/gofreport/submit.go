package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/runs/slurm"
)

func newSubmitCommand(c *console) *cobra.Command {
	r := newRunner(c)
	var s runs.Submission
	cmd := &cobra.Command{
		Use:   "submit SPEC...",
		Short: "Send a study, or a set of specs, to a Slurm cluster",
		Long: `Submit sends a job array, with a task for each shard, and a job that merges the shards once all have ended.
One spec stands for its study. Several specs, or a folder of them, are audited as by "gofreport run".

Run again, it sends only the shards that are neither done nor in the queue. The nodes must see this
program, the specs, the data and the output folder under the same paths. Logs go to DIR/logs.`,
		Example: `  gofreport submit power.yaml -o power --shards 50 --partition short --time 30 --mem 2G
  gofreport submit specs -o out --jobs 4 --sbatch=--account=risk --dry-run`,
		Args: takes(1, math.MaxInt, "the spec of a study, several specs, or a folder of them"),
		RunE: func(cmd *cobra.Command, args []string) error { return r.submit(cmd, s, args) },
	}
	r.registerOut(cmd)
	flags := cmd.Flags()
	flags.IntVar(&s.Shards, "shards", 0, "divide the work into `N` tasks (default: 10, or one a spec if that is fewer)")
	flags.IntVar(&s.AtOnce, "at-once", 0, "run at most `N` tasks at a time (default: as many as the cluster allows)")
	flags.StringVarP(&s.Cluster, "cluster", "M", "", "send the jobs to the cluster `NAME` (default: sbatch's choice)")
	flags.StringVarP(&s.Partition, "partition", "p", "", "send the jobs to the partition `NAME`")
	flags.StringVarP(&s.Time, "time", "t", "", "give each task this `LIMIT`, in minutes or as HH:MM:SS")
	flags.StringVar(&s.Memory, "mem", "", "give each task this `SIZE` of memory, such as 2G")
	flags.StringArrayVar(&s.Other, "sbatch", nil,
		"pass `OPTION` on to sbatch, such as --sbatch=--account=risk; may be repeated")
	flags.BoolVar(&s.DryRun, "dry-run", false, "print the sbatch calls and their scripts, and send nothing")
	r.registerReplicates(cmd)
	r.registerAuditFlags(cmd)
	r.registerSpecFlags(cmd)
	r.registerReportFlags(cmd)
	flags.Lookup("jobs").Usage = "give each task `N` processors and threads (default: 1)"
	flags.Lookup("open").Hidden = true
	return cmd
}

func (r *runner) submit(cmd *cobra.Command, s runs.Submission, args []string) error {
	ctx, flags := cmd.Context(), cmd.Flags()
	params, err := r.prepare()
	err = errors.Join(err, s.Check(), refuse(flags, "has no use in a job", "open"))
	err = cmp.Or(err, checkCount(cmd, "shards", s.Shards, shard.Most), checkCount(cmd, "at-once", s.AtOnce, shard.Most))
	if err != nil {
		return err
	}
	set, err := runs.Load(args, params)
	if err != nil {
		return err
	}
	if set.Many {
		err = refuse(flags, "is for a study, which is one spec", "replicates")
	} else {
		err = errors.Join(refuse(flags, "is for a set of specs, and one spec stands for its study",
			"rows", "only", "fail-on", "history"), r.CheckStudy(set.Specs[0]))
	}
	if err != nil {
		return err
	}
	s.Args, s.Replicates, s.Threads = args, r.replicates, max(r.jobs, 1)
	s.TaskFlags = passOn(flags, "set", "replicates", "rows", "only", "fail-on", "history")
	s.PageFlags = passOn(flags, "format", "logo", "style", "templates")
	plan, err := r.Plan(ctx, set, s)
	if err != nil {
		return err
	}
	return r.send(ctx, plan)
}

func (c *console) send(ctx context.Context, plan *runs.Plan) error {
	missing := len(plan.Missing)
	c.notef("%s: %d done, %d in the queue, %d to send.", content.Plural(plan.Shards, "shard"), plan.Done,
		plan.Shards-plan.Done-missing, missing)
	switch {
	case missing == 0 && len(plan.Merges) > 0:
		c.printf("Nothing to send. Job %s will merge the shards into %s.\n", plan.Merges[0], printable(plan.Page))
		return nil
	case missing == 0 && plan.Merged:
		c.printf("Nothing to send. The shards are merged into %s.\n", printable(plan.Page))
		return nil
	}
	return plan.Send(ctx, func(job slurm.Job, what string) (slurm.Sent, error) {
		if plan.DryRun {
			fmt.Fprintf(c.out, "sbatch %s <<'END'\n%sEND\n", printable(slurm.Quote(job.Options()...)), printable(job.Text()))
			return slurm.Sent{ID: "ARRAY"}, nil
		}
		sent, err := job.Send(ctx)
		if err == nil {
			c.printf("Sent job %s: %s.\n", printable(sent.String()), printable(what))
		}
		return sent, err
	})
}

// refuse returns an error if any of the named flags was given.
func refuse(flags *pflag.FlagSet, why string, names ...string) error {
	if at := slices.IndexFunc(names, flags.Changed); at >= 0 {
		return fmt.Errorf("--%s %s", names[at], why)
	}
	return nil
}

// passOn writes those of the named flags that were given, as arguments for another command.
func passOn(flags *pflag.FlagSet, names ...string) (words []string) {
	for _, name := range names {
		flag := flags.Lookup(name)
		if !flag.Changed {
			continue
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			if flag.Value.Type() == "stringSlice" && strings.ContainsAny(value, `,"`) { // pflag reads it as CSV
				value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
			}
			words = append(words, "--"+name+"="+value)
		}
	}
	return words
}
