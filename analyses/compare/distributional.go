package compare

import (
	"strings"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
)

// nestedInParts is extraVariances where the larger model may have formulas for the zeros and the dispersion.
// A Poisson's φ of 0 and a constant zero inflation of 0 each lie on the boundary, as a variance of 0 does.
func nestedInParts(small model.Fit, large model.Distributional) (count int, nested bool) {
	inner, ok := small.(model.Distributed)
	if own, hasParts := small.(model.Distributional); hasParts {
		inner = own.Marginal()
	} else if !ok || inner.Family().Quasi || small.Frame().Weights != nil || len(small.Frame().Random) > 0 {
		return 0, false // a GLM's weights divide its variance, and do not multiply its log-likelihood
	}
	return partsNested(small, large, inner, large.Marginal())
}

func zeroKey(fit model.Fit) string {
	if parts, ok := fit.(model.HasZeroKey); ok {
		return parts.ZeroKey()
	}
	return ""
}

// partsNested compares the families, links and further formulas of two fits.
func partsNested(small, large model.Fit, inner, outer model.Distributed) (count int, nested bool) {
	zeros := zeroKey(small)
	zeroIn, zeroOut := partOf(small, model.ZeroPart), partOf(large, model.ZeroPart)
	phiIn, phiOut := partOf(small, model.DispersionPart), partOf(large, model.DispersionPart)
	// On the boundary, a part's other coefficients have no meaning, and the test has no known distribution.
	switch {
	case zeros == zeroKey(large):
	case zeros == "" && zeroKey(large) == "zero" && zeroOut.X.Cols == 1:
		count++
	default:
		return 0, false
	}
	switch name := inner.Family().Name; {
	case name == outer.Family().Name:
	case name == "poisson" && strings.HasPrefix(outer.Family().Name, "negative_binomial") && phiOut.X.Cols == 1:
		count++
	default:
		return 0, false
	}
	return count, inner.Link() == outer.Link() && spans(zeroOut, zeroIn) && spans(phiOut, phiIn)
}

// partOf is the frame of one of a fit's further formulas, with an intercept alone where there is none.
func partOf(fit model.Fit, name model.Part) *frame.Frame {
	rows := &frame.Frame{Len: fit.Frame().Len}
	rows.X = design.Dense(rows.Len, nil)
	if part := fit.Frame().Part(string(name)); part != nil {
		rows.Design = part.Design
	}
	return rows
}
