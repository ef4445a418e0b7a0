// Package aft fits accelerated failure time models to censored times, as R's survival::survreg does.
//
// log T = η + σ·Z. Z has the smallest extreme value distribution where T is Weibull, and also σ = 1 where it is
// exponential. It is normal or logistic where T is log-normal or log-logistic.
package aft

import "github.com/gofreport/gofreport/internal/model"

// Type describes parametric survival models.
var Type = &model.Type{
	Name:  "aft",
	Title: "Parametric survival models",
	Lead: "A formula such as `Surv(time, status) ~ age + sex`, with a `distribution`. A positive coefficient means " +
		"longer times, as in survreg.",
	Response: model.SurvivalTime,
	MatchesKeys: func(base string, keys map[string]string) bool {
		return base == "cox" && keys["distribution"] != ""
	},
	Values:     []string{"n", "clusters", "df_residual", "loglik", "aic", "events", "scale", "log_scale_se", "shape"},
	NewOptions: NewOptions,
	Fit:        (*Fit)(nil),
}
