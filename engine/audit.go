package engine

import (
	"context"

	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// audit is a plan with its data, on its way to a result.
type audit struct {
	*plan
	tables    map[string]*table.Table // by data set
	described []result.Data
	groups    []*group
	wantRows  bool
	votesOnly bool // in a study
}

// group is the copies of one model that share alpha: one, or one for each segment.
type group struct {
	plan     *modelPlan
	subjects []*subject
	// unassigned counts the rows that are in no segment, for lack of a value.
	unassigned int
}

// prepare does all that comes before fitting, and reports every mistake that it meets.
func prepare(ctx context.Context, spec *outline.Spec, only []string) (*audit, error) {
	a := &audit{plan: newPlan(spec, only), tables: map[string]*table.Table{}}
	problems := a.problems
	problems = append(problems, a.load(ctx)...)
	problems = append(problems, a.setUp(ctx)...)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return a, nil
}

// load reads the data sets in turn: each reader uses all threads.
func (a *audit) load(ctx context.Context) (problems source.Problems) {
	for _, d := range a.data {
		if d.options == nil {
			continue
		}
		problems.Add(d.name.Pos, guard.Run(func() error {
			loaded, described, err := dataset.Load(progress.WithTask(ctx, "reading "+d.name.Value), d.name, d.options, d.need)
			if err == nil {
				described.Name, described.Notes = d.name.Value, d.notes
				described.Warnings = append([]result.Warning{}, described.Warnings...)
				a.tables[d.name.Value], a.described = loaded, append(a.described, described)
			}
			return err
		}))
	}
	return problems
}

// setUp builds each model's frames and checks the checks' options against them.
func (a *audit) setUp(ctx context.Context) (problems source.Problems) {
	a.groups = make([]*group, len(a.models))
	errs := make([]error, len(a.models))
	_ = parallel.Each(ctx, len(a.models), func(i int) error { // the caller asks ctx
		if m := a.models[i]; m.options != nil && m.data != nil && a.tables[m.data.name.Value] != nil {
			errs[i] = guard.Run(func() (err error) {
				a.groups[i], err = a.newGroup(m)
				return err
			})
		}
		return nil
	})
	for i, err := range errs {
		problems.Add(a.models[i].name.Pos, err)
	}
	return problems
}

func (a *audit) newGroup(m *modelPlan) (*group, error) {
	whole := &subject{audit: a, plan: m, name: m.name.Value, data: a.tables[m.data.name.Value]}
	if err := whole.setUp(nil); err != nil {
		return nil, err
	}
	if err := whole.validateChecks(); err != nil {
		return nil, err
	}
	if m.entry.By.Given() {
		return segmented(whole)
	}
	return &group{plan: m, subjects: []*subject{whole}}, nil
}

// run fits every model, and then runs every check, since a check may need another model's fit.
func (a *audit) run(ctx context.Context, key random.Key) error {
	var subjects []*subject
	for _, g := range a.groups {
		subjects = append(subjects, g.subjects...)
	}
	if err := parallel.Each(ctx, len(subjects), func(i int) error {
		subjects[i].estimate(ctx)
		return nil
	}); err != nil {
		return err
	}
	var trials []*trial
	for _, g := range a.groups {
		for _, s := range g.subjects {
			s.trials = s.newTrials(len(g.subjects))
			trials = append(trials, s.trials...)
		}
	}
	if err := parallel.Each(ctx, len(trials), func(i int) error {
		trials[i].run(ctx, key)
		return nil
	}); err != nil {
		return err
	}
	return lateProblems(subjects)
}

// lateProblems gathers the mistakes in the spec that only showed once a model was fitted.
// In a segment they stay that segment's failure.
func lateProblems(subjects []*subject) error {
	var problems source.Problems
	for _, s := range subjects {
		if s.segment != nil {
			continue
		}
		if source.IsProblem(s.err) {
			problems.Add(s.plan.name.Pos, s.err)
		}
		for _, t := range s.trials {
			if source.IsProblem(t.err) {
				problems.Add(t.plan.id.Pos, t.err)
			}
		}
	}
	return problems.Err()
}
