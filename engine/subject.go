package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// subject is one model on one set of rows.
type subject struct {
	audit   *audit
	plan    *modelPlan
	name    string
	segment *result.Segment // nil without "by"
	data    *table.Table

	frame    *frame.Frame
	prepared model.Prepared
	warnings []result.Warning

	fit     model.Fit
	figures result.Content // the fit's description
	err     error          // why there is no fit
	trials  []*trial
}

// setUp makes the subject ready to fit, or freezes it. The whole is the same model on all its data;
// nil for the whole itself.
func (s *subject) setUp(whole *subject) error {
	if s.plan.frozen != nil {
		return s.freeze(whole)
	}
	return s.build(s.plan.recipe)
}

func (s *subject) build(recipe frame.Recipe) (err error) {
	if s.frame, err = buildFrame(recipe, s.data); err != nil {
		return err
	}
	if cluster := s.frame.Cluster; cluster != nil && len(cluster.Levels) < 2 && recipe.Cluster.Given() &&
		s.plan.frozen == nil {
		return source.Errorf(recipe.Cluster.Pos,
			"%s has one value in the rows used, and robust errors need at least two clusters", recipe.Cluster.Value)
	}
	s.prepared, err = s.plan.options.Prepare(s.frame)
	return err
}

// buildFrame is frame.Build, with a study's response in place of the formula's.
func buildFrame(recipe frame.Recipe, data *table.Table) (*frame.Frame, error) {
	rows, err := frame.Build(recipe, data)
	if err != nil || data.Simulated == nil {
		return rows, err
	}
	rows.Response = slices.Clone(data.Simulated)
	if rows.Rows != nil {
		for i, column := range rows.Response {
			rows.Response[i] = column.Take(rows.Rows)
		}
	}
	return rows, nil
}

func (s *subject) warn(code, format string, args ...any) {
	s.warnings = append(s.warnings, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (s *subject) validateChecks() error {
	var problems source.Problems
	for _, c := range s.plan.checks {
		before := len(problems)
		for _, expression := range c.needs.Expressions {
			_, err := s.frame.Eval(expression)
			problems.Add(expression.Pos, err)
		}
		if len(c.needs.Terms) > 0 && s.plan.frozen == nil {
			_, err := s.extendedFrame(c.needs.Terms)
			problems.Add(c.id.Pos, err)
		}
		if c.data != nil && s.audit.tables[c.data.name.Value] != nil {
			problems = append(problems, s.validateOtherData(c)...)
		}
		if validator, ok := c.analysis.(check.Validator); ok && len(problems) == before {
			problems.Add(c.id.Pos, validator.Validate(s.frame, s.prepared))
		}
	}
	return problems.Err()
}

// validateOtherData applies the model to the data set that a check names. The problems point into
// the model's formula, so they also say which data set is meant.
func (s *subject) validateOtherData(c *checkPlan) (problems source.Problems) {
	var err error
	if name := c.data.name.Value; c.needs.Covariates {
		_, err = s.Frame(name)
	} else {
		_, err = s.prepareOn(name)
	}
	problems.Add(c.needs.Data.Pos, err)
	for i := range problems {
		problems[i].Message = fmt.Sprintf("in data set %q: %s", c.data.name.Value, problems[i].Message)
	}
	return problems
}

// estimate fits the model, unless it is frozen or could not be set up.
func (s *subject) estimate(ctx context.Context) {
	if s.err != nil {
		return
	}
	s.err = guard.Run(func() (err error) {
		if s.fit == nil {
			if s.fit, err = s.prepared.Fit(progress.WithTask(ctx, "fitting "+s.name)); err != nil {
				return err
			}
		}
		s.figures = s.fit.Describe()
		return nil
	})
}

func (s *subject) newTrials(segments int) (trials []*trial) {
	for _, c := range s.plan.checks {
		if !s.plan.byDefault || s.err == nil && c.check.Default(s.fit) {
			trials = append(trials, &trial{subject: s, plan: c, segments: segments})
		}
	}
	return trials
}
