package glmm

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"
)

// rule is a product Gauss-Hermite rule: ∫f(z)dz / (2π)^(q/2) ≈ Σ exp(logWeight)·f(z).
type rule struct {
	nodes     int         // in each dimension
	z         [][]float64 // by dimension, then by point
	logWeight []float64
}

var rules sync.Map // by [2]int{nodes, dimensions}

func hermite(nodes, dimensions int) *rule {
	key := [2]int{nodes, dimensions}
	if known, ok := rules.Load(key); ok {
		return known.(*rule)
	}
	z, logWeight := hermiteLine(nodes)
	points := int(math.Round(math.Pow(float64(nodes), float64(dimensions))))
	r := &rule{nodes: nodes, z: make([][]float64, dimensions), logWeight: make([]float64, points)}
	stride := 1
	for d := range r.z {
		r.z[d] = make([]float64, points)
		for k := range points {
			at := k / stride % nodes
			r.z[d][k] = z[at]
			r.logWeight[k] += logWeight[at]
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
