package design

import "gonum.org/v1/gonum/mat"

// Grouping puts each row in one of Count groups. A row whose group is Count is in none.
type Grouping struct {
	Of    []int32
	Count int
}

// SumsBy gives, for each grouping, the Count × Cols matrices of Σ aᵢxᵢ and of Σ bᵢxᵢ by group, in
// row-major order. Nil weights are all 1.
func (m *Matrix) SumsBy(groupings []Grouping, a, b []float64) (byA, byB [][]float64) {
	raw := func(d *mat.Dense, n int) []float64 { return d.RawMatrix().Data[:n*m.Cols] }
	for _, g := range groupings {
		byA = append(byA, raw(m.SumBy(g.Of, g.Count+1, a), g.Count))
		byB = append(byB, raw(m.SumBy(g.Of, g.Count+1, b), g.Count))
	}
	return byA, byB
}
