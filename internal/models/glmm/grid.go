package glmm

import (
	"math"

	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

const (
	// largestShift bounds a node's change of η, so that productRows factors of e^shift stay finite.
	largestShift = 85
	productRows  = 8
	// A row with more weight than this needs expm1: its information is what remains after terms of
	// the size of its weight cancel.
	largeWeight = 1e3
)

// grid is a rule's nodes, moved to one cluster's posterior. Its slices are by node.
type grid struct {
	offset [mostEffects][]float64 // b less the mode
	mass   []float64              // the log of each node's term of the integral

	loading       vec       // the Λ′z for which shift and growth were computed
	shift, growth []float64 // the change in η from the mode to each node, and its exponential
	product       []float64 // of binary rows' denominators, which share one logarithm
	factors       int       // in product
	spare         []float64 // the current logit row's denominators 1 − μ + μ·growth
}

// place puts the nodes at b = mode + C′⁻¹z, with the prior's density relative to the mode's.
func (g *grid) place(r *laplace.Rule, p *posterior) {
	points := len(r.LogWeight)
	g.mass = append(g.mass[:0], r.LogWeight...)
	for d := range r.Z {
		offset := zeroed(g.offset[d], points)
		for e := d; e < len(r.Z); e++ {
			kernel.Axpy(p.whitener[e][d], r.Z[e], offset)
		}
		for k, change := range offset {
			g.mass[k] -= change * (p.mode[d] + change/2)
		}
		g.offset[d] = offset
	}
	g.shift, g.growth = resize(g.shift, points), resize(g.growth, points)
	g.product, g.spare = resize(g.product, points), resize(g.spare, points)
	g.loading, g.factors = vec{math.NaN()}, 0
}

// load sets shift and growth for a row. Under a random intercept all rows share them.
func (g *grid) load(c *cluster, loading *vec) {
	if *loading == g.loading {
		return
	}
	g.loading = *loading
	clear(g.shift)
	kernel.Combine(g.shift, g.offset[:c.q], loading[:c.q])
	if c.density == poisson || c.density == logit {
		for k, shift := range g.shift {
			if math.Abs(shift) > largestShift {
				g.shift[k] = math.Copysign(largestShift, shift)
			}
		}
		kernel.Exp(g.growth, g.shift)
	}
}

// addRow writes row j's l′ and −l″ at each node, and adds its l, less that at the mode, to mass.
func (g *grid) addRow(c *cluster, p *posterior, j int, slope, weight []float64) {
	count, size, at := c.count[j], c.size[j], &p.derivatives[j]
	if size == 0 {
		clear(slope)
		clear(weight)
		return
	}
	g.load(c, &p.loading[j])
	points := len(g.shift)
	mass, growth, slope, weight := g.mass[:points], g.growth[:points], slope[:points], weight[:points]
	switch c.density {
	case poisson:
		for k, shift := range g.shift {
			gain := growth[k] - 1
			if at.weight > largeWeight {
				gain = math.Expm1(shift)
			}
			mass[k] += count*shift - at.weight*gain
			slope[k], weight[k] = at.slope-at.weight*gain, at.weight*growth[k]
		}
	case logit:
		for k, shift := range g.shift {
			denominator := at.rest + at.mean*growth[k]
			inverse := 1 / denominator
			mean, rest := at.mean*growth[k]*inverse, at.rest*inverse
			g.spare[k] = denominator
			mass[k] += count * shift
			slope[k], weight[k] = count*rest-(size-count)*mean, size*mean*rest
		}
		g.divide(size, at)
	default:
		peak := c.density.value(count, size, p.linear[j])
		for k, shift := range g.shift {
			value, derivatives := c.density.binomialTerms(count, size, p.linear[j]+shift)
			mass[k] += value - peak
			slope[k], weight[k] = derivatives.slope, derivatives.weight
		}
	}
}

// divide subtracts size·log(spare) from mass. Binary rows are multiplied first, to save logarithms.
func (g *grid) divide(size float64, at *rowDerivatives) {
	switch {
	case size == 1:
		if g.factors++; g.factors == 1 {
			copy(g.product, g.spare)
		} else {
			kernel.Mul(g.product, g.product, g.spare)
		}
		if g.factors == productRows {
			g.flush()
		}
	case at.weight > largeWeight:
		for k, shift := range g.shift {
			g.mass[k] -= size * math.Log1p(at.mean*math.Expm1(shift))
		}
	default:
		kernel.Log(g.spare, g.spare)
		kernel.Axpy(-size, g.spare, g.mass)
	}
}

// flush subtracts the logarithm of the pending product from mass.
func (g *grid) flush() {
	if g.factors > 0 {
		kernel.Log(g.product, g.product)
		kernel.Axpy(-1, g.product, g.mass)
		g.factors = 0
	}
}

// normalize writes the nodes' posterior probabilities, and returns the log of the total mass.
func (g *grid) normalize(probability []float64) float64 {
	g.flush()
	top := math.Inf(-1)
	for _, mass := range g.mass {
		if mass > top {
			top = mass
		}
	}
	for k, mass := range g.mass {
		if probability[k] = mass - top; probability[k] < -200 {
			probability[k] = -1000 // exactly 0, where a subnormal would be slow
		}
	}
	kernel.Exp(probability, probability)
	total := kernel.Sum(probability)
	scale := 1 / total
	for k := range probability {
		probability[k] *= scale
	}
	return top + math.Log(total)
}
