package glmm

import "math"

// mostEffects bounds the random effects of a cluster, since quadrature costs nodes^effects.
const mostEffects = 3

// vec and square hold one cluster's effects. They are arrays, unlike the matrices of package cholesky, so
// that the loops over clusters allocate nothing. Dimensions that a model lacks are 0, or those of the
// identity in a precision matrix, so no loop needs to know how many there are.
type (
	vec    [mostEffects]float64
	square [mostEffects]vec
)

var identity = square{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

func (a *vec) dot(b *vec) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// add adds c·b.
func (a *vec) add(c float64, b *vec) {
	a[0] += c * b[0]
	a[1] += c * b[1]
	a[2] += c * b[2]
}

// apply is Mv.
func (m *square) apply(v *vec) vec { return vec{m[0].dot(v), m[1].dot(v), m[2].dot(v)} }

// applyT is M′v.
func (m *square) applyT(v *vec) (out vec) {
	out.add(v[0], &m[0])
	out.add(v[1], &m[1])
	out.add(v[2], &m[2])
	return out
}

// form is v′Mv.
func (m *square) form(v *vec) float64 {
	return v[0]*m[0].dot(v) + v[1]*m[1].dot(v) + v[2]*m[2].dot(v)
}

// addOuter adds c·ab′.
func (m *square) addOuter(c float64, a, b *vec) {
	m[0].add(c*a[0], b)
	m[1].add(c*a[1], b)
	m[2].add(c*a[2], b)
}

// plus is M + cN.
func (m square) plus(c float64, n square) square {
	for i := range m {
		m[i].add(c, &n[i])
	}
	return m
}

func (m square) times(n square) square {
	return square{n.applyT(&m[0]), n.applyT(&m[1]), n.applyT(&m[2])}
}

func (m square) transposed() square {
	return square{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}
}

// congruence is MNM′.
func (m square) congruence(n square) square { return m.times(n).times(m.transposed()) }

// outer is MM′.
func (m square) outer() square { return m.times(m.transposed()) }

// inner is tr(M′N).
func (m *square) inner(n *square) float64 { return m[0].dot(&n[0]) + m[1].dot(&n[1]) + m[2].dot(&n[2]) }

func (m *square) trace() float64 { return m[0][0] + m[1][1] + m[2][2] }

// cholesky is the lower factor of the first q dimensions of a semi-definite matrix. A column whose
// pivot is rounding error is 0.
func (m *square) cholesky(q int) (lower square) {
	for c := range q {
		pivot := m[c][c] - lower[c].dot(&lower[c])
		if pivot <= 1e-15*m[c][c] {
			continue
		}
		root := math.Sqrt(pivot)
		for r := c + 1; r < q; r++ {
			lower[r][c] = (m[r][c] - lower[r].dot(&lower[c])) / root
		}
		lower[c][c] = root
	}
	return lower
}

// lowerInverse inverts the first q dimensions of a lower triangle.
func (m *square) lowerInverse(q int) (inverse square) {
	for r := range q {
		pivot := 1 / m[r][r]
		for c := range r {
			inverse[r].add(-m[r][c]*pivot, &inverse[c])
		}
		inverse[r][r] = pivot
	}
	return inverse
}

// resize returns a slice of length n with stale contents, on the same storage where that is enough.
func resize[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n)
	}
	return buffer[:n]
}

func zeroed(buffer []float64, n int) []float64 {
	buffer = resize(buffer, n)
	clear(buffer)
	return buffer
}
