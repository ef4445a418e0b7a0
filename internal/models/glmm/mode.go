package glmm

import "math"

// cluster is the rows that share one draw of the effects, at given parameters. Row j has the linear
// predictor eta[j] + z[j]′Λb, with b standard normal.
type cluster struct {
	density          density
	q                int
	lambda           *square
	count, size, eta []float64
	z                []vec
}

// posterior is the mode and curvature of the density of a cluster's b, given its responses.
type posterior struct {
	mode      vec
	precision square // H = I + Σ weight·aa′, at the mode
	whitener  square // C⁻¹, where H = CC′ and C is lower triangular

	// By row, at the mode.
	loading     []vec // a = Λ′z
	linear      []float64
	derivatives []rowDerivatives
}

// find locates the mode by Newton's method, and reports whether it converged.
func (p *posterior) find(c *cluster, start vec) bool {
	n := len(c.eta)
	p.loading, p.linear, p.derivatives = resize(p.loading, n), resize(p.linear, n), resize(p.derivatives, n)
	for j := range p.loading {
		p.loading[j] = c.lambda.applyT(&c.z[j])
	}
	p.mode = start
	var last vec
	lastMove := math.Inf(1)
	for range 500 {
		step, decrement := p.newton(c)
		if c.density == gaussian {
			p.finish(c, &step)
			return decrement >= 0
		}
		if !(decrement > 1e-18) {
			return decrement >= 0
		}
		move := 0.0 // the largest change of a linear predictor
		for j := range p.loading {
			if change := math.Abs(p.loading[j].dot(&step)); change > move && c.size[j] > 0 {
				move = change
			}
		}
		if move < 1e-13 && decrement < 1e-8 {
			return true // rounding allows no better
		}
		// Where |l‴| ≤ |l″|, a move of log(1 + move) always raises the density (Bach 2010).
		// For the links that break that bound, the step is halved after an overshoot.
		length := 1.0
		if move > 0.1 {
			allowed := math.Log1p(move)
			if step.dot(&last) < 0 {
				allowed = min(allowed, max(lastMove/2, 0.01))
			}
			length = allowed / move
		}
		p.mode.add(length, &step)
		last, lastMove = step, length*move
	}
	return false
}

// finish takes a Gaussian cluster's exact Newton step, and a second as iterative refinement. It updates
// the slopes instead of recomputing them from η, which would cancel where σ is tiny relative to y.
func (p *posterior) finish(c *cluster, step *vec) {
	for range 2 {
		p.mode.add(1, step)
		var gradient vec
		for j := range p.loading {
			change := p.loading[j].dot(step)
			p.linear[j] += change
			p.derivatives[j].slope -= c.size[j] * change
			gradient.add(p.derivatives[j].slope, &p.loading[j])
		}
		gradient.add(-1, &p.mode)
		white := p.whitener.apply(&gradient)
		*step = p.whitener.applyT(&white)
	}
}

// newton fills p at its current mode, and gives Newton's step with its squared length in standard
// deviations.
func (p *posterior) newton(c *cluster) (step vec, decrement float64) {
	if c.q == 1 {
		b := p.mode[0]
		gradient, precision := -b, 1.0
		for j := range p.loading {
			a := p.loading[j][0]
			p.linear[j] = c.eta[j] + a*b
			derivatives := c.density.at(c.count[j], c.size[j], p.linear[j])
			p.derivatives[j] = derivatives
			gradient += a * derivatives.slope
			precision += a * a * derivatives.weight
		}
		p.precision, p.whitener = identity, square{{1 / math.Sqrt(precision)}}
		p.precision[0][0] = precision
		return vec{gradient / precision}, gradient * gradient / precision
	}
	var gradient vec
	gradient.add(-1, &p.mode)
	p.precision = identity
	for j := range p.loading {
		a := &p.loading[j]
		p.linear[j] = c.eta[j] + a.dot(&p.mode)
		p.derivatives[j] = c.density.at(c.count[j], c.size[j], p.linear[j])
		gradient.add(p.derivatives[j].slope, a)
		p.precision.addOuter(p.derivatives[j].weight, a, a)
	}
	lower := p.precision.cholesky(c.q)
	p.whitener = lower.lowerInverse(c.q)
	white := p.whitener.apply(&gradient)
	return p.whitener.applyT(&white), white.dot(&white)
}

// covariance is H⁻¹.
func (p *posterior) covariance() square { return p.whitener.transposed().times(p.whitener) }

// logLaplaceFactor is −½·log|H|.
func (p *posterior) logLaplaceFactor(q int) float64 {
	product := 1.0
	for r := range q {
		product *= p.whitener[r][r]
	}
	return math.Log(product)
}

// logJoint is the log of the joint density of the responses and b, without its constants.
func (p *posterior) logJoint(c *cluster, b *vec) float64 {
	sum := -b.dot(b) / 2
	for j := range p.loading {
		if c.size[j] > 0 {
			sum += c.density.value(c.count[j], c.size[j], c.eta[j]+p.loading[j].dot(b))
		}
	}
	return sum
}
