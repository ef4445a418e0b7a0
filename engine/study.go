package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

// StudyOptions adjust a study. The zero value runs all of it and keeps nothing on disk.
type StudyOptions struct {
	// Replicates, where not 0, replaces the spec's number.
	Replicates int
	// Dir is where finished replicates are kept, so that a study that was interrupted resumes.
	Dir string
	// Shard, from 1, picks one of Shards parts. Both are 0 for the whole study.
	Shard, Shards int
	// Begin, where set, is told before the first replicate how many of them Dir already holds, and
	// of any journal there that is set aside as another study's.
	Begin func(kept, total int, setAside string)
	// Progress and Version are as in Options.
	Progress func(task string, done, total int)
	Version  string
}

// Study draws data from each scenario of the spec, audits them, and returns how often each test rejects.
// A shard leaves its replicates in Dir for "gofreport merge", and returns no result.
func Study(ctx context.Context, s *spec.Spec, options StudyOptions) (*result.Result, error) {
	clock := time.Now()
	ctx = progress.WithListener(ctx, options.Progress)
	run, err := newStudyRun(ctx, s, options)
	if err != nil {
		return nil, err
	}
	run.Plan.Head.Run = stamp(Options{Now: clock, Version: options.Version}, clock)
	journal, err := study.Open(options.Dir, run.Plan)
	if err != nil {
		return nil, err
	}
	pending := journal.Pending()
	if total := journal.Total(); options.Begin != nil {
		options.Begin(total-len(pending), total, journal.SetAside)
	}
	err = run.Run(ctx, journal, pending)
	if err = errors.Join(err, journal.Close()); err != nil || options.Shards > 0 {
		return nil, err
	}
	r := journal.Summary()
	r.Run = stamp(Options{Now: clock, Version: options.Version}, clock)
	return r, nil
}

// UnfinishedShards checks a study, and lists those of options.Shards shards that Dir does not hold in full.
func UnfinishedShards(ctx context.Context, s *spec.Spec, options StudyOptions) ([]int, error) {
	options.Shard = 1
	run, err := newStudyRun(ctx, s, options)
	if err != nil {
		return nil, err
	}
	run.Plan.Head.Run.Version = options.Version
	var unfinished []int
	for index := 1; index <= options.Shards; index++ {
		if run.Plan.Shard.Index = index; !study.Finished(options.Dir, run.Plan) {
			unfinished = append(unfinished, index)
		}
	}
	return unfinished, nil
}

func newStudyRun(ctx context.Context, s *spec.Spec, options StudyOptions) (*study.Runner, error) {
	part := shard.Shard{Index: options.Shard, Count: options.Shards}
	switch {
	case part == shard.Shard{}:
		part = shard.Shard{Index: 1, Count: 1}
	case !part.Valid() || options.Dir == "":
		return nil, fmt.Errorf("shard %s: a shard's number runs from 1 to the number of shards, and it needs a folder", part)
	}
	if options.Replicates < 0 || options.Replicates > study.MostReplicates {
		return nil, fmt.Errorf("replicates run from 1 to %d, not %d", study.MostReplicates, options.Replicates)
	}
	ready, err := prepare(ctx, s, Options{})
	if err != nil {
		return nil, err
	}
	plan := &study.Plan{Shard: part, Replicates: options.Replicates, Head: ready.plan.Header(ready.data)}
	for _, path := range storedPaths(ready.plan) {
		plan.Stored = append(plan.Stored, shard.DigestFile(path))
	}
	return ready.design.NewRunner(ctx, ready.audit.Tables, plan)
}
