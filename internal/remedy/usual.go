package remedy

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

var linksBySupport = map[family.Support][]string{
	family.Reals:       {"identity", "log"},
	family.Positive:    {"log", "identity", "inverse"},
	family.NonNegative: {"log", "sqrt"},
	family.Counts:      {"log", "sqrt", "identity"},
	family.Proportions: {"logit", "probit", "cloglog", "cauchit"},
}

// otherFamilies are those with the same support, and another variance or shape.
var otherFamilies = map[string][]string{
	"gamma":                    {"inverse_gaussian", "gaussian"},
	"inverse_gaussian":         {"gamma"},
	"poisson":                  {"negative_binomial", "negative_binomial_linear", "quasipoisson"},
	"negative_binomial":        {"negative_binomial_linear"},
	"negative_binomial_linear": {"negative_binomial"},
	"binomial":                 {"quasibinomial"},
}

// usualRemedies are those that follow from a cause's kind and the model alone.
func (s *stage) usualRemedies(cause check.Cause) []check.Remedy {
	rows, keys := s.Fit().Frame(), s.Model().Keys()
	switch cause.Kind {
	case result.CauseForm:
		return finerSplines(rows, cause.Variables)
	case result.CauseOmitted:
		return allowingForMissing(rows, cause.Variables)
	case result.CauseLink:
		return s.otherLinks()
	case result.CauseTransformation:
		return s.transformations()
	case result.CauseDispersion:
		return s.changeFamily(otherFamilies[s.familyName()]...)
	case result.CauseZeros:
		if y := s.response(); keys["zero"] == "" && keys["hurdle"] == "" && y != nil && whole(y) {
			return []check.Remedy{check.SetKey("zero", `"~ 1"`), check.SetKey("hurdle", `"~ 1"`)}
		}
	case result.CauseVariance:
		if len(cause.Remedies) == 0 {
			return s.varianceModels(cause.Variables)
		}
	case result.CauseDistribution:
		if keys["distribution"] != "" {
			return setEach("distribution", "weibull", "lognormal", "loglogistic")
		}
		if y := s.response(); y != nil && !whole(y) {
			return s.changeFamily(otherFamilies[s.familyName()]...)
		}
	}
	return nil
}

func setEach(key string, values ...string) (remedies []check.Remedy) {
	for _, value := range values {
		remedies = append(remedies, check.SetKey(key, value))
	}
	return remedies
}

func (s *stage) familyName() string { return s.About().Family }

// response is nil for a model without a single one.
func (s *stage) response() []float64 {
	mean, ok := s.Fit().(model.Mean)
	if !ok {
		return nil
	}
	y, _ := mean.Response()
	return y
}

func whole(y []float64) bool {
	return !slices.ContainsFunc(y, func(value float64) bool { return value < 0 || value != math.Trunc(value) })
}

// changeFamily keeps the link, which would otherwise fall back to the new family's default.
func (s *stage) changeFamily(names ...string) (remedies []check.Remedy) {
	for _, name := range names {
		edit := check.SetKey("family", name)
		if f, known := family.Named(name); known && f.DefaultLink().String() != s.About().Link {
			edit.Keys["link"] = s.About().Link
		}
		remedies = append(remedies, edit)
	}
	return remedies
}

// otherLinks proposes none beside an offset, which has a meaning on one link's scale only. The log link keeps every
// mean above 0, so it does not suit a response that is mostly below.
func (s *stage) otherLinks() []check.Remedy {
	support, current := family.Proportions, s.About().Link // that of cumulative probabilities too
	if f, known := family.Named(s.familyName()); known {
		support = f.Support
	}
	if current == "" || s.Fit().Frame().Offset != nil {
		return nil
	}
	return setEach("link", slices.DeleteFunc(slices.Clone(linksBySupport[support]), func(link string) bool {
		return link == current || link == "log" && mostlyNegative(s.response())
	})...)
}

// mostlyNegative reports whether the negative values outnumber or outweigh the others.
func mostlyNegative(y []float64) bool {
	negative, total := 0, 0.0
	for _, value := range y {
		if total += value; value < 0 {
			negative++
		}
	}
	return 2*negative > len(y) || total < 0
}

// transformations are Box and Cox's (1964) usual powers of a Gaussian response, and a gamma model. Where the
// response is a power already, they take its place.
func (s *stage) transformations() (remedies []check.Remedy) {
	y, rows := s.response(), s.Fit().Frame()
	if about := s.About(); about.Family != "gaussian" || about.Link != "identity" || y == nil || rows.Offset != nil ||
		rows.Predicted != nil {
		return nil
	}
	y, current := untransformed(s.Fit())
	gamma := check.Remedy{Keys: map[string]string{"family": "gamma", "link": "log"}}
	if current.Exponent != 1 {
		gamma.Response = &check.Power{Exponent: 1}
	}
	powers := []check.Power{{Exponent: 0}, {Exponent: 0.5}, {Exponent: -0.5}, {Exponent: -1}, {Exponent: 2}}
	switch least := slices.Min(y); {
	case least < 0:
		return nil
	case least == 0 && whole(y):
		powers = []check.Power{{Exponent: 0.5}, {Exponent: 0, Shift: 1}}
	case least == 0:
		powers = []check.Power{{Exponent: 0.5}}
	default:
		remedies = []check.Remedy{gamma}
	}
	for _, power := range append(powers, check.Power{Exponent: 1}) {
		if power != current {
			remedies = append(remedies, check.Remedy{Response: &power})
		}
	}
	return remedies
}

// varianceModels lets the dispersion follow some columns or, where there is none, changes how it follows the mean.
func (s *stage) varianceModels(columns []string) []check.Remedy {
	const mostTerms = 6
	rows, terms := s.Fit().Frame(), []string{}
	for _, column := range columns {
		terms = append(terms, termOf(rows, column))
	}
	dispersion := func() check.Remedy { return check.SetKey("dispersion", quoted("~ "+strings.Join(terms, " + "))) }
	if len(terms) > 0 {
		return []check.Remedy{dispersion()}
	}
	remedies := s.changeFamily(otherFamilies[s.familyName()]...)
	if y := s.response(); s.About().Link == "identity" && y != nil && whole(y) && rows.Offset == nil &&
		rows.Weights == nil && s.Model().Keys()["link"] == "" {
		remedies = setEach("family", "poisson", "negative_binomial")
	}
	for _, term := range rows.Terms {
		terms = append(terms, term.Label)
	}
	if len(terms) > 0 && len(terms) <= mostTerms {
		remedies = append(remedies, dispersion())
	}
	return remedies
}

// termOf is the first term that reads a column alone, or else the column.
func termOf(rows *frame.Frame, column string) string {
	for _, term := range rows.Terms {
		if slices.Equal(term.Inputs, []string{column}) {
			return term.Label
		}
	}
	return formula.Quote(column)
}

// finerSplines gives two more degrees of freedom to a column that already has a spline.
func finerSplines(rows *frame.Frame, columns []string) (remedies []check.Remedy) {
	for _, term := range rows.Terms {
		if len(columns) == 1 && slices.Equal(term.Inputs, columns) && len(term.Variables) == 1 && len(term.Columns) > 1 &&
			strings.HasPrefix(term.Label, "ns(") {
			finer := fmt.Sprintf("ns(%s, %d)", formula.Quote(columns[0]), len(term.Columns)+2)
			remedies = append(remedies, check.Remedy{Replace: check.Replacement{Old: term.Label, New: finer}})
		}
	}
	return remedies
}

// allowingForMissing adds a column that has missing values without losing their rows, which get an effect of their own.
func allowingForMissing(rows *frame.Frame, columns []string) []check.Remedy {
	if len(columns) != 1 || rows.Data.Column(columns[0]) == nil {
		return nil
	}
	column, name := rows.Data.Column(columns[0]), formula.Quote(columns[0])
	for row := range rows.Len {
		if !column.IsMissing(rows.Source(row)) {
			continue
		}
		if column.Kind == table.Text {
			return []check.Remedy{check.AddTerm(fmt.Sprintf(`ifelse(is.na(%[1]s), "missing", as.character(%[1]s))`, name))}
		}
		return []check.Remedy{{Add: []string{fmt.Sprintf("ifelse(is.na(%[1]s), 0, %[1]s)", name), "is.na(" + name + ")"}}}
	}
	return nil
}
