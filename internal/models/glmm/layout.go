package glmm

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
)

// layout is a model's design without its response, with the rows sorted by cluster. Refits share it.
type layout struct {
	*grouping
	*effects
	density density
	X       *design.Matrix
	offset  []float64 // nil for none
}

// grouping sorts a frame's rows by cluster, and keeps their order within each.
type grouping struct {
	group  *table.Column
	order  []int32 // the frame's row at each sorted place; nil where they are the same
	starts []int32 // of each cluster, then the number of rows
}

func groupRows(group *table.Column) *grouping {
	g := &grouping{group: group, starts: make([]int32, len(group.Levels)+1)}
	for _, code := range group.Codes {
		g.starts[code+1]++
	}
	for i := range group.Levels {
		g.starts[i+1] += g.starts[i]
	}
	if !slices.IsSorted(group.Codes) {
		next := slices.Clone(g.starts)
		g.order = make([]int32, len(group.Codes))
		for row, code := range group.Codes {
			g.order[next[code]] = int32(row)
			next[code]++
		}
	}
	return g
}

func (g *grouping) clusters() int { return len(g.starts) - 1 }

func (g *grouping) span(i int) (lo, hi int) { return int(g.starts[i]), int(g.starts[i+1]) }

// frameRow is the frame's row at a sorted place.
func (g *grouping) frameRow(j int) int {
	if g.order == nil {
		return j
	}
	return int(g.order[j])
}

// sorted puts values by frame row in the order of the clusters. It may return its argument.
func (g *grouping) sorted(values []float64) []float64 {
	if g.order == nil {
		return values
	}
	return table.Take(values, g.order)
}

// unsorted undoes sorted.
func (g *grouping) unsorted(values []float64) []float64 {
	if g.order == nil {
		return values
	}
	out := make([]float64, len(values))
	for j, row := range g.order {
		out[row] = values[j]
	}
	return out
}

func (g *grouping) sortedMatrix(X *design.Matrix) *design.Matrix {
	if g.order == nil {
		return X
	}
	return X.Take(g.order)
}

// chunks splits the clusters into ranges large enough for a thread each, and returns their bounds.
func (g *grouping) chunks(costOfRow int) []int {
	const leastCost, mostChunks = 100_000, 64
	rows := int32(max(leastCost/(costOfRow+10), len(g.group.Codes)/mostChunks, 1))
	bounds := []int{0}
	for i := 1; i < g.clusters(); i++ {
		if g.starts[i]-g.starts[bounds[len(bounds)-1]] >= rows {
			bounds = append(bounds, i)
		}
	}
	return append(bounds, g.clusters())
}

// parameters is the length of θ.
func (l *layout) parameters() int {
	if l.density == gaussian {
		return l.X.Cols + len(l.entries) + 1
	}
	return l.X.Cols + len(l.entries)
}

// factor reads Λ from θ.
func (l *layout) factor(theta []float64) (lambda square) {
	for v, e := range l.entries {
		lambda[e.row][e.column] = theta[l.X.Cols+v]
	}
	return lambda
}

// withFactor is a copy of θ with another Λ.
func (l *layout) withFactor(theta []float64, lambda square) []float64 {
	theta = slices.Clone(theta)
	for v, e := range l.entries {
		theta[l.X.Cols+v] = lambda[e.row][e.column]
	}
	return theta
}

// sigma is the residual standard deviation of a Gaussian model, and otherwise 1.
func (l *layout) sigma(theta []float64) float64 {
	if l.density != gaussian {
		return 1
	}
	return math.Exp(theta[len(theta)-1])
}
