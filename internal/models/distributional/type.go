package distributional

import (
	"strings"

	"github.com/gofreport/gofreport/internal/model"
)

// Type describes models with a formula for the zeros or the dispersion, and the families that are no GLM.
var Type = &model.Type{
	Name:  "distributional",
	Title: "Zero-inflated, hurdle, dispersion and beta models",
	Lead: "A GLM's formula with `zero`, `hurdle` or `dispersion`, or with the family `beta` or " +
		"`negative_binomial_linear`. It is fitted by maximum likelihood, as glmmTMB does, so `weights` " +
		"multiply the log-likelihood.",
	MatchesKeys: func(base string, keys map[string]string) bool {
		_, zero := keys["zero"]
		_, hurdle := keys["hurdle"]
		_, dispersion := keys["dispersion"]
		name := strings.Trim(keys["family"], `"'`)
		return base == "glm" && (zero || hurdle || dispersion || name == "beta" || name == "negative_binomial_linear")
	},
	Values: []string{
		"n", "clusters", "df_residual", "loglik", "aic", "dispersion", "phi", "phi_se", "theta", "precision",
	},
	NewOptions: NewOptions,
	Fit:        (*Fit)(nil),
}
