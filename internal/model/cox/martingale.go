package cox

import (
	"sync"

	"github.com/gofreport/gofreport/internal/cusum"
	"github.com/gofreport/gofreport/internal/kernel"
	"github.com/gofreport/gofreport/internal/random"
)

// Cumulative implements model.Cumulative, with the weighted martingale residuals.
func (f *Fit) Cumulative() (residuals cusum.Source, predicted []float64) {
	return &martingales{fit: f, residuals: f.byRow(f.best.residual), sweep: sync.OnceValue(f.newSweep)}, f.LinearPredictor()
}

// martingales is the cusum.Source of Lin, Wei and Ying (1993). With a multiplier G for each unit, their
// null path is the sum over rows with x ≤ t of
//
//	G·M − risk·∫dC − slope′θ,   dC = ΣG·dM / Σrisk over a risk set,   θ = I⁻¹ΣG·U.
//
// The second term is the multipliers' effect on the baseline hazard, and the third on the coefficients.
// None depends on the ordering, so all orderings share one sweep back in time for dC and one forward.
type martingales struct {
	fit       *Fit
	residuals []float64
	sweep     func() *sweep
}

func (m *martingales) Residuals() []float64 { return m.residuals }

func (m *martingales) Units() int { return m.fit.model.unitCount() }

func (m *martingales) Null(orderings []*cusum.Bins) (cusum.Null, error) {
	p := m.fit.best
	if err := p.checkPaths(); err != nil {
		return nil, err
	}
	null := &martingaleNull{sweep: m.sweep(), orderings: orderings, slopes: make([][]float64, len(orderings))}
	null.bins = make([]int32, 0, len(p.row)*len(orderings))
	for _, row := range p.row {
		for _, ordering := range orderings {
			null.bins = append(null.bins, ordering.Of[row])
		}
	}
	columns := len(null.influence)
	for o, ordering := range orderings {
		null.slopes[o] = make([]float64, (len(ordering.Edges)+1)*columns)
	}
	for j := range columns {
		for i, slope := range p.slope(j) {
			for o, bin := range null.binsOf(i) {
				null.slopes[o][int(bin)*columns+j] -= slope
			}
		}
	}
	return null, nil
}

// sweep is what the null paths of all orderings have in common.
type sweep struct {
	*point
	draw      []int32 // by member: its unit's multiplier
	draws     int
	influence [][]float64 // by working column and draw: I⁻¹U; none for a frozen model
	entering  groups
	// By set, the weights of three sums of multipliers (see pathSampler.backward) in dC, and in the part of
	// dC that the dead are spared.
	change, sparedChange [][3]float64
}

func (f *Fit) newSweep() *sweep {
	p := f.best.point
	s := &sweep{point: p, entering: p.lateByFirst(), change: make([][3]float64, len(p.time))}
	s.draw, s.draws = f.numberUnits()
	if !f.estimates.Frozen {
		for _, column := range f.best.inverse.mix(f.scoreResiduals()) {
			sums := make([]float64, s.draws)
			for i, draw := range s.draw {
				sums[draw] += column[i]
			}
			s.influence = append(s.influence, sums)
		}
	}
	if p.tied {
		s.sparedChange = make([][3]float64, len(p.time))
	}
	for k, atRisk := range p.atRisk {
		d := float64(p.steps(k))
		if d == 1 {
			s.change[k] = [3]float64{-p.hazard[k] / atRisk, 1 / atRisk}
			continue
		}
		for step := range p.steps(k) {
			gone := float64(step) / d
			left := atRisk - gone*p.deadRisk[k]
			hazard := p.deadWeight[k] / d / left
			for c, weight := range [3]float64{-hazard / left, 1 / d / left, gone * hazard / left} {
				s.change[k][c] += weight
				s.sparedChange[k][c] += gone * weight
			}
		}
	}
	return s
}

// numberUnits gives each member its unit's number, in the order in which the members first meet them.
func (f *Fit) numberUnits() (of []int32, count int) {
	numbers := make([]int32, f.model.unitCount()) // from 1
	of = make([]int32, len(f.best.row))
	for i, row := range f.best.row {
		unit := f.model.unit(row)
		if numbers[unit] == 0 {
			count++
			numbers[unit] = int32(count)
		}
		of[i] = numbers[unit] - 1
	}
	return of, count
}

type martingaleNull struct {
	*sweep
	orderings []*cusum.Bins
	bins      []int32     // by member, then ordering
	slopes    [][]float64 // by ordering, then bin and column: −Σ slope
}

func (n *martingaleNull) binsOf(member int) []int32 {
	return n.bins[member*len(n.orderings):][:len(n.orderings)]
}

// Above this many multipliers and sets, a sampler draws a quarter of the lanes at a time to save memory.
const mostAtFullWidth = 1 << 18

func (n *martingaleNull) Sampler() cusum.Sampler {
	width := cusum.Lanes
	if n.draws+len(n.time) > mostAtFullWidth {
		width /= 4
	}
	return n.sampler(width)
}

func (n *martingaleNull) sampler(width int) cusum.Sampler {
	s := &pathSampler{
		martingaleNull: n, multipliers: newLanes(n.draws, width), theta: newLanes(len(n.influence), width),
		dC: newLanes(len(n.change), width), dSpared: newLanes(len(n.sparedChange), width), scratch: newLanes(3, width),
	}
	return func(key random.Key, steps [][]float64) {
		rng := key.Rand()
		for _, path := range steps {
			clear(path)
		}
		for lane := 0; lane < cusum.Lanes; lane += width {
			kernel.Normals(rng, s.multipliers.values)
			s.backward()
			s.forward(steps, lane)
			s.addEstimation(steps, lane)
		}
	}
}

type pathSampler struct {
	*martingaleNull
	multipliers, theta, dC, dSpared, scratch lanes
}

// backward finds dC in each set, from the sums of G·risk over its members and of G·weight and G·risk
// over its dead.
func (s *pathSampler) backward() {
	sums := s.scratch.all()
	for _, b := range s.blocks {
		clear(sums[0])
		for k := b.hi - 1; k >= b.lo; k-- {
			clear(s.scratch.values[s.scratch.width:])
			used := sums[:2]
			if s.steps(k) > 1 {
				used = sums
			}
			for i, to := s.members(k, k+1); i < to; i++ {
				G := s.multipliers.at(int(s.draw[i]))
				kernel.Axpy(s.risk[i], G, sums[0])
				if s.dead[i] {
					kernel.Axpy(s.weight[i], G, sums[1])
					if len(used) == 3 {
						kernel.Axpy(s.risk[i], G, sums[2])
					}
				}
			}
			clear(s.dC.at(k))
			kernel.Combine(s.dC.at(k), used, s.change[k][:])
			if len(used) == 3 {
				clear(s.dSpared.at(k))
				kernel.Combine(s.dSpared.at(k), used, s.sparedChange[k][:])
			}
			for _, i := range s.entering.of(k) {
				kernel.Axpy(-s.risk[i], s.multipliers.at(int(s.draw[i])), sums[0])
			}
		}
	}
}

// forward adds each member's G·M − risk·∫dC to its bins.
func (s *pathSampler) forward(steps [][]float64, lane int) {
	C, term := s.scratch.at(0), s.scratch.at(1)
	add := func(i int, scale float64, values []float64) {
		for o, bin := range s.binsOf(i) {
			if int(bin) < len(s.orderings[o].Edges) {
				kernel.Axpy(scale, values, steps[o][int(bin)*cusum.Lanes+lane:])
			}
		}
	}
	for _, b := range s.blocks {
		clear(C)
		for k := b.lo; k < b.hi; k++ {
			for _, i := range s.entering.of(k) {
				add(int(i), s.risk[i], C)
			}
			kernel.Axpy(1, s.dC.at(k), C)
			for i, to := s.members(k, k+1); i < to; i++ {
				clear(term)
				kernel.Axpy(s.residual[i], s.multipliers.at(int(s.draw[i])), term)
				kernel.Axpy(-s.risk[i], C, term)
				if s.dead[i] && s.steps(k) > 1 {
					kernel.Axpy(s.risk[i], s.dSpared.at(k), term)
				}
				add(i, 1, term)
			}
		}
	}
}

func (s *pathSampler) addEstimation(steps [][]float64, lane int) {
	const chunk = 128 // multipliers that stay in the cache
	theta, multipliers := s.theta.all(), make([][]float64, 0, chunk)
	clear(s.theta.values)
	for from := 0; from < s.draws; from += chunk {
		multipliers = multipliers[:0]
		for draw := from; draw < min(from+chunk, s.draws); draw++ {
			multipliers = append(multipliers, s.multipliers.at(draw))
		}
		for j, influence := range s.influence {
			kernel.Combine(theta[j], multipliers, influence[from:])
		}
	}
	for o, ordering := range s.orderings {
		for bin := range ordering.Edges {
			kernel.Combine(steps[o][bin*cusum.Lanes+lane:][:s.theta.width], theta, s.slopes[o][bin*len(theta):])
		}
	}
}
