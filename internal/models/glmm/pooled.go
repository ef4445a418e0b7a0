package glmm

import (
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// pooling is scratch space for a cluster reduced to one row.
type pooling struct {
	count, size, eta, slope, weight [1]float64
	cells                           [4]float64
	information                     symmetricSum
	cluster                         cluster
	contribution                    contribution
	parts                           []float64 // each row's part of the expected total
}

var oneIntercept = &design.Matrix{Rows: 1, Cols: 1, Slots: []design.Slot{{Columns: []int32{0}}}}

// integratePooled serves a Poisson cluster with a random intercept. Its total count is sufficient for
// the effect, so it integrates a single row of totals, and gets the rows' derivatives by the chain rule.
func (w *integrator) integratePooled(c *cluster, r *laplace.Rule, start vec, out *contribution) float64 {
	s := &w.pool
	s.parts = resize(s.parts, len(c.eta))
	kernel.Exp(s.parts, c.eta)
	kernel.Mul(s.parts, s.parts, c.size)
	observed, expected := kernel.Sum(c.count), kernel.Sum(s.parts)
	s.count[0], s.size[0] = observed, expected
	s.cluster = cluster{poisson, 1, c.lambda, s.count[:], s.size[:], s.eta[:], c.z[:1]}
	s.contribution = contribution{X: oneIntercept, entries: out.entries, slope: s.slope[:], scores: out.scores}
	if out.information != nil {
		s.cells, s.information = [4]float64{}, symmetricSum{2, s.cells[:]}
		s.contribution.weight, s.contribution.information = s.weight[:], &s.information
	}
	if !w.find(&s.cluster, start) {
		return math.NaN()
	}
	loglik := w.integrate(&s.cluster, r, &s.contribution) + kernel.Dot(c.count, c.eta)
	for j := range s.parts {
		if expected > 0 {
			s.parts[j] /= expected
		}
		out.slope[j] = c.count[j] - s.parts[j]*(observed-s.slope[0])
	}
	if out.information == nil {
		return loglik
	}
	for j, part := range s.parts {
		out.weight[j] = part * s.weight[0]
	}
	p := out.X.Cols
	w.reset(p, 1)
	w.add(out.X, out.first, s.parts)
	along, across := s.information.at(0, 0), s.information.at(0, 1)
	for index, column := range w.columns {
		mean := w.sums[index]
		out.information.add(column, p, across*mean)
		for earlier, other := range w.columns[:index+1] {
			out.information.add(column, other, along*mean*w.sums[earlier])
		}
	}
	out.information.add(p, p, s.information.at(1, 1))
	return loglik
}
