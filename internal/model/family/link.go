package family

import (
	"fmt"
)

// Link maps a mean μ to a linear predictor η. Links can be compared with ==.
type Link struct{ linkFunction }

type linkFunction interface {
	// Eta is the linear predictor of a mean.
	Eta(mu float64) float64
	// Mean gives μ and 1 − μ, each to full precision. They are NaN where no mean has this linear predictor.
	Mean(eta float64) (mu, rest float64)
	// Derivatives gives dμ/dη and d²μ/dη², from the results of Mean.
	Derivatives(eta, mu, rest float64) (slope, curvature float64)
}

// The links that a spec can name.
var (
	Identity      = Link{identity{}}
	Log           = Link{logarithm{}}
	Inverse       = Link{power(-1)}
	InverseSquare = Link{power(-2)}
	Sqrt          = Link{power(0.5)}
	Logit         = Link{logit{}}
	Probit        = Link{probit{}}
	Cloglog       = Link{arandaOrdaz(0)}
	Cauchit       = Link{cauchit{}}
)

var linkNames = map[Link]string{
	Identity: "identity", Log: "log", Inverse: "inverse", InverseSquare: "inverse_square", Sqrt: "sqrt",
	Logit: "logit", Probit: "probit", Cloglog: "cloglog", Cauchit: "cauchit",
}

// LinkNamed finds a link by its name in a spec.
func LinkNamed(name string) (link Link, ok bool) {
	for link, known := range linkNames {
		if known == name {
			return link, true
		}
	}
	return Link{}, false
}

// PowerLink is η = μ^λ, and the log at λ = 0.
func PowerLink(lambda float64) Link {
	switch lambda {
	case 0:
		return Log
	case 1:
		return Identity
	}
	return Link{power(lambda)}
}

// OddsLink is Aranda-Ordaz's (1981) η = log(((1−μ)^−λ − 1)/λ): the cloglog at λ = 0 and the logit at 1.
func OddsLink(lambda float64) Link {
	if lambda == 1 {
		return Logit
	}
	return Link{arandaOrdaz(lambda)}
}

// String is the link's name in a spec, where it has one.
func (l Link) String() string {
	if name, ok := linkNames[l]; ok {
		return name
	}
	if lambda, ok := l.Odds(); ok {
		return fmt.Sprintf("Aranda-Ordaz %g", lambda)
	}
	return fmt.Sprintf("power %g", l.linkFunction)
}

// Power reports whether the link is a PowerLink, and its λ.
func (l Link) Power() (lambda float64, ok bool) {
	if l == Identity {
		return 1, true
	}
	p, ok := l.linkFunction.(power)
	return float64(p), ok || l == Log
}

// Odds reports whether the link is an OddsLink, and its λ.
func (l Link) Odds() (lambda float64, ok bool) {
	if l == Logit {
		return 1, true
	}
	a, ok := l.linkFunction.(arandaOrdaz)
	return float64(a), ok
}

// Slope is dμ/dη.
func (l Link) Slope(eta float64) float64 {
	mu, rest := l.Mean(eta)
	slope, _ := l.Derivatives(eta, mu, rest)
	return slope
}
