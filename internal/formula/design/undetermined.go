package design

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Undetermined lists the columns that depend on earlier ones in the rows of positive weight, each
// with the direction of the coefficients that leaves those rows as they are.
func Undetermined(X *Matrix, weights []float64) (columns []int, directions [][]float64) {
	counts := make([]float64, len(weights))
	for row, weight := range weights {
		if weight > 0 {
			counts[row] = 1
		}
	}
	basis := Condition(X, counts)
	if len(basis.Aliased) == 0 {
		return nil, nil
	}
	normal := cholesky.Factorize(basis.X.Gram(counts), nil, 0)
	for _, column := range basis.Aliased {
		values := X.Column(column)
		kernel.Mul(values, values, counts)
		direction := make([]float64, X.Cols)
		for k, along := range basis.Coefficients(normal.Solve(basis.X.TMul(values))) {
			direction[basis.Kept[k]] = -along
		}
		direction[column] = 1
		directions = append(directions, direction)
	}
	return basis.Aliased, directions
}

// Affected marks the coefficients that move along any of some directions. A move is measured by the length of
// the change that it makes in Xβ, and counts above a share of the direction's largest.
func Affected(X *Matrix, share float64, directions ...[]float64) []bool {
	marked, moves := make([]bool, X.Cols), make([]float64, X.Cols)
	if len(directions) == 0 {
		return marked
	}
	gram := X.Gram(nil)
	for _, direction := range directions {
		for k, change := range direction {
			moves[k] = math.Abs(change) * math.Sqrt(gram.At(k, k))
		}
		largest := slices.Max(moves)
		for k, move := range moves {
			marked[k] = marked[k] || move > share*largest
		}
	}
	return marked
}
