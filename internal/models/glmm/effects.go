package glmm

import (
	"slices"

	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
)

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
	given   *multilevel.Random
	q       int
	entries []entry
	z       []vec  // by sorted row
	toGiven square // turns working effects into the given ones
	// interceptOnly says that there is one column, and that it is constant.
	interceptOnly bool
}

// newEffects takes some columns as the working ones.
func (g *grouping) newEffects(given *multilevel.Random, working []laplace.Effect) *effects {
	e := &effects{given: given, q: len(working), toGiven: identity, z: make([]vec, len(working[0].Values))}
	for _, cell := range laplace.EntriesOf(working) {
		e.entries = append(e.entries, entry{cell.Row, cell.Column})
	}
	for c, effect := range working {
		for j, value := range g.sorted(effect.Values) {
			e.z[j][c] = value
		}
	}
	first := working[0].Values
	e.interceptOnly = e.q == 1 && !slices.ContainsFunc(first, func(value float64) bool { return value != first[0] })
	return e
}

// conditionedEffects takes orthogonal working columns.
func (g *grouping) conditionedEffects(given *multilevel.Random) (*effects, error) {
	working, made, err := given.Conditioned()
	if err != nil {
		return nil, err
	}
	e := g.newEffects(given, working)
	for c, row := range made {
		for r, value := range row {
			e.toGiven[r][c] = value
		}
	}
	return e, nil
}
