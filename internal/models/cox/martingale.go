package cox

import (
	"slices"
	"sync"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
)

// Cumulative implements model.Cumulative, with the weighted martingale residuals.
func (f *Fit) Cumulative() (residuals cusum.Source, predicted []float64) {
	byRow := f.model.sumByRow(f.best.riskSets, f.best.residual).Column(0)
	return &martingales{fit: f, residuals: byRow, sweep: sync.OnceValue(f.newSweep)}, f.LinearPredictor()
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
	for _, ordering := range orderings {
		null.bins = append(null.bins, table.Take(ordering.Of, null.termRow))
	}
	columns := len(null.scores)
	for o, ordering := range orderings {
		null.slopes[o] = make([]float64, (len(ordering.Edges)+1)*columns)
	}
	for j := range columns {
		for i, slope := range p.expectedSlope(j) {
			for o, ordering := range orderings {
				null.slopes[o][int(ordering.Of[p.row[i]])*columns+j] -= slope
			}
		}
	}
	return null, nil
}

// sweep is what the null paths of all orderings have in common.
type sweep struct {
	*point
	draw     []int32 // by member: its unit's multiplier
	draws    int
	scores   [][]float64 // by working column and draw: U; none for a frozen model
	inverse  []float64   // I⁻¹, row-major
	entering groups
	// termRow is the row of each term of the forward sweep: set by set, those who enter, then those who leave.
	termRow []int32
	tie     []int32 // by set that takes several steps: its index in discountChange
	// By set, the weights of three sums of multipliers (see pathSampler.backward) in dC, and in Efron's discount
	// on dC for members with an event.
	change, discountChange [][3]float64
}

func (f *Fit) newSweep() *sweep {
	p := f.best.point
	s := &sweep{point: p, entering: p.lateByFirst(), change: make([][3]float64, len(p.time))}
	s.draw, s.draws = f.numberUnits()
	if !f.estimates.Frozen {
		s.inverse = slices.Concat(rowsOf(f.best.inverse)...)
		for _, column := range f.scoreResiduals() {
			sums := column
			if s.draws < len(column) { // otherwise each member is its own draw
				sums = make([]float64, s.draws)
				for i, draw := range s.draw {
					sums[draw] += column[i]
				}
			}
			s.scores = append(s.scores, sums)
		}
	}
	s.tie = make([]int32, len(p.time))
	for k, atRisk := range p.atRisk {
		for _, i := range s.entering.of(k) {
			s.termRow = append(s.termRow, p.row[i])
		}
		from, to := p.members(k, k+1)
		s.termRow = append(s.termRow, p.row[from:to]...)
		d := float64(p.steps(k))
		if d == 1 {
			s.change[k] = [3]float64{-p.hazard[k] / atRisk, 1 / atRisk}
			continue
		}
		s.tie[k], s.discountChange = int32(len(s.discountChange)), append(s.discountChange, [3]float64{})
		for step := range p.steps(k) {
			gone := float64(step) / d
			left := atRisk - gone*p.eventRisk[k]
			hazard := p.eventWeight[k] / d / left
			for c, weight := range [3]float64{-hazard / left, 1 / d / left, gone * hazard / left} {
				s.change[k][c] += weight
				s.discountChange[s.tie[k]][c] += gone * weight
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
	bins      [][]int32   // by ordering and term
	slopes    [][]float64 // by ordering, then bin and column: −Σ slope
}
