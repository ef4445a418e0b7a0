package glm

import (
	"cmp"
	"context"
	"math"
)

// boundaries reports which ends of its range a mean can reach with finite coefficients: a count's mean at 0
// under the identity link, or a probability at 1 under the log.
func (p *problem) boundaries() (zero, one bool) {
	reached := func(mu float64) bool { return math.Abs(p.link.Eta(mu)) <= math.MaxFloat64 }
	return p.family.AllowsZero() && reached(0), p.binomial() && reached(1)
}

func (p *problem) hasBoundary() bool {
	zero, one := p.boundaries()
	return zero || one
}

// boundaryRows lists the rows whose mean is on the boundary.
func (p *problem) boundaryRows(m means) (rows []int) {
	const near = 1e-7
	zero, one := p.boundaries()
	if !zero && !one {
		return nil
	}
	mean, _ := p.average()
	mean = cmp.Or(mean, 1)
	for row, y := range p.y {
		mu, rest := m.at(row)
		if p.Weight(row) > 0 && (zero && y == 0 && mu < near*mean || one && y == 1 && rest < near) {
			rows = append(rows, row)
		}
	}
	return rows
}

// fitOnBoundary finds an estimate that may lie on the boundary. Moving the responses there inwards by
// ε adds a logarithmic barrier to the loss, so the fits for falling ε trace an interior-point path.
func (s *solver) fitOnBoundary(ctx context.Context, start []float64) error {
	const stages = 10
	zero, one := s.boundaries()
	mean, _ := s.average()
	mean = cmp.Or(mean, 1)
	responses, scale := s.y, s.scale
	s.y, s.beta, s.hasBarrier = make([]float64, len(responses)), start, true
	defer func() { s.y, s.scale, s.hasBarrier = responses, scale, false }()
	for stage := 1; stage <= stages; stage++ {
		shift := math.Pow(10, -float64(stage))
		for row, y := range responses {
			switch s.y[row] = y; {
			case zero && y == 0:
				s.y[row] = shift * mean
			case one && y == 1:
				s.y[row] = 1 - shift
			}
		}
		s.scale = scale * min(1, 1e5*shift) // the barrier is only this high
		if err := s.iterate(ctx, s.beta, true); err != nil {
			return err
		}
	}
	return nil
}
