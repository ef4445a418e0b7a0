package glmm

import (
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// blockValues bounds the rows × nodes held at once. A larger cluster is worked through twice.
const blockValues = 1 << 18

// contribution receives one cluster's contribution to the derivatives.
type contribution struct {
	X       *design.Matrix
	first   int     // the cluster's first row in X
	entries []entry // of Λ; their parameters follow X's

	slope  []float64 // by row: ∂ℓ/∂η
	scores []float64 // of the parameters after X's
	// The cluster's observed information is X′ diag(weight) X plus what it adds to information, which
	// is nil where only scores are wanted.
	weight      []float64
	information *symmetricSum
}

// symmetricSum accumulates a symmetric matrix. Cells (i, j) and (j, i) are added when read, so callers need
// not order their indexes.
type symmetricSum struct {
	size  int
	cells []float64
}

func (t *symmetricSum) add(i, j int, value float64) { t.cells[i*t.size+j] += value }

func (t *symmetricSum) at(i, j int) float64 {
	if i == j {
		return t.cells[i*t.size+i]
	}
	return t.cells[i*t.size+j] + t.cells[j*t.size+i]
}

// integrator is one thread's scratch space for the likelihood of a cluster.
type integrator struct {
	posterior
	grid
	crossProduct
	pool pooling

	probability     []float64              // by node
	b, weighted     [mostEffects][]float64 // by node: b, and b·probability
	zSlope          [mostEffects][]float64 // by node: Σ z·l′
	slopes, weights []float64              // by row of a block, then by node
	scratch         []float64
}

// integrate gives a cluster's log-likelihood by adaptive quadrature, once its mode is found. The
// information is E(I | y) − Var(U | y), where U and I are the score and information given b (Louis 1982).
func (w *integrator) integrate(c *cluster, r *laplace.Rule, out *contribution) float64 {
	n, points := len(c.eta), len(r.LogWeight)
	block := min(n, max(1, blockValues/points))
	width := points + len(out.entries) // a row's l′ at each node, then its information with Λ
	w.slopes, w.weights = resize(w.slopes, block*width), resize(w.weights, block*points)
	fill := func(j int) {
		at := j % block
		w.addRow(c, &w.posterior, j, w.slopes[at*width:at*width+points], w.weights[at*points:(at+1)*points])
	}
	w.grid.place(r, &w.posterior)
	for j := range n {
		fill(j)
	}
	w.probability = resize(w.probability, points)
	loglik := w.normalize(w.probability) + w.logJoint(c, &w.mode) + w.logLaplaceFactor(c.q)

	for d := range c.q {
		w.b[d], w.weighted[d] = resize(w.b[d], points), resize(w.weighted[d], points)
		w.zSlope[d] = zeroed(w.zSlope[d], points)
		for k, offset := range w.offset[d] {
			w.b[d][k] = w.mode[d] + offset
			w.weighted[d][k] = w.b[d][k] * w.probability[k]
		}
	}
	w.reset(out.X.Cols+len(out.entries), width)
	w.scratch = resize(w.scratch, points)
	for lo := 0; lo < n; lo += block {
		hi := min(lo+block, n)
		for j := lo; j < hi; j++ {
			if block < n {
				fill(j)
			}
			at := j - lo
			w.average(c, j, w.slopes[at*width:(at+1)*width], w.weights[at*points:(at+1)*points], out)
		}
		if out.information != nil {
			w.add(out.X, out.first+lo, w.slopes[:(hi-lo)*width])
		}
	}
	for v, e := range out.entries {
		out.scores[v] = kernel.Dot(w.zSlope[e.row], w.weighted[e.column])
	}
	if out.information != nil {
		w.subtractVariance(out)
	}
	w.addNodeDerivatives(c, r, out)
	return loglik
}

// average takes the posterior means of one row's derivatives.
func (w *integrator) average(c *cluster, j int, slope, weight []float64, out *contribution) {
	points, z := len(weight), &c.z[j]
	out.slope[j] = kernel.Dot(w.probability, slope)
	for d := range c.q {
		kernel.Axpy(z[d], slope[:points], w.zSlope[d])
	}
	if out.information == nil {
		return
	}
	out.weight[j] = kernel.Dot(w.probability, weight)
	var first vec     // E(weight·b)
	var second square // E(weight·bb′)
	for d := range c.q {
		kernel.Mul(w.scratch, weight, w.weighted[d])
		first[d] = kernel.Sum(w.scratch)
		for e := range d + 1 {
			second[d][e] = kernel.Dot(w.scratch, w.b[e])
			second[e][d] = second[d][e]
		}
	}
	p := out.X.Cols
	for v, e := range out.entries {
		slope[points+v] = z[e.row] * first[e.column]
		for u, f := range out.entries[:v+1] {
			out.information.add(p+v, p+u, z[e.row]*z[f.row]*second[e.column][f.column])
		}
	}
}

// subtractVariance finishes the information by subtracting the posterior variance of the score.
func (w *integrator) subtractVariance(out *contribution) {
	points, p := len(w.probability), out.X.Cols
	for index, column := range w.columns {
		for v, value := range w.row(index)[points:] {
			out.information.add(column, p+v, value)
		}
	}
	for v, e := range out.entries {
		kernel.Mul(w.of(p + v)[:points], w.zSlope[e.row], w.b[e.column])
	}
	for index, column := range w.columns {
		score := w.row(index)[:points]
		mean := kernel.Dot(score, w.probability)
		for k := range score {
			score[k] -= mean
			w.scratch[k] = score[k] * w.probability[k]
		}
		for earlier, other := range w.columns[:index+1] {
			out.information.add(column, other, -kernel.Dot(w.scratch, w.row(earlier)))
		}
	}
}

// addNodeDerivatives adds the part of the scores that arises because the adaptive nodes depend on the parameters.
// It is 0 for an exact integral. With it the scores are the exact derivatives of the approximation for
// any number of nodes, including Laplace's approximation with one.
//
// With h the log joint density and N = I + C⁻¹E(∇h·z′), the part is E(∇h)′d(mode) − tr(A·dH), where
// A = C′⁻¹PC⁻¹ and P is symmetric with half of N's upper triangle.
func (w *integrator) addNodeDerivatives(c *cluster, r *laplace.Rule, out *contribution) {
	var meanGradient vec
	var crossMoment square
	for d := range c.q {
		clear(w.scratch)
		for e := d; e < c.q; e++ {
			kernel.Axpy(c.lambda[e][d], w.zSlope[e], w.scratch)
		}
		for k, probability := range w.probability {
			w.scratch[k] = w.scratch[k]*probability - w.weighted[d][k]
		}
		meanGradient[d] = kernel.Sum(w.scratch)
		for e := range c.q {
			crossMoment[d][e] = kernel.Dot(w.scratch, r.Z[e])
		}
	}
	N := w.whitener.times(crossMoment)
	var P square
	largest := 0.0
	for d := range c.q {
		N[d][d]++
		for e := d; e < c.q; e++ {
			P[d][e], P[e][d] = N[d][e]/2, N[d][e]/2
			largest = max(largest, math.Abs(N[d][e]), math.Abs(meanGradient[d]*w.whitener[d][d]))
		}
	}
	if largest < 1e-13 {
		return
	}
	A := w.whitener.transposed().congruence(P)
	for j := range c.eta {
		a := &w.posterior.loading[j]
		meanGradient.add(-w.derivatives[j].weightSlope*A.form(a), a)
	}
	white := w.whitener.apply(&meanGradient)
	modeWeights := w.whitener.applyT(&white)
	for j := range c.eta {
		a, at := &w.posterior.loading[j], &w.derivatives[j]
		Aa := A.apply(a)
		change := -at.weightSlope*Aa.dot(a) - at.weight*a.dot(&modeWeights)
		out.slope[j] += change
		for v, e := range out.entries {
			out.scores[v] += c.z[j][e.row] * (change*w.mode[e.column] + at.slope*modeWeights[e.column] -
				2*at.weight*Aa[e.column])
		}
	}
}
