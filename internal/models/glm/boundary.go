package glm

import (
	"context"
	"math"
)

// edges says at which ends of its range a mean can sit with finite coefficients: a count's mean at 0
// under the identity link, or a probability at 1 under the log.
func (p *problem) edges() (zero, one bool) {
	reached := func(mu float64) bool { return math.Abs(p.link.Eta(mu)) <= math.MaxFloat64 }
	return p.family.AllowsZero() && reached(0), p.binomial() && reached(1)
}

func (p *problem) hasEdge() bool {
	zero, one := p.edges()
	return zero || one
}

// edgeRows lists the rows whose mean is at an edge.
func (p *problem) edgeRows(m means) (rows []int) {
	const near = 1e-7
	zero, one := p.edges()
	if !zero && !one {
		return nil
	}
	mean, _ := p.average()
	if mean == 0 {
		mean = 1
	}
	for row, y := range p.y {
		mu, rest := m.at(row)
		if p.weight(row) > 0 && (zero && y == 0 && mu < near*mean || one && y == 1 && rest < near) {
			rows = append(rows, row)
		}
	}
	return rows
}

// approachEdge finds an estimate that may lie on an edge. Moving the responses at that edge inwards by
// ε adds a logarithmic barrier to the loss, so the fits for falling ε trace an interior-point path.
func (s *solver) approachEdge(ctx context.Context, start []float64) error {
	const stages = 10
	zero, one := s.edges()
	mean, _ := s.average()
	if mean == 0 {
		mean = 1
	}
	responses, scale := s.y, s.scale
	s.y, s.beta, s.guarded = make([]float64, len(responses)), start, true
	defer func() { s.y, s.scale, s.guarded = responses, scale, false }()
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
		if err := s.descend(ctx, s.beta, true); err != nil {
			return err
		}
	}
	return nil
}
