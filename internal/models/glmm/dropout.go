package glmm

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

var _ model.HasConditionalResiduals = (*Fit)(nil)

// ConditionalResiduals are e = ∂ℓ/∂η, which is y − E(μ | the cluster's responses) under a canonical link and V⁻¹r for
// a Gaussian response. As scores they have a mean of 0 where rows are missing at random. Only the observed
// information is valid there, so the null paths use it and the paths' observed derivatives.
func (f *Fit) ConditionalResiduals(ctx context.Context) (cusum.Source, error) {
	m := f.model
	rows, clusters := float64(len(m.y)), float64(m.clusters())
	l := &cusum.Linearized{Unit: m.group.Codes, UnitCount: m.clusters(), Sign: 1}
	if f.solution == nil {
		at, err := m.evaluate(ctx, f.state.theta, laplace.Hermite(m.nodes, m.q), nil, false)
		if err != nil {
			return nil, err
		}
		l.E = m.unsorted(at.slope)
		return l, nil
	}
	s := f.solution
	d, err := s.residualDerivatives(ctx)
	if err != nil {
		return nil, err
	}
	l.E, l.Slopes = m.unsorted(s.slope), d.byBin
	l.Score, l.ScoreByUnit, l.Inverse = m.derivatives(f.inverse, f.scores()).Scores, true, f.inverse
	// The usual small-sample factor of a cluster-robust variance (Cameron and Miller 2015).
	l.Sign = math.Sqrt(clusters / (clusters - 1) * (rows - 1) / max(rows-float64(m.X.Cols), 1))
	return l, nil
}

// residualDerivatives holds ∂e/∂θ by sorted row. For the coefficients it is −(W − WAH⁻¹A′W)X, with W the rows' mean
// weights given the responses and H = I + A′WA. That is exact for a Gaussian response, and otherwise Laplace's.
type residualDerivatives struct {
	*evaluation
	weight []float64
	// whitened is weight·C⁻¹a, where H = CC′.
	whitened []vec
	others   [][]float64 // by parameter after the coefficients, from differences
}

func (s *solution) residualDerivatives(ctx context.Context) (*residualDerivatives, error) {
	n := len(s.slope)
	d := &residualDerivatives{evaluation: s.evaluation, weight: s.meanWeight, whitened: make([]vec, n)}
	for k := s.X.Cols; k < len(s.theta); k++ {
		change := make([]float64, n)
		if d.others = append(d.others, change); s.held[k] {
			continue
		}
		theta, step := slices.Clone(s.theta), 1e-4/math.Sqrt(math.Abs(s.information.At(k, k)))
		theta[k] += step
		moved, err := s.evaluate(ctx, theta, s.rule, s.modes, false)
		if err != nil {
			return nil, err
		} else if !moved.finite() {
			return nil, multilevel.ErrOverflow
		}
		for j := range change {
			change[j] = (moved.slope[j] - s.slope[j]) / step
		}
	}
	for i := range s.clusters() {
		lo, hi := s.span(i)
		precision := identity
		for j := lo; j < hi; j++ {
			d.whitened[j] = s.lambda.applyT(&s.z[j])
			precision.addOuter(d.weight[j], &d.whitened[j], &d.whitened[j])
		}
		lower := precision.cholesky(s.q)
		whitener := lower.lowerInverse(s.q)
		for j := lo; j < hi; j++ {
			a := whitener.apply(&d.whitened[j])
			d.whitened[j] = vec{}
			d.whitened[j].add(d.weight[j], &a)
		}
	}
	return d, nil
}

// byBin sums the derivatives in each bin of some orderings of the frame's rows.
func (d *residualDerivatives) byBin(groupings []design.Grouping) [][]float64 {
	size, p := len(d.theta), d.X.Cols
	sums := make([][]float64, len(groupings))
	for k, g := range groupings {
		sums[k] = make([]float64, (g.Count+1)*size) // the last bin takes the rows that are in none
	}
	var cross crossProduct
	var flat, shared []float64
	for i := range d.clusters() {
		lo, hi := d.span(i)
		flat = flat[:0]
		for _, a := range d.whitened[lo:hi] {
			flat = append(flat, a[:d.q]...)
		}
		cross.reset(p, d.q)
		cross.add(d.X, lo, flat)
		shared = resize(shared, len(cross.columns))
		for j := lo; j < hi; j++ {
			for index := range shared {
				shared[index] = kernel.Dot(cross.row(index), d.whitened[j][:])
			}
			for k, g := range groupings {
				bin := sums[k][int(g.Of[d.frameRow(j)])*size:][:size]
				for index, column := range cross.columns {
					bin[column] += shared[index]
				}
				for s := range d.X.Slots {
					if column, value := d.X.Slots[s].At(j); column != design.None {
						bin[column] -= d.weight[j] * value
					}
				}
				for v, other := range d.others {
					bin[p+v] += other[j]
				}
			}
		}
	}
	for k, g := range groupings {
		sums[k] = sums[k][:g.Count*size]
	}
	return sums
}
