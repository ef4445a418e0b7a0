package cox

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

const (
	// A sampler stores a number for each unit, set and path. Above this many it draws fewer paths at a time.
	mostHeld  = 1 << 24
	narrowest = cusum.Lanes / 4
	// chunk is the number of rows of a panel that fit in the cache.
	chunk = 128
)

// lanes is a row-major matrix with a column for each of the null paths that are drawn together.
type lanes struct {
	values []float64
	width  int
}

func newLanes(count, width int) lanes {
	return lanes{kernel.NewPanel((count*width + cusum.Lanes - 1) / cusum.Lanes)[:count*width], width}
}

func (l lanes) at(i int) []float64 { return l.values[i*l.width:][:l.width] }

func (l lanes) all() [][]float64 { return slices.Collect(slices.Chunk(l.values, l.width)) }

// Sampler implements cusum.Null.
func (n *martingaleNull) Sampler() cusum.Sampler {
	width := cusum.Lanes
	for width > narrowest && (n.draws+len(n.time))*width > mostHeld {
		width /= 2
	}
	return n.sampler(width)
}

type pathSampler struct {
	*martingaleNull
	multipliers, theta, dC, dDiscount, scratch lanes
	// terms is a panel of the forward sweep's latest terms. each and ones pick its rows as they are.
	terms, ones []float64
	each        []int32
}

func (n *martingaleNull) sampler(width int) cusum.Sampler {
	s := &pathSampler{
		martingaleNull: n, multipliers: newLanes(n.draws, width), theta: newLanes(len(n.scores), width),
		dC: newLanes(len(n.change), width), dDiscount: newLanes(len(n.discountChange), width), scratch: newLanes(3, width),
		terms: kernel.NewPanel(chunk), ones: slices.Repeat([]float64{1}, chunk), each: table.Sequence[int32](chunk),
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

func (s *pathSampler) multiplier(member int) []float64 { return s.multipliers.at(int(s.draw[member])) }

// backward finds dC in each set, from the sums of G·risk over its members and of G·weight and G·risk
// over those with an event.
func (s *pathSampler) backward() {
	sums := s.scratch.all()
	for _, b := range s.blocks {
		clear(sums[0])
		for k := b.hi - 1; k >= b.lo; k-- {
			dC, tied := s.dC.at(k), s.steps(k) > 1
			if clear(dC); tied {
				clear(sums[1])
				clear(sums[2])
			}
			for i, to := s.members(k, k+1); i < to; i++ {
				G := s.multiplier(i)
				kernel.Axpy(s.risk[i], G, sums[0])
				switch {
				case !s.event[i]:
				case tied:
					kernel.Axpy(s.weight[i], G, sums[1])
					kernel.Axpy(s.risk[i], G, sums[2])
				default:
					kernel.Axpy(s.weight[i]*s.change[k][1], G, dC)
				}
			}
			if tied {
				dDiscount := s.dDiscount.at(int(s.tie[k]))
				clear(dDiscount)
				kernel.Combine(dC, sums, s.change[k][:])
				kernel.Combine(dDiscount, sums, s.discountChange[s.tie[k]][:])
			} else {
				kernel.Axpy(s.change[k][0], sums[0], dC)
			}
			for _, i := range s.entering.of(k) {
				kernel.Axpy(-s.risk[i], s.multiplier(int(i)), sums[0])
			}
		}
	}
}

// forward adds each member's G·M − risk·∫dC to its bins.
func (s *pathSampler) forward(steps [][]float64, lane int) {
	done, held := 0, 0
	flush := func() {
		for o, bins := range s.bins {
			kernel.AddRows(steps[o], bins[done:done+held], s.terms, s.each, s.ones)
		}
		clear(s.terms[:held*cusum.Lanes])
		done, held = done+held, 0
	}
	C := s.scratch.at(0)
	nextTerm := func() []float64 {
		if held == chunk {
			flush()
		}
		held++
		return s.terms[(held-1)*cusum.Lanes+lane:][:len(C)]
	}
	for _, b := range s.blocks {
		clear(C)
		for k := b.lo; k < b.hi; k++ {
			for _, i := range s.entering.of(k) {
				kernel.Axpy(s.risk[i], C, nextTerm())
			}
			kernel.Axpy(1, s.dC.at(k), C)
			tied := s.steps(k) > 1
			for i, to := s.members(k, k+1); i < to; i++ {
				term := nextTerm()
				kernel.Axpy(s.residual[i], s.multiplier(i), term)
				kernel.Axpy(-s.risk[i], C, term)
				if tied && s.event[i] {
					kernel.Axpy(s.risk[i], s.dDiscount.at(int(s.tie[k])), term)
				}
			}
		}
	}
	flush()
}

// addEstimation finds θ, and takes slope′θ from each bin.
func (s *pathSampler) addEstimation(steps [][]float64, lane int) {
	theta, multipliers := s.theta.all(), make([][]float64, 0, chunk)
	clear(s.theta.values)
	for from := 0; from < s.draws; from += chunk {
		multipliers = multipliers[:0]
		for draw := from; draw < min(from+chunk, s.draws); draw++ {
			multipliers = append(multipliers, s.multipliers.at(draw))
		}
		for j, scores := range s.scores {
			kernel.Combine(theta[j], multipliers, scores[from:])
		}
	}
	total, panel := kernel.NewPanel(len(theta)), kernel.NewPanel(len(theta))
	for j, values := range theta {
		copy(total[j*cusum.Lanes+lane:], values)
	}
	kernel.AddProduct(panel, s.inverse, total)
	for o, path := range steps {
		kernel.AddProduct(path, s.slopes[o], panel)
	}
}
