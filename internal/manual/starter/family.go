package starter

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
)

// choice is a family, with the keys that go with it.
type choice struct {
	Family, Link, Power string
	Key                 string // that names the family: "distribution" in a survival model
	Reason              string // ends a sentence
	Instead             string // what else might suit, as a sentence
}

const (
	// Whole numbers that all lie above this, such as heights or prices, are measurements and not counts.
	highestLeastCount = 20
	// An amount with more skewness than this is better served by a log link.
	mostSkewness = 1
)

// chooseFamily judges by the response's values alone. The audit then says whether it was right.
func chooseFamily(rows *frame.Frame, kind *model.Type) choice {
	if rows.ResponseCall == "cbind" {
		return choice{Family: "binomial", Reason: "since the response counts successes and failures"}
	}
	if len(rows.Response) == 0 || rows.Len == 0 {
		return choice{Family: "gaussian", Reason: "the default"}
	}
	if levels := rows.Response[0].Levels; len(levels) > 2 {
		return choice{Family: "ordinal", Reason: "since the response has several categories",
			Instead: `List them from lowest to highest under "factors". If they have no order, this model does not suit.`}
	}
	y := rows.Response[0].Values
	if rows.Response[0].Kind == table.Text || !slices.ContainsFunc(y, func(v float64) bool { return v != 0 && v != 1 }) {
		return choice{Family: "binomial", Reason: "since the response is a yes or a no"}
	}
	return chooseForNumbers(y, rows.Offset != nil, kind)
}

func chooseForNumbers(y []float64, hasOffset bool, kind *model.Type) choice {
	least, most := slices.Min(y), slices.Max(y)
	whole := !slices.ContainsFunc(y, func(v float64) bool { return !family.IsWhole(v) })
	twoValued := !slices.ContainsFunc(y, func(v float64) bool { return v != least && v != most })
	skewed := offers(kind, "gamma") && stat.Skew(y, nil) > mostSkewness
	switch {
	case twoValued && least != 0 && least != most:
		return choice{Family: "gaussian", Reason: "since the response has two values that are not 0 and 1",
			Instead: `If they code an event, list the response under "factors" and use binomial.`}
	case whole && least >= 0 && (least <= highestLeastCount || hasOffset):
		c := choice{Family: "poisson", Reason: "since the response is a count"}
		if offers(kind, "quasipoisson") {
			c.Instead = "If the audit finds overdispersion, use negative_binomial; for too many zeros, add zero: ~ 1."
		}
		return c
	case skewed && least > 0:
		return choice{Family: "gamma", Link: "log", Reason: "since the response is positive and skewed"}
	case skewed && offers(kind, "tweedie") && least == 0 && most > 1:
		return choice{Family: "tweedie", Power: "estimate", Reason: "since the response is a skewed amount with zeros"}
	case offers(kind, "beta") && least > 0 && most < 1:
		return choice{Family: "beta", Reason: "since the response is a proportion that is never 0 or 1",
			Instead: `If the numbers of trials are known, give them as "weights" and use binomial.`}
	case offers(kind, "quasibinomial") && least >= 0 && most <= 1:
		return choice{Family: "quasibinomial", Reason: "since the response is a proportion",
			Instead: `If the numbers of trials are known, give them as "weights" and use binomial.`}
	default:
		return choice{Family: "gaussian", Reason: "since the response is a measurement"}
	}
}

// offers reports whether a type of model has a family.
func offers(kind *model.Type, name string) bool {
	return slices.ContainsFunc(keys.Describe(kind.NewOptions()), func(f keys.Field) bool {
		return f.Key == "family" && slices.Contains(f.Enum, name)
	})
}
