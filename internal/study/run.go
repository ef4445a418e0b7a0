package study

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// Runner is a study with its truths fitted.
type Runner struct {
	Plan     *Plan
	samplers []*sampler // by scenario
}

// NewRunner fits the truth of each scenario, and completes the plan with the scenarios and their cells.
func (p *Design) NewRunner(ctx context.Context, tables map[string]*table.Table, plan *Plan) (*Runner, error) {
	if p.options == nil {
		return nil, source.Problems{
			source.Errorf(source.Pos{File: p.Spec.File}, `the spec has no "study" that names scenarios`),
		}
	}
	plan.Replicates = cmp.Or(plan.Replicates, p.options.Replicates)
	r := &Runner{Plan: plan}
	var problems source.Problems
	for _, s := range p.scenarios {
		problems.Add(s.name.Pos, guard.Run(func() error {
			w, err := s.newSampler(ctx, p.Spec, tables)
			if err != nil {
				return err
			}
			r.add(w)
			return w.rehearse()
		}))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return r, problems.Err()
}

func (r *Runner) add(w *sampler) {
	for _, rows := range w.sizes() {
		for _, effect := range w.effects {
			r.Plan.Cells = append(r.Plan.Cells, Cell{Scenario: len(r.samplers), Rows: rows, Effect: effect})
		}
	}
	r.samplers = append(r.samplers, w)
	r.Plan.Scenarios = append(r.Plan.Scenarios, Heading{
		Name: w.name.Value, Notes: w.Notes, Design: w.design(), Unit: w.Unit(),
	})
}

// Run computes the replicates that are pending, and adds them to the journal.
func (r *Runner) Run(ctx context.Context, journal *Journal, pending []Task) error {
	advance := progress.Start(progress.WithTask(ctx, "replicates"), len(pending))
	quiet := progress.WithListener(ctx, nil)
	return parallel.Each(ctx, len(pending), func(i int) error {
		started := time.Now()
		outcome := r.replicate(quiet, pending[i])
		outcome.Seconds = float64(time.Since(started).Microseconds()) / 1e6
		if err := ctx.Err(); err != nil {
			return err // an interrupted replicate is not a failed one
		}
		advance(1)
		return journal.Add(outcome)
	})
}

func (r *Runner) replicate(ctx context.Context, task Task) Outcome {
	cell := r.Plan.Cells[task.Cell]
	w := r.samplers[cell.Scenario]
	key := w.key.At(task.Replicate)
	var a *audit.Audit
	step := "data"
	err := guard.Run(func() (err error) { a, err = w.draw(key, cell.Rows, cell.Effect); return err })
	if err == nil {
		_ = a.Run(ctx, key.Named("checks")) // FirstError has the errors, and the caller asks ctx
		step, err = a.FirstError()
	}
	if failure, ok := errors.AsType[*model.Failure](err); ok {
		step += ": " + failure.Code
	}
	if err != nil {
		return Outcome{Task: task, Failure: step, Message: audit.Message(err)}
	}
	outcome := Outcome{Task: task}
	for _, vote := range a.Votes() {
		outcome.Votes = append(outcome.Votes, Vote{Test: vote.Name, P: float64(vote.P), Verdict: vote.Verdict})
	}
	return outcome
}
