package glm

import "github.com/gofreport/gofreport/internal/model"

// Type describes generalized linear models.
var Type = &model.Type{
	Name:           "glm",
	Title:          "Generalized linear models",
	Lead:           "The formula is written as in R: `claims ~ age * region + offset(log(years))`.",
	MatchesFormula: func(string) bool { return true },
	Values: []string{
		"n", "clusters", "df_residual", "deviance", "null_deviance", "pearson", "dispersion", "phi", "loglik", "aic",
	},
	NewOptions: NewOptions,
	Fit:        (*Fit)(nil),
}
