package audit

import (
	"slices"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// planCandidates has a model's candidates read, and refuses those that no check could test.
func (p *Plan) planCandidates(m *Model) {
	for k, text := range m.Entry.Candidates {
		columns, err := frame.ExprColumns(text)
		switch {
		case p.Problems.Add(text.Pos, err):
		case !model.Is[model.Extensible](m.Type.Fit):
			p.Problems.Addf(text.Pos, "a model of type %s has no linear predictor to add candidates to", m.Type.Name)
			return
		case slices.ContainsFunc(m.Entry.Candidates[:k], func(other source.Text) bool { return other.Value == text.Value }):
			p.Problems.Addf(text.Pos, "%s is listed twice", text.Value)
		}
		m.Data.Require(columns, false)
	}
}

// validateCandidates evaluates each candidate on the model's rows.
func (s *Instance) validateCandidates() (problems source.Problems) {
	for _, text := range s.model.Recipe.Candidates {
		_, err := s.frame.Eval(text)
		if !problems.Add(text.Pos, err) && text.Value == s.frame.ResponseName.Value {
			problems.Addf(text.Pos, "%s is the response, so it cannot be a candidate", text.Value)
		}
	}
	return problems
}
