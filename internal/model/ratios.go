package model

import (
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// Ratio names what exp(β) is. The zero value says that it has no meaning.
type Ratio struct{ Key, Label string }

// The ratios that several types of model share.
var (
	OddsRatio   = Ratio{"odds_ratio", "Odds ratio"}
	HazardRatio = Ratio{"hazard_ratio", "Hazard ratio"}
)

// RatioOf is the ratio that a link gives the coefficients.
func RatioOf(support family.Support, link family.Link) Ratio {
	switch {
	case link == family.Logit:
		return OddsRatio
	case link == family.Cloglog:
		return HazardRatio
	case link != family.Log:
		return Ratio{}
	case support == family.Counts:
		return Ratio{"rate_ratio", "Rate ratio"}
	case support == family.Proportions:
		return Ratio{"risk_ratio", "Risk ratio"}
	}
	return Ratio{"mean_ratio", "Ratio of means"}
}

// Columns gives exp(β) and, unless the model is frozen, its 95% Wald limits.
func (r Ratio) Columns(e *Estimates) []Extra {
	if r.Key == "" {
		return nil
	}
	column := func(key, label string, errors float64) Extra {
		extra := Extra{content.Real(key, label), make([]float64, len(e.Values))}
		for j, value := range e.Values {
			if errors != 0 {
				value += errors * e.SE(j)
			}
			extra.Values[j] = math.Exp(value)
		}
		return extra
	}
	if e.Frozen {
		return []Extra{column(r.Key, r.Label, 0)}
	}
	quantile := dist.TQuantile(0.975, e.DF)
	return []Extra{
		column(r.Key, r.Label, 0), column(r.Key+"_lower", "Ratio, lower 95%", -quantile),
		column(r.Key+"_upper", "Ratio, upper 95%", quantile),
	}
}
