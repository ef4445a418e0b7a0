package audit

import (
	"context"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// FitAgain implements check.Audit.
func (s *Instance) FitAgain(ctx context.Context, without []int, terms ...source.Text) (model.Fit, error) {
	if s.model.Recipe.Predicted.Given() {
		return nil, model.Unavailable("The model is another system's predictions, so it cannot be fitted again.")
	}
	recipe, err := frame.Extended(s.model.Recipe, terms)
	if err != nil {
		return nil, err
	}
	data := s.data
	if len(without) > 0 {
		dropped, kept := make([]bool, data.Len), make([]int32, 0, data.Len)
		for _, row := range without {
			dropped[s.frame.Source(row)] = true
		}
		for row := range dropped {
			if !dropped[row] {
				kept = append(kept, int32(row))
			}
		}
		// With the same levels and knots, the coefficients keep their meaning.
		data, recipe.Encoding = data.Take(kept), s.frame.FixedEncoding()
	}
	rows, err := buildFrame(recipe, data)
	if err != nil {
		return nil, err
	}
	prepared, err := s.model.Options.Prepare(rows)
	if err != nil {
		return nil, err
	}
	return prepared.Fit(progress.WithListener(ctx, nil))
}
