package glmm

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// separation is a direction of the coefficients along which the likelihood of some rows keeps rising and
// that of the others is constant. Random effects do not alter it, so the fit without them finds it.
type separation struct {
	rest      *problem // without those rows
	separated []int    // sorted rows
	direction []float64
	infinite  []bool // by reported coefficient
}

// findSeparation reads the last step of the fit without random effects: at a finite maximum it moves
// no row, but it keeps pushing separated rows outwards. It holds the coefficients that the other rows
// do not determine.
func (m *prepared) findSeparation(fixed *optimum, held []bool) (*separation, error) {
	p := fixed.Point.problem
	if p.density == gaussian {
		return nil, nil
	}
	s := &separation{rest: &problem{p.layout, p.count, p.size}}
	outwards := func(direction []float64, least float64) (rows []int) {
		for j, move := range p.X.Mul(direction) {
			if p.size[j] > 0 && (move < -least && p.count[j] == 0 || move > least && p.density != poisson &&
				p.count[j] == p.size[j]) {
				rows = append(rows, j)
			}
		}
		return rows
	}
	step := fixed.Step[:p.X.Cols]
	if s.separated = outwards(step, 5e-3); len(s.separated) == 0 {
		return nil, nil
	}
	s.rest = p.without(s.separated)
	if kernel.Sum(s.rest.size) == 0 {
		return nil, multilevel.ErrCompleteSeparation
	}
	columns, directions := s.rest.undetermined()
	s.direction = make([]float64, p.X.Cols)
	for k, column := range columns {
		kernel.Axpy(step[column], directions[k], s.direction)
	}
	if s.separated = outwards(s.direction, 1e-4); len(s.separated) == 0 {
		return nil, nil
	}
	s.rest = p.without(s.separated)
	columns, directions = s.rest.undetermined()
	for _, column := range columns {
		held[column] = true
	}
	s.infinite = m.affectedBy(directions)
	return s, nil
}

// without gives some rows the size 0.
func (p *problem) without(rows []int) *problem {
	rest := &problem{p.layout, slices.Clone(p.count), slices.Clone(p.size)}
	for _, j := range rows {
		rest.count[j], rest.size[j] = 0, 0
	}
	return rest
}

// undetermined is design.Undetermined for the working columns, in the rows of positive size.
func (p *problem) undetermined() (columns []int, directions [][]float64) {
	return design.Undetermined(p.X, p.size)
}

// affectedBy marks the reported coefficients that move along any of some working directions.
func (m *prepared) affectedBy(directions [][]float64) []bool {
	reported := make([][]float64, len(directions))
	for k, direction := range directions {
		reported[k] = m.basis.Coefficients(direction)
	}
	return design.Affected(m.rows.X.Select(m.columns), 1e-7, reported...)
}

// atLimit moves θ along the direction until the separated rows' marginal means equal their responses.
func (s *separation) atLimit(m *prepared, theta []float64) []float64 {
	theta = slices.Clone(theta)
	for reach := 1.0; reach < 1e9; reach *= 2 {
		at := s.rest.at(theta)
		if !slices.ContainsFunc(s.separated, func(j int) bool {
			mean := m.marginalAt(at.eta[j], at.variance(j)).mean
			return math.Abs(mean-m.y[m.frameRow(j)]) > 1e-10
		}) {
			break
		}
		kernel.Axpy(reach, s.direction, theta)
	}
	return theta
}

// checkOverlap refuses binomial data in which no cluster has both outcomes: the likelihood then
// rises without limit with the variance.
func (m *prepared) checkOverlap(p *problem) error {
	if p.density == gaussian || p.density == poisson {
		return nil
	}
	for i := range p.clusters() {
		lo, hi := p.span(i)
		if events := kernel.Sum(p.count[lo:hi]); events > 0 && events < kernel.Sum(p.size[lo:hi]) {
			return nil
		}
	}
	return multilevel.ConstantWithinClusters(m.group.Name)
}
