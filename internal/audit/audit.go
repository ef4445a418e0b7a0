// Package audit plans a spec, fits its models and runs their checks. It works on tables in memory and reads no
// file, so a study or a remedy can run an audit of its own.
package audit

import (
	"context"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Settings are what an audit needs beside its models.
type Settings struct {
	Tables map[string]*table.Table // by data set
	Alpha  float64
	// WantRows and VotesOnly are passed on to the checks.
	WantRows, VotesOnly bool
}

// Audit is a set of models that are set up on their data.
type Audit struct {
	Settings
	groups []*group
}

// group is the instances of one model, which share alpha: one, or one for each segment.
type group struct {
	model     *Model
	instances []*Instance
	// unassigned counts the rows that are in no segment, for lack of a value.
	unassigned int
	tests      int // the votes that were adjusted together
}

// New builds each model's frames, validates its checks against them, and reports every mistake that it meets.
// It passes over a model that is wrong or has no table, since the caller has already reported those.
func New(ctx context.Context, models []*Model, settings Settings) (*Audit, error) {
	a := &Audit{Settings: settings, groups: make([]*group, len(models))}
	errs := make([]error, len(models))
	if err := parallel.Each(ctx, len(models), func(i int) error {
		if m := models[i]; m.Options != nil && m.Data != nil && a.Tables[m.Data.Name.Value] != nil {
			errs[i] = guard.Run(func() (err error) {
				a.groups[i], err = a.newGroup(m)
				return err
			})
		}
		return nil
	}); err != nil {
		return nil, err
	}
	var problems source.Problems
	for i, err := range errs {
		problems.Add(models[i].Name.Pos, err)
	}
	return a, problems.Err()
}

// NewSingle is New for one model. Its error keeps its type, so that a *model.Failure can be recognized.
func NewSingle(m *Model, settings Settings) (*Audit, error) {
	a := &Audit{Settings: settings}
	g, err := a.newGroup(m)
	a.groups = []*group{g}
	return a, err
}

func (a *Audit) newGroup(m *Model) (*group, error) {
	whole := &Instance{audit: a, model: m, name: m.Name.Value, data: a.Tables[m.Data.Name.Value]}
	if err := whole.setUp(nil); err != nil {
		return nil, err
	}
	if err := whole.validateChecks(); err != nil {
		return nil, err
	}
	if m.Entry.By.Given() {
		return segmented(whole)
	}
	return &group{model: m, instances: []*Instance{whole}}, nil
}

// Run fits every model, and then runs every check, since a check may need another model's fit.
func (a *Audit) Run(ctx context.Context, key random.Key) error {
	instances := a.Instances()
	if err := parallel.Each(ctx, len(instances), func(i int) error {
		instances[i].estimate(ctx)
		return nil
	}); err != nil {
		return err
	}
	var runs []*checkRun
	for _, g := range a.groups {
		for _, s := range g.instances {
			s.runs = s.newRuns(len(g.instances))
			runs = append(runs, s.runs...)
		}
	}
	if err := parallel.Each(ctx, len(runs), func(i int) error {
		runs[i].run(ctx, key)
		return nil
	}); err != nil {
		return err
	}
	for _, g := range a.groups {
		g.assign(g.adjust(a.Alpha))
	}
	return lateProblems(instances)
}

// Instances lists each model, or each of its segments, in the order of the result's models.
func (a *Audit) Instances() (all []*Instance) {
	for _, g := range a.groups {
		all = append(all, g.instances...)
	}
	return all
}

// lateProblems gathers the mistakes in the spec that only showed once a model was fitted.
// In a segment they stay that segment's failure.
func lateProblems(instances []*Instance) error {
	var problems source.Problems
	for _, s := range instances {
		if s.segment != nil {
			continue
		}
		if source.IsProblem(s.err) {
			problems.Add(s.model.Name.Pos, s.err)
		}
		for _, t := range s.runs {
			if source.IsProblem(t.err) {
				problems.Add(t.check.id.Pos, t.err)
			}
		}
	}
	return problems.Err()
}
