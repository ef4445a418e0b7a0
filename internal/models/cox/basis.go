package cox

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
)

// A column is aliased where the risk sets leave it less than this share of its variation.
const aliasTolerance = 1e-10

// basis links the coefficients of the original columns with those of well-conditioned working columns.
type basis struct {
	kept, aliased []int  // columns of the input
	toOriginal    matrix // original coefficients = toOriginal·working ones
	loadings      matrix // kept column j = Σ loadings[j][m]·working column m, plus a constant in each block
}

// working turns coefficients of the kept columns into working ones.
func (b *basis) working(original []float64) []float64 {
	if len(original) == 0 {
		return nil
	}
	return matrix{original}.mul(b.loadings)[0]
}

// condition sets up the likelihood of some columns of X, which like offset is by interval, and evaluates
// it at 0. A column is aliased where it depends on the earlier ones within every risk set, as one does
// that follows the strata or time itself.
func condition(sets *riskSets, X *design.Matrix, columns []int, offset []float64) (*basis, *point) {
	n := len(sets.interval)
	intercept := &design.Matrix{Rows: n, Cols: 1, Slots: []design.Slot{{Columns: []int32{0}}}}
	offset = table.Take(offset, sets.interval)
	kept := columns
	for {
		found := design.Condition(intercept.Append(X.Select(kept).Take(sets.interval)), nil)
		working := found.X.Select(table.Sequence[int](found.X.Cols)[1:])
		sets.centre(working)
		origin := (&likelihood{sets, working, offset}).at(make([]float64, working.Cols)).differentiate()
		factor := cholesky.Factorize(origin.info, origin.uncentred, aliasTolerance)
		var estimable []int
		for j, column := range found.Kept[1:] {
			if !factor.Depends(j) {
				estimable = append(estimable, kept[column-1])
			}
		}
		if kept = estimable; len(kept) == working.Cols {
			return newBasis(found, columns, kept), origin
		}
	}
}

func newBasis(found *design.Basis, columns, kept []int) *basis {
	p := len(kept)
	b := &basis{kept: kept, toOriginal: make(matrix, p), loadings: make(matrix, p)}
	b.aliased = slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return slices.Contains(kept, j) })
	for j := range p {
		b.toOriginal[j] = make([]float64, p)
	}
	for m := range p {
		unit := make([]float64, p+1) // the first element is the intercept's
		unit[m+1] = 1
		b.loadings[m] = found.Working(slices.Clone(unit))[1:]
		for j, value := range found.Coefficients(unit)[1:] {
			b.toOriginal[j][m] = value
		}
	}
	return b
}

// centre takes each block's mean from X's number columns, in place. The likelihood stays as it is,
// and a column that is constant in a block becomes exactly 0 there.
func (r *riskSets) centre(X *design.Matrix) {
	for _, slot := range X.Slots {
		if !isDense(slot) {
			continue
		}
		for _, b := range r.blocks {
			from, to := r.members(b.lo, b.hi)
			values := slot.Values[from:to]
			first, excess := values[0], 0.0
			for _, value := range values {
				excess += value - first
			}
			mean := first + excess/float64(len(values))
			for i := range values {
				values[i] -= mean
			}
		}
	}
}
