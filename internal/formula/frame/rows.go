package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

const mostRepeatedRows = 50_000_000

// countRows evaluates the frequency first, since bases are learned on the expanded data.
func (b *builder) countRows() {
	if b.counts = b.add(b.plan.frequency, asNumber); b.counts == nil {
		return
	}
	total := 0.0
	for row, count := range b.counts.values() {
		switch {
		case isMissing(count):
		case count < 0 || count-math.Round(count) != 0:
			b.fail(b.counts.expr, "a frequency must be a whole number, 0 or more, but %s is %v in row %d",
				b.counts.expr, count, b.Data.Number(row))
			return
		default:
			total += count
		}
	}
	if total > mostRepeatedRows {
		b.fail(b.counts.expr, "the frequencies add up to %.0f rows, and can add up to %s; use weights or cbind() instead",
			total, content.Whole(mostRepeatedRows))
	}
	b.frequency = b.counts.values()
	b.scope.Frequency = b.frequency
}

func isMissing(x float64) bool { return math.IsNaN(x) && !formula.IsUndefined(x) }

// allFinite may say no where finite values overflow; callers then look at each.
func allFinite(values []float64) bool {
	sums := parallel.Gather(len(values), func(lo, hi int) float64 { return kernel.Sum(values[lo:hi]) })
	total := kernel.Sum(sums)
	return total-total == 0
}

// rowStatus says whether a row is used, or why not.
type rowStatus uint8

const (
	kept rowStatus = iota
	zeroWeight
	incomplete
	hasNewLevel
)

// selectRows sets Len, and Rows before any repeats.
func (b *builder) selectRows() {
	statuses := make([]rowStatus, b.Data.Len)
	for _, in := range []*input{b.weights, b.counts} {
		for row, x := range in.values() {
			if x == 0 {
				statuses[row] = zeroWeight
			}
		}
	}
	lacking, newLevels := b.markIncomplete(statuses), b.markNewLevels(statuses)
	var counts [hasNewLevel + 1]int
	for _, f := range statuses {
		counts[f]++
	}
	if b.Len = counts[kept]; b.Len < len(statuses) {
		b.Rows = make([]int32, 0, b.Len)
		for row, f := range statuses {
			if f == kept {
				b.Rows = append(b.Rows, int32(row))
			}
		}
	}
	b.countUnscored(statuses)
	b.warn("missing_rows", counts[incomplete], "a missing value", lacking)
	b.warn("new_level", counts[hasNewLevel], "a level that the model has not seen", newLevels)
	if b.Len == 0 {
		b.problems.Addf(b.place(), "no row is left for the model: %s", b.whyEmpty())
	}
	b.checkWeights()
	if b.counts != nil {
		total := 0
		for row := range b.Len {
			total += int(b.frequency[b.Source(row)])
		}
		b.Len = total
	}
}

func (b *builder) countUnscored(statuses []rowStatus) {
	outcome := append([]*input{b.weights, b.counts, b.cluster}, b.response...)
	for row, status := range statuses {
		if status == kept || status == zeroWeight ||
			slices.ContainsFunc(outcome, func(in *input) bool { return in != nil && in.columns[0].IsMissing(row) }) {
			continue
		}
		if b.Unscored++; b.counts != nil {
			b.Unscored += b.frequency[row] - 1
		}
	}
}

func (b *builder) warn(code string, rows int, cause string, details []string) {
	if rows == 0 {
		return
	}
	verb := "were"
	if rows == 1 {
		verb = "was"
	}
	b.Warnings = append(b.Warnings, result.Warning{Code: code, Message: fmt.Sprintf("%s of %s %s left out for %s: %s.",
		content.Whole(rows), content.Plural(b.Data.Len, "row"), verb, cause, content.List(details))})
}

func (b *builder) whyEmpty() string {
	switch {
	case b.Data.Len == 0:
		return "the data set is empty"
	case len(b.Warnings) == 0:
		return "every weight or frequency is 0"
	default:
		return b.Warnings[len(b.Warnings)-1].Message
	}
}

// markIncomplete returns, for each input that lacks values, its name and their number.
func (b *builder) markIncomplete(statuses []rowStatus) (lacking []string) {
	for _, in := range b.inputs {
		column, count := in.columns[0], 0
		if in.role == asLimit || !slices.Contains(column.Codes, table.Missing) && allFinite(column.Values) {
			continue
		}
		for row, f := range statuses {
			if f != zeroWeight && column.IsMissing(row) && (in.isFactor() || in.role == asRemoved ||
				isMissing(column.Values[row])) {
				statuses[row] = incomplete
				count++
			}
		}
		if detail := fmt.Sprintf("%s (%s)", in.expr, content.Whole(count)); count > 0 && !slices.Contains(lacking, detail) {
			lacking = append(lacking, detail)
		}
	}
	return lacking
}

// markNewLevels returns the levels that the encoding lacks.
func (b *builder) markNewLevels(statuses []rowStatus) (newLevels []string) {
	if b.Recipe.Encoding == nil {
		return nil
	}
	for _, in := range b.inputs {
		if in.levels == nil {
			continue
		}
		column := asFactor(in.columns[0])
		listed := make([]bool, len(column.Levels))
		for row, code := range column.Relevel(in.levels).Codes {
			own := column.Codes[row]
			if code != table.Missing || own == table.Missing || statuses[row] == zeroWeight || statuses[row] == incomplete {
				continue
			}
			if statuses[row] = hasNewLevel; !listed[own] {
				listed[own], newLevels = true, append(newLevels, in.expr.String()+" = "+strconv.Quote(column.Levels[own]))
			}
		}
	}
	return newLevels
}

func (b *builder) checkWeights() {
	weights := b.weights.values()
	for row := 0; row < b.Len && weights != nil; row++ {
		if w := weights[b.Source(row)]; w < 0 {
			b.fail(b.weights.expr, "a weight may not be negative, but %s is %v in row %d",
				b.weights.expr, w, b.Number(row))
			return
		}
	}
}

func (b *builder) repeatRows() {
	distinct := b.Data.Len
	if b.Rows != nil {
		distinct = len(b.Rows)
	}
	if distinct == b.Len {
		return
	}
	repeated := make([]int32, 0, b.Len)
	for row := range distinct {
		for range int(b.frequency[b.Source(row)]) {
			repeated = append(repeated, int32(b.Source(row)))
		}
	}
	b.Rows = repeated
}

// take gives a column of Data on the frame's rows, without a copy where those are all.
func (f *Frame) take(column *table.Column) *table.Column {
	if f.Rows == nil {
		return column
	}
	return column.Take(f.Rows)
}

// checkFinite refuses infinite and undefined values in a column on the frame's rows.
func (f *Frame) checkFinite(e *formula.Expr, column *table.Column) error {
	return f.checkValues(e, e.String(), column.Values)
}

func (f *Frame) checkValues(place *formula.Expr, label string, values []float64) error {
	if allFinite(values) {
		return nil
	}
	first, count := 0, 0
	for row, x := range slices.Backward(values) {
		if (math.IsInf(x, 0) || formula.IsUndefined(x)) && !f.Repeats(row) {
			first, count = row, count+1
		}
	}
	if count == 0 {
		return nil
	}
	message := fmt.Sprintf("%s is %s in row %d", label, formula.Fault(values[first]), f.Number(first))
	if names := place.Columns(); len(names) == 1 && formula.Quote(names[0]) != place.String() &&
		f.Data.Column(names[0]) != nil {
		message += fmt.Sprintf(", where %s is %s", names[0], f.Data.Column(names[0]).Format(f.Source(first)))
	}
	if count > 1 {
		message += ", and is not finite in " + content.Plural(count-1, "other row")
	}
	return place.Errorf("%s; correct the data, change the term or filter such rows out", message)
}
