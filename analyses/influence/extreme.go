package influence

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// extremeRows lists up to three rows that lie at least 5 standard deviations out in a numeric column, and hold
// at least a twentieth of its sum of squares.
func (u *units) extremeRows() (rows []int) {
	const mostRows, leastDistance, leastShare = 3, 5, 0.05
	distances := map[int]float64{}
	for _, slot := range u.rows.X.Slots {
		if slot.Codes != nil || slot.Values == nil {
			continue
		}
		// The range bounds each distance, and the first rows bound the sum of squares, which rules out most long columns.
		low, high := kernel.Range(slot.Values)
		first := slot.Values[:min(len(slot.Values), 10_000)]
		if (high-low)*(high-low) < leastShare*stat.Variance(first, nil)*float64(len(first)-1) {
			continue
		}
		mean, sd := stat.MeanStdDev(slot.Values, nil)
		for _, row := range []int{floats.MinIdx(slot.Values), floats.MaxIdx(slot.Values)} {
			if z := math.Abs(slot.Values[row]-mean) / sd; z >= leastDistance && z*z >= leastShare*float64(u.rows.Len) {
				if distances[row] == 0 {
					rows = append(rows, row)
				}
				distances[row] = max(distances[row], z)
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(distances[b], distances[a]) })
	return rows[:min(len(rows), mostRows)]
}

// refitExtremes refits without each row with an extreme covariate, and adds those that are not yet among the
// deletions. One step cannot be trusted there: such a row can flatten a slope so far that its own score vanishes.
func refitExtremes(ctx context.Context, u *units, deletions []deletion) ([]deletion, error) {
	for _, row := range u.extremeRows() {
		unit := row
		if u.Of != nil {
			unit = int(u.Of[row])
		}
		at := slices.IndexFunc(deletions, func(d deletion) bool { return d.unit == unit })
		if at < 0 {
			at, deletions = len(deletions), append(slices.Clip(deletions), u.deleteEach([]int{unit})...)
		}
		if deletions[at].extreme = true; !deletions[at].tried() {
			if err := refitEach(ctx, u, deletions[at:at+1]); err != nil {
				return nil, err
			}
		}
	}
	return deletions, nil
}

// distorting finds a unit with an extreme covariate whose exact Cook's distance is above a limit, judging by the
// coefficient that it moves most. It gives nil where there is none.
func (u *units) distorting(deletions []deletion, limit float64) *deletion {
	for i := range deletions {
		d := &deletions[i]
		if !d.extreme || d.refit == nil || u.Cook[d.unit] > limit {
			continue
		}
		if _, shift := d.mostMoved(u.estimates); shift*shift/float64(len(u.estimates.Names)) > limit {
			return d
		}
	}
	return nil
}
