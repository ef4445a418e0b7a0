package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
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
	run, err := newStudyRun(ctx, outline.Open(s), options)
	if err != nil {
		return nil, err
	}
	run.plan.Head.Run = stamp(Options{Now: clock, Version: options.Version}, clock)
	journal, err := study.Open(options.Dir, run.plan)
	if err != nil {
		return nil, err
	}
	pending := journal.Pending()
	if total := journal.Total(); options.Begin != nil {
		options.Begin(total-len(pending), total, journal.SetAside)
	}
	advance := progress.Start(progress.WithTask(ctx, "replicates"), len(pending))
	quiet := progress.WithListener(ctx, nil)
	err = parallel.Each(ctx, len(pending), func(i int) error {
		started := time.Now()
		outcome := run.replicate(quiet, pending[i])
		outcome.Seconds = float64(time.Since(started).Microseconds()) / 1e6
		if err := ctx.Err(); err != nil {
			return err // an interrupted replicate is not a failed one
		}
		advance(1)
		return journal.Add(outcome)
	})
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
	run, err := newStudyRun(ctx, outline.Open(s), options)
	if err != nil {
		return nil, err
	}
	run.plan.Head.Run.Version = options.Version
	var unfinished []int
	for index := 1; index <= options.Shards; index++ {
		if run.plan.Shard.Index = index; !study.Finished(options.Dir, run.plan) {
			unfinished = append(unfinished, index)
		}
	}
	return unfinished, nil
}

// studyRun is a study with its truths fitted.
type studyRun struct {
	plan   *study.Plan
	worlds []*world // by scenario
}

func newStudyRun(ctx context.Context, spec *outline.Spec, options StudyOptions) (*studyRun, error) {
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
	a, err := prepare(ctx, spec, nil)
	if err != nil {
		return nil, err
	}
	if a.study == nil {
		return nil, source.Problems{
			source.Errorf(source.Pos{File: spec.File}, `the spec has no "study" that names scenarios`),
		}
	}
	run := &studyRun{plan: &study.Plan{Shard: part, Replicates: a.study.Replicates, Head: a.header()}}
	if options.Replicates > 0 {
		run.plan.Replicates = options.Replicates
	}
	for _, m := range a.models {
		if m.frozen != nil && m.frozen.path != "" {
			run.plan.Stored = append(run.plan.Stored, shard.DigestFile(m.frozen.path))
		}
	}
	var problems source.Problems
	for _, scenario := range a.scenarios {
		problems.Add(scenario.name.Pos, guard.Run(func() error { return run.add(ctx, a, scenario) }))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return run, problems.Err()
}

func (r *studyRun) add(ctx context.Context, a *audit, scenario *scenarioPlan) error {
	w, err := newWorld(ctx, a, scenario)
	if err != nil {
		return err
	}
	for _, rows := range w.sizes() {
		for _, effect := range scenario.effects {
			r.plan.Cells = append(r.plan.Cells, study.Cell{Scenario: len(r.worlds), Rows: rows, Effect: effect})
		}
	}
	r.worlds = append(r.worlds, w)
	r.plan.Scenarios = append(r.plan.Scenarios, study.Heading{
		Name: scenario.name.Value, Notes: scenario.Notes, Design: w.design(), Unit: scenario.Unit(),
	})
	return w.rehearse()
}

func (r *studyRun) replicate(ctx context.Context, task study.Task) study.Outcome {
	cell := r.plan.Cells[task.Cell]
	w := r.worlds[cell.Scenario]
	key := w.key.At(task.Replicate)
	outcome := study.Outcome{Task: task}
	fail := func(what string, err error) study.Outcome {
		if failure, ok := errors.AsType[*model.Failure](err); ok {
			what += ": " + failure.Code
		}
		return study.Outcome{Task: task, Failure: what, Message: message(err)}
	}
	var a *audit
	if err := guard.Run(func() (err error) { a, err = w.draw(key, cell.Rows, cell.Effect); return err }); err != nil {
		return fail("data", err)
	}
	g := a.groups[0]
	_ = a.run(ctx, key.Named("checks")) // the subjects and trials keep their errors, and the caller asks ctx
	for _, s := range g.subjects {
		if s.err != nil {
			return fail("fit", s.err)
		}
		for _, t := range s.trials {
			if t.err != nil {
				return fail(t.plan.id.Value, t.err)
			}
		}
	}
	if ctx.Err() != nil {
		return outcome
	}
	jury := g.newJury(a.spec.Alpha)
	for _, s := range g.subjects {
		for _, t := range s.trials {
			name := strings.TrimPrefix(strings.TrimPrefix(t.name(), g.plan.name.Value), "/")
			for _, vote := range t.finding.Votes {
				outcome.Votes = append(outcome.Votes, study.Vote{
					Test: name + ": " + vote.Name, P: vote.P, Verdict: jury.count(vote).Verdict,
				})
			}
		}
	}
	return outcome
}

func studyKey(seed int64, scenario string) random.Key {
	return random.Seed(seed).Named("study").Named(scenario)
}
