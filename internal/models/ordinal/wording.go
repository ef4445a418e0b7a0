package ordinal

import (
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

const (
	noRandomEffects = `an ordinal model with random effects, as in clmm, is not supported; ` +
		`give the group as "cluster" for robust standard errors`
	oneColumn = `an ordinal response is one column of categories, not %s(); ` +
		`for a table of counts, give each category a row and its count as "frequency"`
	noPredictions = `one prediction a row does not give the categories their probabilities; ` +
		`freeze an ordinal model with "from", or with "coefficients" and its thresholds under "parameters"`
	scaleNeedsIntercept = "the dispersion formula of an ordinal model keeps its intercept, which is held at 0; " +
		"leave out 0 + or - 1"
	oneCategory       = "%s is %q in every row, and an ordinal response needs at least two categories"
	tooManyCategories = "%s has %d values, and an ordinal response can have up to %d; group them with cut()"
	noThresholds      = `a frozen ordinal model needs its thresholds, from the lowest up, as in ` +
		`parameters: {"Low|Medium": -0.5, "Medium|High": 0.7}`
	unorderedThresholds = "the threshold %s must be above %s"
	unknownCategory     = "%s is %q in row %d, which is not among the categories that the thresholds name"
)

var errOneCategory = &model.Failure{
	Code: "empty_category", Message: "All rows are in one category, so nothing can be fitted.",
}

const (
	errTwoCategories = model.Unavailable("With two categories there is one threshold, so no effect " +
		"can differ between thresholds.")
	errSmallCategories     = model.Unavailable("The test needs three groups of categories with at least 10 rows each.")
	errTooManyCoefficients = model.Unavailable("The model has too many coefficients to give each threshold its own.")
	errNoRefit             = model.Unavailable("The model could not be refitted with its small categories joined.")
	errSeparated           = model.Unavailable("A threshold runs to infinity, so the test does not hold.")
)

func (f *Fit) warn(b *content.Builder) {
	f.WarnInfinite(b, coefficientBlock, "", "Some rows are all in the lowest or the highest category, or the covariates "+
		"put the categories in perfect order. Join small levels or categories, or drop the term.")
	f.WarnInfinite(b, thresholdBlock, "", "The covariates separate the categories on its two sides, or the reference "+
		"level has only the lowest or the highest category.")
	f.WarnInfinite(b, scaleBlock, " in the dispersion formula", "Some rows fall in too few categories to show their "+
		"spread. Join small levels, or drop the term.")
	if f.Frozen() {
		return
	}
	rows := f.Frame()
	name, categories := rows.ResponseName.Value, f.model.categories
	if empty := slices.Concat(rows.EmptyCategories, skippedScores(categories)); len(empty) > 0 {
		b.Warn("empty_category", "No row has %s as its %s, so the model has no threshold for it and gives it no "+
			"probability.", content.List(slices.Compact(slices.Sorted(slices.Values(empty)))), name)
	}
	column := rows.Data.Column(rows.Response[0].Name)
	unstated := column != nil && column.Kind == table.Text && !column.Ordered &&
		!slices.Contains(rows.Data.Listed, column.Name)
	alphabetical := slices.IsSortedFunc(categories, table.CompareLevels) && !risingNumbers(categories)
	if unstated && alphabetical && len(categories) > 2 {
		b.Warn("category_order", `The categories of %s were put in alphabetical order: %s. If that is not their order, `+
			`every estimate is wrong. List them in order under "factors".`, name, content.List(categories))
	}
	f.WarnCountWeights(b)
}

func numbersOf(categories []string) []float64 {
	numbers := make([]float64, len(categories))
	for k, name := range categories {
		var err error
		if numbers[k], err = strconv.ParseFloat(name, 64); err != nil {
			return nil
		}
	}
	return numbers
}

func risingNumbers(categories []string) bool {
	numbers := numbersOf(categories)
	return numbers != nil && slices.IsSorted(numbers)
}

// skippedScores lists the whole numbers that a short scale, such as 1 to 5, passes over.
func skippedScores(categories []string) (skipped []string) {
	const longestScale = 11
	numbers := numbersOf(categories)
	if !risingNumbers(categories) || slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Floor(x) }) {
		return nil
	}
	lowest, length := numbers[0], numbers[len(numbers)-1]-numbers[0]+1
	if length > longestScale || 3*float64(len(numbers)) <= 2*length {
		return nil
	}
	for step := range int(length) {
		if score := lowest + float64(step); !slices.Contains(numbers, score) {
			skipped = append(skipped, table.FormatValue(table.Number, score))
		}
	}
	return skipped
}
