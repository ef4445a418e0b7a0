package glmm

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// effect is one column of Z, as the formula gives it.
type effect struct {
	name   string
	block  int       // effects of one block are correlated
	values []float64 // by sorted row
}

// entry is a free cell of Λ, the lower Cholesky factor of the effects' covariance. Its sign is free
// too, so a variance of 0 is an ordinary point of the likelihood and the search needs no bounds.
type entry struct{ row, column int }

const mostEntries = mostEffects * (mostEffects + 1) / 2

// derivative is ∂(ΛΛ′)/∂Λ[r][c] for the entry's row r and column c.
func (e entry) derivative(lambda *square) (D square) {
	for d := range D {
		D[e.row][d] += lambda[d][e.column]
		D[d][e.row] += lambda[d][e.column]
	}
	return D
}

// effects is the random part of a model, in working columns.
type effects struct {
	given   []effect
	q       int
	entries []entry
	z       []vec  // by sorted row
	toGiven square // turns working effects into the given ones
	// interceptOnly says that there is one column, and that it is constant.
	interceptOnly bool
}

// plainEffects uses the formula's columns unchanged as the working columns.
func plainEffects(given []effect) *effects {
	e := &effects{given: given, q: len(given), toGiven: identity, z: make([]vec, len(given[0].values))}
	for c := range given {
		for r := c; r < e.q; r++ {
			if given[r].block == given[c].block {
				e.entries = append(e.entries, entry{r, c})
			}
		}
		for j, value := range given[c].values {
			e.z[j][c] = value
		}
	}
	first := given[0].values
	e.interceptOnly = e.q == 1 && !slices.ContainsFunc(first, func(value float64) bool { return value != first[0] })
	return e
}

// conditionedEffects makes each block's columns orthogonal with a mean square of 1, which leaves the
// model as it is: a slope on a calendar year then fits as well as a centred one. It names the first
// column that is 0 or a combination of the others in its block.
func conditionedEffects(given []effect) (e *effects, dependent string) {
	working, rows := slices.Clone(given), float64(len(given[0].values))
	made := identity // row c: the working column in terms of the given ones
	for c := range working {
		column := slices.Clone(given[c].values)
		norm := math.Sqrt(kernel.Dot(column, column) / rows)
		for range 2 { // the second pass removes the rounding of the first
			for earlier, other := range working[:c] {
				if other.block == given[c].block {
					along := kernel.Dot(column, other.values) / rows
					kernel.Axpy(-along, other.values, column)
					made[c].add(-along, &made[earlier])
				}
			}
		}
		left := math.Sqrt(kernel.Dot(column, column) / rows)
		if !(left > 1e-10*norm) {
			return nil, given[c].name
		}
		for j := range column {
			column[j] /= left
		}
		made[c] = vec{made[c][0] / left, made[c][1] / left, made[c][2] / left}
		working[c].values = column
	}
	e = plainEffects(working)
	e.given, e.toGiven = given, made.transposed()
	return e, ""
}

func (e *effects) names() []string {
	names := make([]string, e.q)
	for d, effect := range e.given {
		names[d] = effect.name
	}
	return names
}

// parameterName is the row of the table "random" that holds a cell of the covariance matrix.
func (e *effects) parameterName(cell entry) string {
	if cell.row == cell.column {
		return "sd:" + e.given[cell.row].name
	}
	return "cor:" + e.given[cell.column].name + "," + e.given[cell.row].name
}
