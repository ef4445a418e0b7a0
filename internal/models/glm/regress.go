package glm

import (
	"context"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model/family"
)

// Regress fits a response that is already checked to a frame's X and offset, with any negative binomial φ held.
func Regress(
	ctx context.Context, rows *frame.Frame, y, weights []float64, f family.Family, link family.Link,
) (*Fit, error) {
	m := &Model{
		problem: problem{y: y, w: weights, offset: rows.Offset, family: f, link: link}, rows: rows, method: maximumLikelihood,
	}
	b := design.Condition(rows.X, weights)
	return m.estimate(ctx, b, b.Kept, hint{intercept: rows.Intercept})
}
