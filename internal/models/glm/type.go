package glm

import "github.com/gofreport/gofreport/internal/model"

// Type describes generalized linear models.
var Type = &model.Type{
	Name:           "glm",
	Title:          "Generalized linear models",
	Lead:           "The formula is written as in R: `claims ~ age * region + offset(log(years))`.",
	MatchesFormula: func(string) bool { return true },
	OtherKeys:      []string{"zero", "hurdle", "dispersion"},
	Values: []string{
		"n", "clusters", "df_residual", "deviance", "null_deviance", "pearson", "dispersion", "phi", "loglik", "aic",
		"sigma", "r_squared", "adj_r_squared", "f_statistic", "f_df", "f_p", "power", "power_lower", "power_upper",
		"dispersion_ml",
	},
	NewOptions: NewOptions,
	Fit:        (*Fit)(nil),
}
