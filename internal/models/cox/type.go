package cox

import (
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
)

// Type describes Cox models.
var Type = &model.Type{
	Name:           "cox",
	Title:          "Cox models",
	Lead:           "The formula is written as in survival: `Surv(time, status) ~ age + strata(sex)`.",
	Response:       model.SurvivalTime,
	MatchesFormula: formula.HasSurvivalResponse,
	Values: []string{
		"n", "events", "strata", "clusters", "loglik", "null_loglik", "aic", "concordance", "concordance_se",
	},
	NewOptions: NewOptions,
	Fit:        (*Fit)(nil),
}
