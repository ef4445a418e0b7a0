package catalog

import (
	"context"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glm"
)

// Regress fits a GLM with another fit's response, family and link to the design and offset of some rows.
func Regress(ctx context.Context, rows *frame.Frame, like model.Distributed) (model.Robust, error) {
	y, weights := like.Response()
	return glm.Regress(ctx, rows, y, weights, like.Family(), like.Link())
}
