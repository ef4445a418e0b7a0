package formula

const (
	noSmooths = "is not supported: penalised smooths are not fitted; use a spline of fixed size, as in ns(x, 4) " +
		"or rcs(x, 4)"
	noTensors = "is not supported: penalised smooths are not fitted; for a surface, multiply two splines, " +
		"as in ns(x, 3) * ns(z, 3)"
	noFrailty = "is not supported: survival models have no random effects; use cluster(g) for robust standard errors, " +
		"or strata(g) for a baseline hazard in each group"

	twoSidesRefusal = `a | between two sets of terms, as in pscl's y ~ x | z, is not supported: write the second set ` +
		`under "zero" or "hurdle", as in zero: ~ z. A random term goes in parentheses, as in (1 | group)`
	multinomialRefusal = "cbind() takes two columns, successes and failures: a multinomial or multivariate response " +
		"is not supported. For ordered categories use family: ordinal, with one row for each and its count as frequency"
)

// refusals say why a call that R users may write is not evaluated, and what comes nearest to it.
var refusals = map[string]string{
	"offset":  "must be a term of its own in a formula",
	"cluster": "must be a term of its own in a formula",
	"cbind":   "can only be the response of a formula",
	"Surv":    "can only be the response of a formula",

	"Error": "is not supported: aov's error strata are not fitted; write each as a random intercept, " +
		"as in (1 | subject) or (1 | block/plot), with reml: true",
	"s": noSmooths, "pspline": noSmooths, "lo": noSmooths,
	"te": noTensors, "ti": noTensors, "t2": noTensors,
	"frailty": noFrailty, "frailty.gamma": noFrailty, "frailty.gaussian": noFrailty, "frailty.t": noFrailty,
	"ridge": "is not supported: penalised coefficients are not fitted; write the variables as plain terms",
	"tt":    `is not supported: for an effect that changes with time, use the key "time_varying"`,
	"pol":   "is not supported: write poly(x, 2, raw = TRUE)",
	"lsp":   "is not supported: for a linear spline, write bs(x, degree = 1, knots = c(…))",
	"C":     `is not supported: give a factor's contrasts under the key "contrasts", as in contrasts: {f: sum}`,
}
