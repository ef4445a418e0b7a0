package laplace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// quadrature integrates each cluster of a model with one factor, on nodes at b = mode + C′⁻¹z where H = CC′.
// It replaces the means, and the covariance by the matrix that takes its place in the score.
func (s *Mode) quadrature(covariance Covariance, e *means) (logLik float64) {
	const pieces = 16
	q, points := len(s.Effects), len(s.Rule.LogWeight)
	sums := make([]float64, pieces)
	parallel.Do(pieces, func(piece int) {
		g := grid{
			Mode: s, root: make(cholesky.Lower, q), nodes: matrix(q, points), gradient: matrix(q, points),
			eta: make([]float64, points), mass: make([]float64, points), slope: make([]float64, points),
		}
		for level := piece * len(s.clusters) / pieces; level < (piece+1)*len(s.clusters)/pieces; level++ {
			sums[piece] += g.integrate(level, e)
			g.moveNodes(level, covariance, e)
		}
	})
	return kernel.Sum(sums)
}

// grid is scratch space for one cluster. Its slices are by node.
type grid struct {
	*Mode
	root             cholesky.Lower // C
	nodes, gradient  [][]float64    // by effect: b, and the joint density's gradient times the node's probability
	eta, mass, slope []float64
	rows             []Terms // by row, then by node
}

// place sets the nodes and their prior mass, and returns log|C|.
func (g *grid) place(level int) (logDeterminant float64) {
	first := int32(g.Place(0, level))
	for r := range g.root {
		g.root[r] = g.root[r][:0]
		for c := range r + 1 {
			g.root[r] = append(g.root[r], g.factor.Cells[g.pattern.Cell(first+int32(r), first+int32(c))])
		}
		logDeterminant += math.Log(g.root[r][r])
	}
	copy(g.mass, g.Rule.LogWeight)
	for d, offsets := range slices.Backward(g.nodes) {
		clear(offsets)
		kernel.Axpy(1/g.root[d][d], g.Rule.Z[d], offsets)
		for later := d + 1; later < len(g.nodes); later++ {
			kernel.Axpy(-g.root[later][d]/g.root[d][d], g.nodes[later], offsets)
		}
	}
	for d, nodes := range g.nodes {
		for k := range nodes {
			nodes[k] += g.B[int(first)+d]
			g.mass[k] -= nodes[k] * nodes[k] / 2
		}
	}
	return logDeterminant
}

func (g *grid) integrate(level int, e *means) (logLik float64) {
	const mostKept = 1 << 16 // terms; a larger cluster is worked through twice
	rows, points := g.clusters[level], len(g.mass)
	block := max(1, mostKept/points)
	g.rows = slices.Grow(g.rows[:0], min(len(rows), block)*points)
	termsOf := func(i int, fresh bool) []Terms {
		terms, j := g.rows[i%block*points:][:points:points], int(rows[i])
		if fresh {
			for k := range g.eta {
				g.eta[k] = g.predictors[Mean][j]
			}
			for d, nodes := range g.nodes {
				kernel.Axpy(g.Loadings[d][j], nodes, g.eta)
			}
			g.Density.At(j, g.others(j), g.eta, terms)
		}
		return terms
	}
	g.rows = g.rows[:cap(g.rows)]
	logLik = -g.place(level)
	for i := range rows {
		terms := termsOf(i, true)
		for k := range terms {
			g.mass[k] += terms[k].Value
		}
	}
	logLik += g.normalize()
	for d, nodes := range g.nodes {
		for k, b := range nodes {
			g.gradient[d][k] = -b * g.mass[k]
		}
	}
	for i, j := range rows {
		terms := termsOf(i, len(rows) > block)
		e.by[0][j], e.by[1][j] = 0, 0
		for k, probability := range g.mass {
			if g.slope[k] = 0; probability > 0 {
				g.slope[k] = probability * terms[k].Slope
				e.by[0][j] += probability * terms[k].By[0].Value
				e.by[1][j] += probability * terms[k].By[1].Value
			}
		}
		e.slope[j] = kernel.Sum(g.slope)
		for d, nodes := range g.nodes {
			e.moment[d][j] = kernel.Dot(g.slope, nodes)
			kernel.Axpy(g.Loadings[d][j], g.slope, g.gradient[d])
		}
	}
	return logLik
}

// normalize turns mass into the nodes' probabilities, and returns the log of their total. A node outside the
// link's range has none.
func (g *grid) normalize() float64 {
	for k, mass := range g.mass {
		if math.IsNaN(mass) {
			g.mass[k] = math.Inf(-1)
		}
	}
	total := floats.LogSumExp(g.mass)
	for k, mass := range g.mass {
		if g.mass[k] = 0; mass-total > -200 {
			g.mass[k] = math.Exp(mass - total)
		}
	}
	return total
}

// moveNodes allows for the nodes' dependence on θ, so that the score is exact for any number of them. With h the
// log joint density and N = I + C⁻¹E(∇h·z′), the matrix C′⁻¹PC⁻¹ takes the place of H⁻¹, where P is symmetric with
// N's upper triangle. One node gives P = I, and an exact integral P = 0.
func (g *grid) moveNodes(level int, covariance Covariance, e *means) {
	q, first := len(g.root), g.Place(0, level)
	P, column := matrix(q, q), make([]float64, q)
	for c := range q {
		e.gradient[first+c] = kernel.Sum(g.gradient[c])
		for r := range q {
			column[r] = kernel.Dot(g.gradient[r], g.Rule.Z[c])
		}
		g.root.Forward(column)[c]++
		for r := range c + 1 {
			P[r][c], P[c][r] = column[r], column[r]
		}
	}
	for _, row := range P {
		g.root.Backward(row)
	}
	for c := range q {
		for r := range q {
			column[r] = P[r][c]
		}
		for r, value := range g.root.Backward(column)[c:] {
			covariance.cells.Cells[g.pattern.Cell(int32(first+c+r), int32(first+c))] = value
		}
	}
}
