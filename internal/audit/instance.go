package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// Instance is one model on one set of rows: all of its data, or one segment.
type Instance struct {
	audit   *Audit
	model   *Model
	name    string
	segment *result.Segment // nil without "by"
	data    *table.Table

	frame    *frame.Frame
	prepared model.Prepared
	warnings []result.Warning

	fit     model.Fit
	figures result.Content // the fit's description
	err     error          // why there is no fit
	runs    []*checkRun
	scored  *scoredData
}

// setUp makes the instance ready to fit, or freezes it. The whole is the same model on all its data;
// nil for the whole itself.
func (s *Instance) setUp(whole *Instance) error {
	if s.model.frozen != nil {
		return s.freeze(whole)
	}
	return s.build(s.model.Recipe)
}

func (s *Instance) build(recipe frame.Recipe) (err error) {
	if s.frame, err = buildFrame(recipe, s.data); err != nil {
		return err
	}
	if cluster := s.frame.Cluster; cluster != nil && len(cluster.Levels) < 2 && recipe.Cluster.Given() &&
		s.model.frozen == nil {
		return source.Errorf(recipe.Cluster.Pos,
			"%s has one value in the rows used, and robust errors need at least two clusters", recipe.Cluster.Value)
	}
	s.prepared, err = s.model.Options.Prepare(s.frame)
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

func (s *Instance) warn(code, format string, args ...any) {
	s.warnings = append(s.warnings, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (s *Instance) validateChecks() error {
	problems := s.validateCandidates()
	for _, c := range s.model.Checks {
		before := len(problems)
		for _, expression := range c.needs.Expressions {
			_, err := s.frame.Eval(expression)
			problems.Add(expression.Pos, err)
		}
		if len(c.needs.Terms) > 0 && s.model.frozen == nil {
			_, err := s.extendedFrame(c.needs.Terms)
			problems.Add(c.id.Pos, err)
		}
		if c.Data != nil && s.audit.Tables[c.Data.Name.Value] != nil {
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
func (s *Instance) validateOtherData(c *Check) (problems source.Problems) {
	var err error
	if name := c.Data.Name.Value; c.needs.Covariates {
		_, err = s.Frame(name)
	} else {
		_, err = s.prepareOn(name)
	}
	problems.Add(c.needs.Data.Pos, err)
	for i := range problems {
		problems[i].Message = fmt.Sprintf("in data set %q: %s", c.Data.Name.Value, problems[i].Message)
	}
	return problems
}

// estimate fits the model, unless it is frozen or could not be set up.
func (s *Instance) estimate(ctx context.Context) {
	if s.err != nil {
		return
	}
	s.err = guard.Run(func() (err error) {
		if s.fit == nil {
			ctx := progress.WithTask(ctx, "fitting "+s.name)
			defer progress.Start(ctx, 1)(1)
			if s.fit, err = s.prepared.Fit(ctx); err != nil {
				return err
			}
		}
		if err := checkScale(s.fit); err != nil {
			s.fit = nil
			return err
		}
		s.warnOfWeights()
		s.figures = s.fit.Describe()
		return nil
	})
}

func (s *Instance) newRuns(segments int) (runs []*checkRun) {
	s.scored = &scoredData{fits: map[string]func() (model.Fit, error){}}
	for _, c := range s.model.Checks {
		if c.rule == nil && (c.listed() || s.err == nil && c.Check.Default(s.fit)) {
			runs = append(runs, &checkRun{instance: s, check: c, segments: segments})
		}
	}
	return runs
}

// Estimate fits a model alone, without segments or checks, so that it can be applied to other rows. A frozen model
// needs no data.
func Estimate(ctx context.Context, m *Model, tables map[string]*table.Table) (*Instance, error) {
	s := &Instance{model: m, name: m.Name.Value}
	if m.frozen == nil {
		s.data = tables[m.Data.Name.Value]
		s.err = s.setUp(nil)
		s.estimate(ctx)
	}
	s.model = m.WithoutFrequency()
	return s, s.err
}

// Thresholds names an ordinal model's thresholds, whether they are fitted, stored or stated.
func (s *Instance) Thresholds() (names []string) {
	var parameters model.Parameters
	switch m := s.model; {
	case s.fit != nil:
		parameters = s.fit.Parameters()
	case m.Entry.From != nil:
		parameters = model.StoredParameters(&m.frozen.stored[0].Content)
	default:
		return slices.DeleteFunc(m.Entry.Parameters.Names(), func(name string) bool { return !strings.Contains(name, "|") })
	}
	for _, p := range parameters.Of(model.ThresholdPart) {
		names = append(names, p.Name)
	}
	return names
}

// WithoutFrequency is the model for rows that are already repeated.
func (m *Model) WithoutFrequency() *Model {
	expanded := *m
	expanded.Recipe.Frequency = source.Text{}
	return &expanded
}

// AppliedTo is the model, frozen, on other rows.
func (s *Instance) AppliedTo(data *table.Table) (model.Fit, error) {
	if s.model.frozen != nil {
		applied := &Instance{model: s.model, name: s.name, data: data}
		err := applied.freeze(nil)
		return applied.fit, err
	}
	return s.atEstimates(s.prepareWith(data))
}
