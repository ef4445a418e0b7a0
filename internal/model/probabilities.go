package model

import (
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// EachProbability calls visit with P(count) of the rows from first on, for each count below counts and for blocks of
// rows that cover [lo, hi). A row without a distribution has 0. The probabilities last until visit returns.
func EachProbability(d CountDistribution, lo, hi, counts int, visit func(count, first int, probabilities []float64)) {
	const block = 512
	store := make([]float64, min(block, hi-lo)*max(counts, recurrenceColumns))
	byRow := make([]float64, counts)
	for first := lo; first < hi; first += block {
		size := min(block, hi-first)
		if rows, ok := d.(*countRows); ok && rows.recur(first, counts, store[:size*recurrenceColumns], visit) {
			continue
		}
		for i := range size {
			if clear(byRow); d.Has(first + i) {
				d.Probabilities(first+i, byRow)
			}
			for count, probability := range byRow {
				store[count*size+i] = probability
			}
		}
		for count := range counts {
			visit(count, first, store[count*size:][:size])
		}
	}
}

const recurrenceColumns = 3

// recur is EachProbability for one block, by Katz's recurrence on all its rows at once. It visits nothing and gives
// false where that is not accurate: for a binomial, and where P(0) underflows.
func (d *countRows) recur(first, counts int, store []float64, visit func(count, first int, mass []float64)) bool {
	const leastLog = -690
	size := len(store) / recurrenceColumns
	mass, ratio, growth := store[:size], store[size:2*size], store[2*size:]
	for i := range mass {
		at := d.at(first + i)
		if !(at.W > 0) {
			return false
		}
		mass[i] = d.count.LogMass(0, at)
		if ratio[i], growth[i] = d.count.Recurrence(at); growth[i] < 0 || !(mass[i] > leastLog) {
			return false
		}
	}
	kernel.Exp(mass, mass)
	for count := range counts {
		visit(count, first, mass)
		kernel.Mul(mass, mass, ratio)
		kernel.Affine(mass, mass, 0, 1/float64(count+1))
		kernel.Axpy(1, growth, ratio)
	}
	return true
}
