package engine

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/internal/study/simulate"
)

// scenarioPlan is a scenario with its models resolved.
type scenarioPlan struct {
	study.Scenario
	name           source.Text
	audited, truth *modelPlan
	linked         *modelPlan // the truth under the departure's link, or nil
	effects        []float64
}

func (s *scenarioPlan) generated() bool { return len(s.Covariates) > 0 }

func (p *plan) planStudy() {
	if !p.spec.Study.Given() {
		return
	}
	p.study = study.NewOptions()
	if p.problems.Add(p.spec.Study.Pos(), keys.Decode(p.spec.Study, p.study)) {
		return
	}
	for _, entry := range p.study.Scenarios {
		s := &scenarioPlan{Scenario: entry.Value, name: entry.Name}
		if s.Covariates == nil {
			s.Covariates = p.study.Covariates
		}
		if s.Rows == nil {
			s.Rows = p.study.Rows
		}
		s.Rows = slices.Compact(slices.Sorted(slices.Values(s.Rows)))
		if p.resolveModels(s) {
			p.checkScenario(s)
			p.scenarios = append(p.scenarios, s)
		}
	}
}

// resolveModels reports whether the audited model and the truth are both sound.
func (p *plan) resolveModels(s *scenarioPlan) bool {
	switch {
	case s.Model.Given():
		s.audited = p.findModel(s.Model)
	case len(p.models) == 1:
		s.audited = p.models[0]
	default:
		p.problems.Addf(s.name.Pos, `scenario %q needs "model", as there are several%s`, s.name.Value,
			source.Hint("", p.spec.Models.Names()))
	}
	if s.truth = s.audited; s.Truth.Given() {
		s.truth = p.findModel(s.Truth)
	}
	if s.audited == nil || s.truth == nil || s.audited.options == nil || s.truth.options == nil {
		return false
	}
	entry := keys.Entry[outline.Model]{Name: s.truth.name, Value: s.truth.entry}
	if len(s.Coefficients) > 0 {
		entry.Value.Coefficients, entry.Value.Parameters, entry.Value.From, entry.Value.Predicted = s.Coefficients,
			s.Parameters, nil, source.Text{}
		entry.Value.Formula = s.truth.formula
	} else if len(s.Parameters) > 0 {
		p.problems.Addf(s.Parameters[0].Name.Pos, `"parameters" goes with "coefficients"`)
	}
	s.truth = p.planModel(entry)
	if s.Kind.Value == simulate.OtherLink && s.Link.Given() && s.truth.options != nil {
		s.linked = p.withLink(entry, s.Link)
	}
	return s.truth.options != nil
}

func (p *plan) withLink(entry keys.Entry[outline.Model], link source.Text) *modelPlan {
	if _, known := family.LinkNamed(link.Value); !known {
		p.problems.Addf(link.Pos, "unknown link %q", link.Value)
		return nil
	}
	m := p.planModel(entry)
	if m.kind != model.GLM && m.kind != model.GLMM {
		return nil
	}
	err := keys.FromText("link: "+link.Value, m.options)
	if err == nil {
		_, err = m.options.Recipe(m.formula)
	}
	if err != nil {
		p.problems.Addf(link.Pos, "%s", message(err))
	}
	return m
}

func (p *plan) checkScenario(s *scenarioPlan) {
	var err error
	pos := s.name.Pos
	s.effects, err = s.Effects(s.Effect, s.truth.kind, pos)
	p.problems.Add(pos, err)
	p.problems.Add(pos, simulate.CheckCovariates(s.Covariates))
	if wrong := s.mistake(); wrong != "" {
		p.problems.Addf(pos, "scenario %q %s", s.name.Value, wrong)
	}
	if s.Term.Given() {
		columns, err := frame.ExprColumns(s.Term)
		if !p.problems.Add(s.Term.Pos, err) && s.audited.data != nil {
			s.audited.data.require(columns, false)
		}
	}
}

func (s *scenarioPlan) mistake() string {
	several := func(m *modelPlan) bool { return m.kind == model.Cox || m.kind == model.SEM }
	switch {
	case s.truth.kind != s.audited.kind && (several(s.truth) || several(s.audited)):
		return "has a truth whose type of response is not the audited model's"
	case s.transformsResponse():
		return "has a truth whose response is written otherwise than the audited model's; the drawn response is used as it " +
			"is, so write both alike"
	case s.generated() && len(s.Rows) == 0:
		return `generates its covariates, so it needs "rows"`
	case s.truth.data == nil && s.truth.frozen == nil:
		return `has no data to fit its truth to, so it needs "coefficients"`
	case !s.generated() && s.audited.data == nil:
		return `has no data, so it needs "covariates"`
	case s.truth.kind != model.Cox && s.FollowUp != simulate.FollowUp{}:
		return `has "censored" or "time_step", which are for Cox models`
	case !s.generated() && s.Censored != nil:
		return `takes its censoring from the data; "censored" is for generated covariates`
	case s.Kind.Value == simulate.ShiftedCovariate && !slices.ContainsFunc(s.audited.checks, func(c *checkPlan) bool {
		return c.data != nil
	}):
		return "shifts a covariate in other data, but no check of its model reads any"
	}
	return ""
}

// transformsResponse reports whether the two models make different responses of one column, as y and log(y) do.
func (s *scenarioPlan) transformsResponse() bool {
	written := func(m *modelPlan) string { return strings.Join(strings.Fields(responseRecipe(m).Formula.Value), "") }
	return s.truth.kind != model.SEM && written(s.truth) != written(s.audited) &&
		slices.ContainsFunc(responseColumns(s.truth), func(name string) bool {
			return slices.Contains(responseColumns(s.audited), name)
		})
}

// requireData reports the models that have no data, as only a study of generated covariates may.
func (p *plan) requireData() error {
	if len(p.spec.Data) > 0 {
		return nil
	}
	return source.Problems{
		source.Errorf(p.spec.Study.Pos(), `the spec has no "data" to audit; "gofreport study" runs its scenarios`),
	}
}
