package model

import (
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Rows are the spec keys that say how rows count. A model type's options embed them.
type Rows struct {
	Weights   source.Text `key:"weights" doc:"Prior weights, as in R. Rows of weight 0 do not count."`
	Offset    source.Text `key:"offset" doc:"Added to the linear predictor, beside any offset() in the formula."`
	Frequency source.Text `key:"frequency" doc:"How many observations each row stands for."`
	Cluster   source.Text `key:"cluster" doc:"Names the independent units: robust tests, resampling and simulation then work by cluster."`
}

// Recipe joins the keys with a formula.
func (r Rows) Recipe(formula source.Text) frame.Recipe {
	return frame.Recipe{Formula: formula, Weights: r.Weights, Offset: r.Offset, Frequency: r.Frequency, Cluster: r.Cluster}
}
