package design

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestSumsByEqualDenseProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, n := range []int{1, 7, 3*block + 3} {
		X := mixed(rng, n).Append(mixed(rng, n))
		var groupings []Grouping
		for count := 1; count <= 6; count++ {
			groupings = append(groupings, Grouping{codes(rng, n, count+1), count})
		}
		w := normals(rng, n)
		weighted, plain := X.SumsBy(groupings, w, nil)
		for k, g := range groupings {
			byWeight, member := mat.NewDense(g.Count, n, nil), mat.NewDense(g.Count, n, nil)
			for row, group := range g.Of {
				if int(group) < g.Count {
					byWeight.Set(int(group), row, w[row])
					member.Set(int(group), row, 1)
				}
			}
			same(t, "the weighted sum", mat.NewDense(g.Count, X.Cols, weighted[k]), product(byWeight, expand(X)))
			same(t, "the plain sum", mat.NewDense(g.Count, X.Cols, plain[k]), product(member, expand(X)))
		}
	}
}
