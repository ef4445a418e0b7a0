package engine

import (
	"context"
	"fmt"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// A subject answers its checks' questions about the rest of the spec.
var _ check.Audit = (*subject)(nil)

func (s *subject) Other(name string) (model.Fit, error) {
	for _, g := range s.audit.groups {
		for _, other := range g.subjects {
			if g.plan.name.Value != name || !sameSegment(s, other) {
				continue
			}
			if other.err != nil {
				return nil, model.Unavailable(fmt.Sprintf("Model %s could not be fitted.", other.name))
			}
			return other.fit, nil
		}
	}
	return nil, model.Unavailable(fmt.Sprintf("Model %s was not fitted to the same segment.", name))
}

func sameSegment(a, b *subject) bool {
	if a.segment == nil || b.segment == nil {
		return a.segment == b.segment
	}
	return a.segment.By == b.segment.By && a.segment.Value == b.segment.Value
}

func (s *subject) Extend(ctx context.Context, terms []source.Text) (model.Fit, error) {
	if s.plan.frozen != nil {
		return nil, model.Unavailable("A frozen model is not refitted, so no term can be added to it.")
	}
	rows, err := s.extendedFrame(terms)
	if err != nil {
		return nil, err
	}
	prepared, err := s.plan.options.Prepare(rows)
	if err != nil {
		return nil, err
	}
	return prepared.Fit(ctx)
}

func (s *subject) extendedFrame(terms []source.Text) (*frame.Frame, error) {
	recipe, err := frame.Extended(s.plan.recipe, terms)
	if err != nil {
		return nil, err
	}
	return buildFrame(recipe, s.data)
}

func (s *subject) Score(data string) (model.Fit, error) {
	prepared, err := s.prepareOn(data)
	if err != nil {
		return nil, err
	}
	return freezeAt(prepared, &s.figures)
}

// prepareOn sets the model up on another data set, with its own levels and bases.
func (s *subject) prepareOn(data string) (model.Prepared, error) {
	other, err := s.otherData(data)
	if err != nil {
		return nil, err
	}
	return s.prepareWith(other)
}

func (s *subject) prepareWith(other *table.Table) (model.Prepared, error) {
	recipe := s.plan.recipe
	recipe.Encoding, recipe.KeepLevels = encodingOf(s.frame), true
	rows, err := buildFrame(recipe, other)
	if err != nil {
		return nil, err
	}
	return s.plan.options.Prepare(rows)
}

func (s *subject) Frame(data string) (*frame.Frame, error) {
	other, err := s.otherData(data)
	if err != nil {
		return nil, err
	}
	return s.frame.On(other)
}

// otherData is the part of a data set that lies in the subject's segment.
func (s *subject) otherData(name string) (*table.Table, error) {
	whole := s.audit.tables[name]
	if s.segment == nil {
		return whole, nil
	}
	parts, _, err := split(whole, s.plan.entry.By)
	if err != nil {
		return nil, err
	}
	for _, part := range parts {
		if part.value == s.segment.Value {
			return whole.Take(part.rows), nil
		}
	}
	return nil, model.Unavailable(fmt.Sprintf("Data set %s has no row in this segment.", name))
}
