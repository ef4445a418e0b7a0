package runs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/runs/slurm"
	"github.com/gofreport/gofreport/internal/study"
)

const defaultShards = 10

// Submission is work for a Slurm cluster: the study of a single spec, or the audits of many.
type Submission struct {
	slurm.Resources
	Shards, Replicates int // 0 is the default
	DryRun             bool
	// The tasks run this program with Args, TaskFlags and PageFlags. The merge gets only PageFlags.
	Args, TaskFlags, PageFlags []string
}

// Plan is a submission's state in the output folder and the queue, and so what is left to send.
type Plan struct {
	Submission
	Done    int      // shards that are finished
	Missing []int    // shards that are neither finished nor in the queue
	Merges  []string // ids of the merge jobs in the queue
	Merged  bool     // the page was written after all the shards, and none is in the queue
	Page    string   // the path that the merge writes

	runner     *Runner
	command    string      // that runs a shard
	files      shard.Files // that the shards write
	work       shard.Work
	unfinished func() ([]int, error) // lists the shards that the output folder does not hold in full
	jobName    string
	arrays     []string // ids of the job arrays in the queue
}

// Plan divides the work into shards, and finds which are still to be sent.
func (r *Runner) Plan(ctx context.Context, set *Set, s Submission) (*Plan, error) {
	p := &Plan{Submission: s, runner: r}
	divide := p.shardStudy
	if set.Many {
		divide = p.shardSpecs
	}
	if err := divide(ctx, set.Specs); err != nil {
		return nil, err
	}
	if err := p.recallCluster(ctx); err != nil {
		return nil, err
	}
	if most := slurm.MostTasks(ctx, p.Cluster); p.Shards > most {
		return nil, fmt.Errorf("%s shards are more than the %s that a job array holds on this cluster; give fewer --shards",
			content.Whole(p.Shards), content.Whole(most))
	}
	if err := p.checkFolder(); err != nil {
		return nil, err
	}
	// The queue is read before the folder, so that a task that ends in between shows in one of them.
	queued, err := p.readQueue(ctx)
	if err != nil {
		return nil, err
	}
	if p.Missing, err = p.unfinished(); err != nil {
		return nil, err
	}
	p.Done = p.Shards - len(p.Missing)
	p.Missing = slices.DeleteFunc(p.Missing, func(index int) bool { return slices.Contains(queued, index) })
	p.Merged = len(p.arrays) == 0 && p.pageIsCurrent()
	return p, nil
}

func (p *Plan) shardStudy(ctx context.Context, specs []Spec) error {
	r := p.runner
	p.Shards = cmp.Or(p.Shards, defaultShards)
	p.command, p.files, p.Page, p.work = "study", study.Journals, filepath.Join(r.OutDir, ReportFile), r.work(specs)
	options := engine.StudyOptions{Replicates: p.Replicates, Dir: r.OutDir, Shards: p.Shards, Version: r.Version}
	p.unfinished = func() ([]int, error) { return engine.UnfinishedShards(ctx, specs[0].spec, options) }
	return r.CheckStudy(specs[0])
}

func (p *Plan) shardSpecs(_ context.Context, specs []Spec) error {
	r := p.runner
	specs = r.withoutStudies(specs)
	if !slices.ContainsFunc(specs, func(f Spec) bool { return f.spec != nil && !f.onlyStudy() }) {
		return errors.Join(specs[0].err, errors.New("no spec can be audited, so nothing is sent"))
	}
	for _, file := range specs {
		if file.err != nil {
			r.Warnf("%s", firstLine(file.err))
		}
	}
	p.Shards = cmp.Or(p.Shards, min(defaultShards, len(specs)))
	p.command, p.files, p.Page, p.work = "run", shard.Records, filepath.Join(r.OutDir, IndexFile), r.work(specs)
	p.unfinished = func() (indexes []int, _ error) {
		for index := 1; index <= p.Shards; index++ {
			if !shard.Done(r.OutDir, shard.Shard{Index: index, Count: p.Shards}, p.work) {
				indexes = append(indexes, index)
			}
		}
		return indexes, nil
	}
	return nil
}

// checkFolder refuses files from other work now, as the merge would refuse them after all the tasks had run.
func (p *Plan) checkFolder() error {
	for _, kind := range []shard.Files{study.Journals, shard.Records} {
		files, err := kind.In(p.runner.OutDir)
		if err != nil {
			return err
		}
		for _, file := range files {
			if kind != p.files {
				return fmt.Errorf("%s is from other work; give -o another folder", file.Path)
			}
			if file.Shard.Count != p.Shards {
				return fmt.Errorf("%s is not one of %s; give --shards %d to go on, or -o another folder", file.Path,
					content.Plural(p.Shards, "shard"), file.Shard.Count)
			}
		}
	}
	return nil
}

// pageIsCurrent reports whether the page was written after the last of the shards.
func (p *Plan) pageIsCurrent() bool {
	page, errPage := os.Stat(p.Page)
	files, errFiles := p.files.In(p.runner.OutDir)
	return errPage == nil && errFiles == nil && !slices.ContainsFunc(files, func(file shard.File) bool {
		info, err := os.Stat(file.Path)
		return err != nil || info.ModTime().After(page.ModTime())
	})
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}
