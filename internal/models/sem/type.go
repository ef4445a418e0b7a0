package sem

import (
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
)

// Type describes structural equation models.
var Type = &model.Type{
	Name:           "sem",
	Title:          "Structural equation models",
	Lead:           "The formula is written as in lavaan: `ability =~ y1 + y2 + y3`.",
	Response:       model.Multivariate,
	MatchesFormula: formula.HasEquations,
	Values: []string{
		"n", "clusters", "loglik", "parameters", "aic", "bic", "chisq", "df", "chisq_p", "rmsea", "cfi", "tli", "srmr",
	},
	NewOptions: NewOptions,
	Fit:        (*fit)(nil),
}
