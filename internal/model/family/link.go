package family

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// Link maps a mean μ to a linear predictor η. Links can be compared with ==.
type Link struct {
	kind   linkKind
	lambda float64
}

type linkKind uint8

const (
	identityLink linkKind = iota
	logLink
	powerLink // η = μ^λ
	logitLink
	probitLink
	cloglogLink
	cauchitLink
	oddsLink // η = log(((1−μ)^−λ − 1)/λ)
)

// The links that a spec can name.
var (
	Identity      = Link{identityLink, 1}
	Log           = Link{logLink, 0}
	Inverse       = Link{powerLink, -1}
	InverseSquare = Link{powerLink, -2}
	Sqrt          = Link{powerLink, 0.5}
	Logit         = Link{logitLink, 1}
	Probit        = Link{kind: probitLink}
	Cloglog       = Link{cloglogLink, 0}
	Cauchit       = Link{kind: cauchitLink}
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
	return Link{powerLink, lambda}
}

// OddsLink is Aranda-Ordaz's η = log(((1−μ)^−λ − 1)/λ): the cloglog at λ = 0 and the logit at 1.
func OddsLink(lambda float64) Link {
	switch lambda {
	case 0:
		return Cloglog
	case 1:
		return Logit
	}
	return Link{oddsLink, lambda}
}

// String is the link's name in a spec, where it has one.
func (l Link) String() string {
	if name, ok := linkNames[l]; ok {
		return name
	}
	if l.kind == oddsLink {
		return fmt.Sprintf("Aranda-Ordaz %g", l.lambda)
	}
	return fmt.Sprintf("power %g", l.lambda)
}

// Power reports whether the link is a PowerLink, and its λ.
func (l Link) Power() (lambda float64, ok bool) { return l.lambda, l.kind <= powerLink }

// Odds reports whether the link is an OddsLink, and its λ.
func (l Link) Odds() (lambda float64, ok bool) {
	return l.lambda, l.kind == logitLink || l.kind == cloglogLink || l.kind == oddsLink
}

// Eta is the linear predictor of a mean.
func (l Link) Eta(mu float64) float64 {
	switch l.kind {
	case identityLink:
		return mu
	case logLink:
		return math.Log(mu)
	case powerLink:
		return math.Pow(mu, l.lambda)
	case logitLink:
		return math.Log(mu / (1 - mu))
	case probitLink:
		return dist.NormalQuantile(mu)
	case cloglogLink:
		return math.Log(-math.Log1p(-mu))
	case cauchitLink:
		if mu > 0.5 {
			return 1 / math.Tan(math.Pi*(1-mu))
		}
		return -1 / math.Tan(math.Pi*mu)
	default:
		return math.Log(math.Expm1(-l.lambda*math.Log1p(-mu)) / l.lambda)
	}
}

// Mean gives μ and, computed apart, 1 − μ. They are NaN where no mean has this linear predictor.
func (l Link) Mean(eta float64) (mu, rest float64) {
	switch l.kind {
	case identityLink:
		return eta, 1 - eta
	case logLink:
		if mu = math.Exp(eta); mu > 0.9 && mu < 1.1 {
			return mu, -math.Expm1(eta)
		}
		return mu, 1 - mu
	case powerLink:
		mu = l.root(eta)
		return mu, 1 - mu
	case logitLink:
		odds := math.Exp(-math.Abs(eta))
		if eta < 0 {
			return odds / (1 + odds), 1 / (1 + odds)
		}
		return 1 / (1 + odds), odds / (1 + odds)
	case probitLink:
		tail := dist.NormalTail(math.Abs(eta))
		if eta < 0 {
			return tail, 1 - tail
		}
		return 1 - tail, tail
	case cauchitLink:
		return math.Atan2(1, -eta) / math.Pi, math.Atan2(1, eta) / math.Pi
	default:
		hazard := l.hazard(eta)
		return -math.Expm1(-hazard), math.Exp(-hazard)
	}
}

func (l Link) root(eta float64) float64 {
	switch {
	case l.lambda == -1:
		return 1 / eta
	case eta < 0:
		return math.NaN()
	case l.lambda == 0.5:
		return eta * eta
	case l.lambda == -2:
		return 1 / math.Sqrt(eta)
	}
	return math.Pow(eta, 1/l.lambda)
}

// hazard is −log(1 − μ) under an OddsLink.
func (l Link) hazard(eta float64) float64 {
	if l.lambda == 0 {
		return math.Exp(eta)
	}
	return math.Log1p(l.lambda*math.Exp(eta)) / l.lambda
}

// Slope is dμ/dη.
func (l Link) Slope(eta float64) float64 {
	mu, rest := l.Mean(eta)
	slope, _ := l.Derivatives(eta, mu, rest)
	return slope
}

// Derivatives gives Slope and the curvature d²μ/dη² to a caller that already has Mean's results.
func (l Link) Derivatives(eta, mu, rest float64) (slope, curvature float64) {
	switch l.kind {
	case identityLink:
		return 1, 0
	case logLink:
		return mu, mu
	case powerLink:
		if l.lambda == 0.5 {
			return 2 * eta, 2
		}
		slope = mu / (l.lambda * eta)
		return slope, slope * (1/l.lambda - 1) / eta
	case logitLink:
		return mu * rest, mu * rest * (rest - mu)
	case probitLink:
		slope = math.Exp(-eta*eta/2) / (math.Sqrt2 * math.SqrtPi)
		return slope, -eta * slope
	case cauchitLink:
		slope = 1 / (math.Pi * (1 + eta*eta))
		return slope, -2 * eta * slope / (1 + eta*eta)
	default:
		rate := 1 / (math.Exp(-min(eta, 700)) + l.lambda) // d hazard / dη
		return rest * rate, rest * rate * (1 - (1+l.lambda)*rate)
	}
}
