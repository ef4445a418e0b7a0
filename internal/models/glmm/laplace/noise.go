package laplace

import (
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Noise draws the scores ∂ℓ/∂η that the fitted model would leave, kernel.Lanes sets at a time. To first order they
// are e − W(Xβ + Ab), where β and b solve the mixed model equations for a standard normal draw of the effects and
// for row errors e. Each e is the row's spread with a random sign (Wu 1986), so no variance function is assumed.
type Noise struct {
	mode      *Mode
	border    *Border // nil where the coefficients are given
	spread    []float64
	negatives []float64 // −W
	// The columns of A, then the coded slots of X: each row's place in (b, β), and its value.
	index  [][]int32
	values [][]float64
	// The other slots of X, for matrix products: their places in (b, β), and their values by slot and by row.
	places        []int32
	bySlot, byRow []float64
}

// NewNoise takes each row's spread. estimated says that the mean's coefficients come from these rows.
func (s *Mode) NewNoise(spread []float64, estimated bool) *Noise {
	n := &Noise{mode: s, spread: spread, negatives: scaled(-1, s.Weight)}
	n.index, n.values = slices.Clone(s.index), slices.Clone(s.Loadings)
	if !estimated {
		return n
	}
	n.border = s.Border()
	for _, slot := range s.Parts[Mean].X.Slots {
		if slot.Codes == nil && slot.Columns[0] != design.None {
			n.places = append(n.places, int32(s.Size)+slot.Columns[0])
			n.bySlot = append(n.bySlot, s.Parts[Mean].X.Column(int(slot.Columns[0]))...)
			continue
		}
		index, values := make([]int32, s.Rows), make([]float64, s.Rows)
		for j := range index {
			column, value := slot.At(j)
			if index[j] = design.None; column != design.None {
				index[j], values[j] = int32(s.Size+column), value
			}
		}
		n.index, n.values = append(n.index, index), append(n.values, values)
	}
	n.byRow = kernel.Transpose(n.bySlot, s.Rows)
	return n
}

// NoiseSampler calls visit with the scores of up to NoiseRows consecutive rows from lo on, as a panel, and with the
// numbers 0, 1, … of that panel's rows.
type NoiseSampler func(rng *rand.Rand, visit func(lo int, panel []float64, rows []int32))

// NoiseRows keeps a panel in the first-level cache.
const NoiseRows = 64

// Sampler makes a NoiseSampler with its own scratch space.
func (n *Noise) Sampler() NoiseSampler {
	const lanes, block = kernel.Lanes, NoiseRows
	s := n.mode
	bits, solved := make([]uint32, s.Rows), kernel.NewPanel(s.Size+s.Parts[Mean].X.Cols)
	errors, fitted, order := kernel.NewPanel(block), kernel.NewPanel(block), make([]int32, block)
	for i := range order {
		order[i] = int32(i)
	}
	dense := kernel.NewPanel(len(n.places))
	eachBlock := func(visit func(lo, hi int, panel []float64)) {
		for lo := 0; lo < s.Rows; lo += block {
			hi := min(lo+block, s.Rows)
			panel := errors[:(hi-lo)*lanes]
			for i, word := range bits[lo:hi] {
				kernel.SetSigns(panel[i*lanes:], word)
			}
			kernel.ScaleRows(panel, panel, n.spread[lo:hi])
			visit(lo, hi, panel)
		}
	}
	return func(rng *rand.Rand, visit func(lo int, panel []float64, rows []int32)) {
		for j := range bits {
			bits[j] = rng.Uint32()
		}
		effects, beta := solved[:s.Size*lanes], solved[s.Size*lanes:]
		kernel.Normals(rng, effects)
		clear(beta)
		clear(dense)
		eachBlock(func(lo, hi int, panel []float64) {
			kernel.AddSubmatrixProduct(dense, n.bySlot[min(lo, len(n.bySlot)):], s.Rows, panel)
			for k, index := range n.index {
				kernel.AddRows(solved, index[lo:hi], panel, order, n.values[k][lo:hi])
			}
		})
		for k, place := range n.places {
			copy(solved[int(place)*lanes:], dense[k*lanes:][:lanes])
		}
		if n.border != nil {
			n.border.Solve(effects, beta, lanes)
		} else {
			s.factor.Solve(effects, lanes)
		}
		for k, place := range n.places {
			copy(dense[k*lanes:], solved[int(place)*lanes:][:lanes])
		}
		eachBlock(func(lo, hi int, panel []float64) {
			clear(fitted)
			kernel.AddProduct(fitted[:len(panel)], n.byRow[lo*len(n.places):], dense)
			for k, index := range n.index {
				kernel.AddRows(fitted, order[:hi-lo], solved, index[lo:hi], n.values[k][lo:hi])
			}
			kernel.AddRows(panel, order[:hi-lo], fitted, order, n.negatives[lo:hi])
			visit(lo, panel, order[:hi-lo])
		})
	}
}
