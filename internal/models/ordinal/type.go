// Package ordinal fits cumulative link models to ordered categories (McCullagh 1980), as R's ordinal::clm does.
//
// P(y ≤ k) = F((θₖ − η)/σ), where θ are the thresholds, η has no intercept, and σ is 1 unless the model has a
// dispersion formula.
package ordinal

import "github.com/gofreport/gofreport/internal/model"

// Type describes ordinal regression.
var Type = &model.Type{
	Name:     "ordinal",
	Title:    "Ordinal regression",
	Lead:     "A formula such as `rating ~ age + group`, with `family: ordinal`, for a response of ordered categories.",
	Response: model.OrderedCategory,
	MatchesKeys: func(base string, keys map[string]string) bool {
		return keys["family"] == "ordinal" && (base == "glm" || base == "glmm")
	},
	Values:     []string{"n", "clusters", "categories", "df_residual", "loglik", "aic"},
	NewOptions: NewOptions,
	Fit:        (*Fit)(nil),
}
