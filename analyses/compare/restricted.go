package compare

import (
	"slices"

	"github.com/gofreport/gofreport/internal/model"
)

// chooseLikelihood compares REML fits by their restricted likelihoods where all have the same fixed effects, and
// otherwise leaves them their maximum likelihoods. It says which, or nothing where no fit is by REML.
func chooseLikelihood(all []*candidate) (sentence string) {
	var restricted []float64
	same := true
	for _, c := range all {
		if fit, ok := c.Fit.(model.Restricted); ok {
			if value, used := fit.RestrictedLogLik(); used {
				restricted = append(restricted, value)
			}
		}
		same = same && sameColumns(all[0], c)
	}
	switch {
	case len(restricted) == 0:
		return ""
	case len(restricted) < len(all):
		return "The REML fits were refitted by maximum likelihood, to compare with the others."
	case !same:
		return "The models were refitted by maximum likelihood, since REML cannot compare different fixed effects."
	}
	for k, c := range all {
		c.logLik = restricted[k]
	}
	return "The fixed effects are the same, so these are REML likelihoods."
}

// sameColumns asks for equal designs. The restricted likelihood changes even where columns are only recoded.
func sameColumns(a, b *candidate) bool {
	x, y := a.Frame(), b.Frame()
	if x.X.Cols != y.X.Cols || !spans(x, y) {
		return false
	}
	for j, name := range x.Names {
		k := slices.Index(y.Names, name)
		if k < 0 || !slices.EqualFunc(x.X.Column(j), y.X.Column(k), equal) {
			return false
		}
	}
	return true
}
