package glmm

import (
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
)

// Type describes mixed models.
var Type = &model.Type{
	Name:           "glmm",
	Title:          "Mixed models",
	Lead:           "The formula is written as in lme4: `seizures ~ treatment + (1 | subject)`.",
	MatchesFormula: formula.HasRandomEffects,
	Values: []string{
		"n", "clusters", "loglik", "aic", "nodes", "phi", "dispersion",
	},
	NewOptions: NewOptions,
	Fit:        (*Fit)(nil),
}
