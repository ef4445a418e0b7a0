package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/runs/slurm"
	"github.com/gofreport/gofreport/internal/study"
)

const usualShards = 10

// submitter is the submit command with its flags.
type submitter struct {
	*runner
	flags              *pflag.FlagSet
	resources          slurm.Resources
	shards, replicates int
	dryRun             bool
}

// division is work in shards: a study, or a set of specs.
type division struct {
	command string      // that runs a shard
	files   shard.Files // that the shards leave
	page    string      // that the merge writes
	work    shard.Work
	// unfinished lists the shards that the output folder does not hold in full.
	unfinished func() ([]int, error)
}

func newSubmitCommand(c *console) *cobra.Command {
	s := &submitter{runner: newRunner(c)}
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
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkReplicates(cmd, s.replicates); err != nil {
				return err
			}
			return s.submit(cmd.Context(), args)
		},
	}
	s.flags = cmd.Flags()
	s.flags.SortFlags = false
	s.flags.StringVarP(&s.outDir, "out", "o", "out", "write into `DIR`")
	s.flags.IntVar(&s.shards, "shards", 0, "divide the work into `N` tasks (default: 10, or one a spec if that is fewer)")
	s.flags.StringVarP(&s.resources.Partition, "partition", "p", "", "send the jobs to the partition `NAME`")
	s.flags.StringVarP(&s.resources.Time, "time", "t", "", "give each task this `LIMIT`, in minutes or as HH:MM:SS")
	s.flags.StringVar(&s.resources.Memory, "mem", "", "give each task this `SIZE` of memory, such as 2G")
	s.flags.StringArrayVar(&s.resources.Other, "sbatch", nil,
		"pass `OPTION` on to sbatch, such as --sbatch=--account=risk; may be repeated")
	s.flags.BoolVar(&s.dryRun, "dry-run", false, "print the sbatch calls and their scripts, and send nothing")
	registerReplicates(cmd, &s.replicates)
	s.registerAuditFlags(cmd)
	s.specFlags.register(cmd, c)
	s.reportFlags.register(cmd)
	s.flags.Lookup("jobs").Usage = "give each task `N` processors and threads (default: 1)"
	s.flags.Lookup("open").Hidden = true
	return cmd
}

func (s *submitter) submit(ctx context.Context, args []string) error {
	params, err := s.prepare()
	if err := errors.Join(err, s.resources.Check(), s.refuse("has no use in a job", "open")); err != nil {
		return err
	}
	if s.flags.Changed("shards") && (s.shards < 1 || s.shards > shard.Most) {
		return fmt.Errorf("--shards takes a number from 1 to %s, not %d", content.Whole(shard.Most), s.shards)
	}
	s.resources.Threads = max(s.jobs, 1)
	set, err := loadSpecs(args, params)
	if err != nil {
		return err
	}
	divide := s.divideStudy
	if set.many {
		divide = s.divideSpecs
	}
	d, err := divide(ctx, set)
	if err != nil {
		return err
	}
	if most := slurm.MostTasks(ctx); s.shards > most {
		return fmt.Errorf("%s shards are more than the %s that a job array holds on this cluster; give fewer --shards",
			content.Whole(s.shards), content.Whole(most))
	}
	if err := s.checkFolder(d); err != nil {
		return err
	}
	return s.send(ctx, d, args)
}

func (s *submitter) refuse(why string, flags ...string) error {
	for _, name := range flags {
		if s.flags.Changed(name) {
			return fmt.Errorf("--%s %s", name, why)
		}
	}
	return nil
}

func (s *submitter) divideStudy(ctx context.Context, set *specSet) (*division, error) {
	file := set.specs[0]
	if err := errors.Join(s.refuse("is for a set of specs, and one spec stands for its study", "rows", "only", "fail-on",
		"history"), s.checkStudy(file)); err != nil {
		return nil, err
	}
	if s.shards == 0 {
		s.shards = usualShards
	}
	options := engine.StudyOptions{Replicates: s.replicates, Dir: s.outDir, Shards: s.shards, Version: currentVersion()}
	return &division{
		command: "study", files: study.Journals, page: reportFile, work: s.work(set.specs),
		unfinished: func() ([]int, error) { return engine.UnfinishedShards(ctx, file.spec, options) },
	}, nil
}

func (s *submitter) divideSpecs(_ context.Context, set *specSet) (*division, error) {
	if err := s.refuse("is for a study, which is one spec", "replicates"); err != nil {
		return nil, err
	}
	specs := s.withoutStudies(set.specs)
	if !slices.ContainsFunc(specs, func(f specFile) bool { return f.spec != nil && !f.onlyStudy() }) {
		return nil, errors.Join(specs[0].err, errors.New("no spec can be audited, so nothing is sent"))
	}
	for _, file := range specs {
		if file.err != nil {
			s.warnf("%v", firstLine(file.err.Error()))
		}
	}
	if s.shards == 0 {
		s.shards = min(usualShards, len(specs))
	}
	work := s.work(specs)
	return &division{command: "run", files: shard.Records, page: indexFile, work: work,
		unfinished: func() (indexes []int, _ error) {
			for index := 1; index <= s.shards; index++ {
				if !shard.Done(s.outDir, shard.Shard{Index: index, Count: s.shards}, work) {
					indexes = append(indexes, index)
				}
			}
			return indexes, nil
		}}, nil
}

// checkFolder refuses now the leftovers that the merge would refuse when all the work is done.
func (s *submitter) checkFolder(d *division) error {
	for _, kind := range []shard.Files{study.Journals, shard.Records} {
		files, err := kind.In(s.outDir)
		if err != nil {
			return err
		}
		for _, file := range files {
			if kind != d.files {
				return fmt.Errorf("%s is from other work; give -o another folder", file.Path)
			}
			if file.Shard.Count != s.shards {
				return fmt.Errorf("%s is not one of %s; give --shards %d to go on, or -o another folder", file.Path,
					content.Plural(s.shards, "shard"), file.Shard.Count)
			}
		}
	}
	return nil
}

// merged reports whether the page was written after the last of the shards.
func (s *submitter) merged(d *division) bool {
	page, errPage := os.Stat(filepath.Join(s.outDir, d.page))
	files, errFiles := d.files.In(s.outDir)
	return errPage == nil && errFiles == nil && !slices.ContainsFunc(files, func(file shard.File) bool {
		info, err := os.Stat(file.Path)
		return err != nil || info.ModTime().After(page.ModTime())
	})
}
