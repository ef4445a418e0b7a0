package laplace

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"
)

// Rule is a product Gauss-Hermite rule: ∫f(z)dz / (2π)^(q/2) ≈ Σ exp(LogWeight)·f(z).
type Rule struct {
	Nodes     int         // in each dimension
	Z         [][]float64 // by dimension, then by point
	LogWeight []float64
}

var rules sync.Map // by [2]int{nodes, dimensions}

// Hermite gives the rule with so many nodes in each dimension.
func Hermite(nodes, dimensions int) *Rule {
	key := [2]int{nodes, dimensions}
	if known, ok := rules.Load(key); ok {
		return known.(*Rule)
	}
	z, logWeight := hermiteLine(nodes)
	points := int(math.Round(math.Pow(float64(nodes), float64(dimensions))))
	r := &Rule{Nodes: nodes, Z: make([][]float64, dimensions), LogWeight: make([]float64, points)}
	stride := 1
	for d := range r.Z {
		r.Z[d] = make([]float64, points)
		for k := range points {
			at := k / stride % nodes
			r.Z[d][k] = z[at]
			r.LogWeight[k] += logWeight[at]
		}
		stride *= nodes
	}
	rules.Store(key, r)
	return r
}

// hermiteLine takes the nodes from the Jacobi matrix (Golub and Welsch 1969). The weights come from
// the orthonormal polynomials, 1/Σpₖ(z)², since the eigenvectors lose all accuracy at the outer nodes.
func hermiteLine(nodes int) (z, logWeight []float64) {
	jacobi := mat.NewSymDense(nodes, nil)
	for k := 1; k < nodes; k++ {
		jacobi.SetSym(k-1, k, math.Sqrt(float64(k)))
	}
	var eigen mat.EigenSym
	eigen.Factorize(jacobi, false)
	values := eigen.Values(nil)
	z, logWeight = make([]float64, nodes), make([]float64, nodes)
	for i := range z {
		z[i] = (values[i] - values[nodes-1-i]) / 2 // exactly symmetric
		previous, current, squares := 0.0, 1.0, 1.0
		for k := 1.0; k < float64(nodes); k++ {
			previous, current = current, (z[i]*current-math.Sqrt(k-1)*previous)/math.Sqrt(k)
			squares += current * current
		}
		logWeight[i] = z[i]*z[i]/2 - math.Log(squares)
	}
	return z, logWeight
}
