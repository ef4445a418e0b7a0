package audit

import (
	"context"
	"fmt"
	"sync"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// An instance answers its checks' questions about the rest of the spec.
var _ check.Audit = (*Instance)(nil)

// Other implements check.Audit.
func (s *Instance) Other(name string) (model.Fit, error) { return s.OtherOn(name, source.Text{}) }

// OtherOn implements check.Audit.
func (s *Instance) OtherOn(name string, data source.Text) (model.Fit, error) {
	for _, other := range s.audit.Instances() {
		if other.model.Name.Value != name || !sameSegment(s, other) {
			continue
		}
		if other.err != nil {
			return nil, model.Unavailable(fmt.Sprintf("Model %s could not be fitted.", other.name))
		}
		if data.Given() {
			return other.Score(data.Value)
		}
		return other.fit, nil
	}
	return nil, model.Unavailable(fmt.Sprintf("Model %s was not fitted to the same segment.", name))
}

func sameSegment(a, b *Instance) bool {
	if a.segment == nil || b.segment == nil {
		return a.segment == b.segment
	}
	return a.segment.By == b.segment.By && a.segment.Value == b.segment.Value
}

// Extend implements check.Audit.
func (s *Instance) Extend(ctx context.Context, terms []source.Text) (model.Fit, error) {
	if s.model.frozen != nil {
		return nil, model.Unavailable("A frozen model is not refitted, so no term can be added to it.")
	}
	rows, err := s.extendedFrame(terms)
	if err != nil {
		return nil, err
	}
	prepared, err := s.model.Options.Prepare(rows)
	if err != nil {
		return nil, err
	}
	return prepared.Fit(ctx)
}

func (s *Instance) extendedFrame(terms []source.Text) (*frame.Frame, error) {
	recipe, err := frame.Extended(s.model.Recipe, terms)
	if err != nil {
		return nil, err
	}
	return buildFrame(recipe, s.data)
}

// scoredData holds a model on each other data set that its checks ask for, so that each is scored once.
type scoredData struct {
	sync.Mutex
	fits map[string]func() (model.Fit, error)
}

// Refit implements check.Audit.
func (s *Instance) Refit(ctx context.Context, rows *frame.Frame) (model.Fit, error) {
	prepared, err := s.model.Options.Prepare(rows)
	if err != nil {
		return nil, err
	}
	return prepared.Fit(progress.WithListener(ctx, nil))
}

// Score implements check.Audit.
func (s *Instance) Score(data string) (model.Fit, error) {
	s.scored.Lock()
	if s.scored.fits[data] == nil {
		s.scored.fits[data] = sync.OnceValues(func() (model.Fit, error) { return s.atEstimates(s.prepareOn(data)) })
	}
	score := s.scored.fits[data]
	s.scored.Unlock()
	return score()
}

// atEstimates freezes a model that was prepared on other rows at this fit's parameters.
func (s *Instance) atEstimates(prepared model.Prepared, err error) (model.Fit, error) {
	if err != nil {
		return nil, err
	}
	return freezeAt(prepared, s.fit.Parameters())
}

// prepareOn sets the model up on another data set, with its own levels and bases.
func (s *Instance) prepareOn(data string) (model.Prepared, error) {
	other, err := s.otherData(data)
	if err != nil {
		return nil, err
	}
	return s.prepareWith(other)
}

func (s *Instance) prepareWith(other *table.Table) (model.Prepared, error) {
	recipe := s.model.Recipe
	recipe.Encoding, recipe.KeepLevels = s.frame.FixedEncoding(), true
	rows, err := buildFrame(recipe, other)
	if err != nil {
		return nil, err
	}
	return s.model.Options.Prepare(rows)
}

// Frame implements check.Audit.
func (s *Instance) Frame(data string) (*frame.Frame, error) {
	other, err := s.otherData(data)
	if err != nil {
		return nil, err
	}
	return s.frame.On(other)
}

// otherData is the part of a data set that lies in the instance's segment.
func (s *Instance) otherData(name string) (*table.Table, error) {
	whole := s.audit.Tables[name]
	if s.segment == nil {
		return whole, nil
	}
	parts, _, err := split(whole, s.model.Entry.By)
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

// Regress implements check.Audit.
func (*Instance) Regress(ctx context.Context, rows *frame.Frame, like model.Distributed) (model.Robust, error) {
	return catalog.Regress(ctx, rows, like)
}
