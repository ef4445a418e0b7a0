package study

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study/simulate"
)

// scenarioPlan is a scenario with its models resolved.
type scenarioPlan struct {
	Scenario
	name           source.Text
	audited, truth *audit.Model
	linked         *audit.Model // the truth under the departure's link, or nil
	effects        []float64
}

func (s *scenarioPlan) generated() bool { return len(s.Covariates) > 0 }

// Design is a spec's study with its scenarios resolved.
type Design struct {
	*audit.Plan
	options   *Options // nil where the spec has no study
	scenarios []*scenarioPlan
}

// NewDesign resolves the scenarios of a plan. It adds their mistakes to the plan's, and the columns that they read.
func NewDesign(plan *audit.Plan) *Design {
	p := &Design{Plan: plan}
	if !p.Spec.Study.Given() {
		return p
	}
	p.options = NewOptions()
	if p.Problems.Add(p.Spec.Study.Pos(), keys.Decode(p.Spec.Study, p.options)) {
		return p
	}
	for _, entry := range p.options.Scenarios {
		s := &scenarioPlan{Scenario: entry.Value, name: entry.Name}
		if s.Covariates == nil {
			s.Covariates = p.options.Covariates
		}
		if s.Rows == nil {
			s.Rows = p.options.Rows
		}
		s.Rows = slices.Compact(slices.Sorted(slices.Values(s.Rows)))
		if p.resolveModels(s) {
			p.checkScenario(s)
			p.scenarios = append(p.scenarios, s)
		}
	}
	return p
}

// resolveModels reports whether the audited model and the truth are both sound.
func (p *Design) resolveModels(s *scenarioPlan) bool {
	switch {
	case s.Model.Given():
		s.audited = p.FindModel(s.Model)
	case len(p.Models) == 1:
		s.audited = p.Models[0]
	default:
		p.Problems.Addf(s.name.Pos, `scenario %q needs "model", as there are several%s`, s.name.Value,
			source.Hint("", p.Spec.Models.Names()))
	}
	if s.truth = s.audited; s.Truth.Given() {
		s.truth = p.FindModel(s.Truth)
	}
	if s.audited == nil || s.truth == nil || s.audited.Options == nil || s.truth.Options == nil {
		return false
	}
	entry := keys.Entry[outline.Model]{Name: s.truth.Name, Value: s.truth.Entry}
	if len(s.Coefficients) > 0 {
		entry.Value.Coefficients, entry.Value.Parameters, entry.Value.From, entry.Value.Predicted = s.Coefficients,
			s.Parameters, nil, source.Text{}
		entry.Value.Formula = s.truth.Formula
	} else if len(s.Parameters) > 0 {
		p.Problems.Addf(s.Parameters[0].Name.Pos, `"parameters" goes with "coefficients"`)
	}
	s.truth = p.PlanModel(entry)
	if s.Kind.Value == simulate.OtherLink && s.Link.Given() && s.truth.Options != nil {
		s.linked = p.withLink(entry, s.Link)
	}
	return s.truth.Options != nil
}

func (p *Design) withLink(entry keys.Entry[outline.Model], link source.Text) *audit.Model {
	if _, known := family.LinkNamed(link.Value); !known {
		p.Problems.Addf(link.Pos, "unknown link %q", link.Value)
		return nil
	}
	m := p.PlanModel(entry)
	if !model.HasFamily(m.Type.Fit) {
		return nil
	}
	err := keys.FromText("link: "+link.Value, m.Options)
	if err == nil {
		_, err = m.Options.Recipe(m.Formula)
	}
	if err != nil {
		p.Problems.Addf(link.Pos, "%s", audit.Message(err))
	}
	return m
}

func (p *Design) checkScenario(s *scenarioPlan) {
	var err error
	pos := s.name.Pos
	s.effects, err = s.Effects(s.Effect, s.truth.Type, pos)
	p.Problems.Add(pos, err)
	p.Problems.Add(pos, simulate.CheckCovariates(s.Covariates))
	if wrong := s.mistake(); wrong != "" {
		p.Problems.Addf(pos, "scenario %q %s", s.name.Value, wrong)
	}
	if s.Term.Given() {
		columns, err := frame.ExprColumns(s.Expressions()...)
		if !p.Problems.Add(s.Term.Pos, err) && s.audited.Data != nil {
			s.audited.Data.Require(columns, false)
		}
	}
}

func (s *scenarioPlan) mistake() string {
	switch {
	case s.truth.Type.Response != s.audited.Type.Response:
		return "has a truth whose type of response is not the audited model's"
	case s.transformsResponse():
		return "has a truth whose response is written otherwise than the audited model's; the drawn response is used as it " +
			"is, so write both alike"
	case s.generated() && len(s.Rows) == 0:
		return `generates its covariates, so it needs "rows"`
	case s.truth.Data == nil && s.truth.FrozenAt() == "":
		return `has no data to fit its truth to, so it needs "coefficients"`
	case !s.generated() && s.audited.Data == nil:
		return `has no data, so it needs "covariates"`
	case s.truth.Type.Response != model.SurvivalTime && (s.Censored.Given() || s.TimeStep > 0):
		return `has "censored" or "time_step", which are for survival models`
	case !s.generated() && s.Censored.Given():
		return `takes its censoring from the data; "censored" is for generated covariates`
	case s.Kind.Value == simulate.ShiftedCovariate && !slices.ContainsFunc(s.audited.Checks, func(c *audit.Check) bool {
		return c.Data != nil
	}):
		return "shifts a covariate in other data, but no check of its model reads any"
	}
	return ""
}

// transformsResponse reports whether the two models make different responses of one column, as y and log(y) do.
func (s *scenarioPlan) transformsResponse() bool {
	written := func(m *audit.Model) string { return strings.Join(strings.Fields(responseRecipe(m).Formula.Value), "") }
	return s.truth.Type.Response != model.Multivariate && written(s.truth) != written(s.audited) &&
		slices.ContainsFunc(responseColumns(s.truth), func(name string) bool {
			return slices.Contains(responseColumns(s.audited), name)
		})
}
