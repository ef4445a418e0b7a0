package glmm

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// marginal describes μ(η + u) over u ~ N(0, v).
type marginal struct {
	mean              float64
	byEta, byVariance float64 // the mean's derivatives
	betweenVariance   float64 // Var μ
	withinVariance    float64 // E V(μ)
}

// variance is Var(z′u), the random effects' contribution to the linear predictor of a sorted row.
func (s *state) variance(j int) float64 {
	loading := s.lambda.applyT(&s.z[j])
	return loading.dot(&loading)
}

func (m *prepared) marginalAt(eta, variance float64) marginal {
	switch m.density {
	case gaussian:
		return marginal{eta, 1, 0, variance, 1}
	case poisson:
		mean := math.Exp(eta + variance/2)
		return marginal{mean, mean, mean / 2, mean * mean * math.Expm1(variance), mean}
	}
	// The trapezoid rule's error falls as exp(−2π·d/step), with d the distance of μ's nearest pole
	// from the real line, so a step in proportion to 1/sd keeps nine digits at any variance.
	sd := math.Sqrt(variance)
	step, limit := min(0.75, 0.4/sd), 6.5+min(sd, 4)
	if m.density == logit {
		step = min(0.75, 0.75/sd)
	}
	if step = max(step, 1e-3); sd == 0 {
		limit = 0
	}
	var sum marginal
	total, points := 0.0, int(limit/step)
	for k := -points; k <= points; k++ {
		z := float64(k) * step
		probability := math.Exp(-z * z / 2)
		mean, rest := m.link.Mean(eta + sd*z)
		slope, curvature := m.link.Derivatives(eta+sd*z, mean, rest)
		total += probability
		sum.mean += probability * mean
		sum.byEta += probability * slope
		sum.byVariance += probability * curvature / 2
		sum.withinVariance += probability * mean * rest
	}
	mean, withinVariance := sum.mean/total, sum.withinVariance/total
	return marginal{mean, sum.byEta / total, sum.byVariance / total, max(mean*(1-mean)-withinVariance, 0), withinVariance}
}

// margins are the marginal moments and derivatives of every row, in the frame's order.
type margins struct {
	eta, mean, byEta, byVariance []float64
	variance                     []float64 // of y
}

func (f *Fit) integrateMargins() *margins {
	s, m := f.state, f.model
	column := func() []float64 { return make([]float64, len(s.eta)) }
	out := &margins{s.unsorted(s.eta), column(), column(), column(), column()}
	parallel.Spans(len(s.eta), func(lo, hi int) {
		for j := lo; j < hi; j++ {
			row, at := s.frameRow(j), m.marginalAt(s.eta[j], s.variance(j))
			out.mean[row], out.byEta[row], out.byVariance[row] = at.mean, at.byEta, at.byVariance
			out.variance[row] = at.betweenVariance + at.withinVariance/s.size[j]
		}
	})
	if m.rows.Predicted != nil {
		out.mean = m.rows.Predicted
	}
	return out
}

// Cumulative gives the marginal residuals w(y − m) with their null distribution (Pan and Lin 2005),
// and the marginal mean m.
func (f *Fit) Cumulative() (residuals cusum.Source, predicted []float64) {
	m, s, at := f.model, f.state, f.margins()
	rows := len(m.y)
	l := &cusum.Linearized{E: make([]float64, rows), Unit: m.group.Codes, UnitCount: m.clusters()}
	for row, y := range m.y {
		l.E[row] = m.weight(row) * (y - at.mean[row])
	}
	if f.solution == nil {
		return l, at.mean
	}
	l.DerivativeScale = make([]float64, rows)
	byEntry := make([][]float64, len(s.theta)-s.X.Cols) // over ∂m/∂η; that of log σ stays 0
	for v := range byEntry {
		byEntry[v] = make([]float64, rows)
	}
	for j := range rows {
		row := s.frameRow(j)
		if l.DerivativeScale[row] = -m.weight(row) * at.byEta[row]; at.byEta[row] == 0 {
			continue
		}
		loading := s.lambda.applyT(&s.z[j])
		for v, e := range s.entries {
			byEntry[v][row] = at.byVariance[row] / at.byEta[row] * 2 * s.z[j][e.row] * loading[e.column]
		}
	}
	l.Derivative = m.basis.X.Append(design.Dense(rows, byEntry...))
	l.Score, l.ScoreByUnit, l.Inverse = m.derivatives(f.inverse, f.scores()).Scores, true, f.inverse
	return l, at.mean
}

// UnreliablePaths says why the multiplier test may not vote. With n clusters a path lies at most √n
// of its null standard deviations from 0, so with very few a pass would mean nothing.
func (f *Fit) UnreliablePaths() string {
	const fewest = 8
	if m := f.model; m.clusters() < fewest {
		return fmt.Sprintf(tooFewClusters, m.group.Name, m.clusters(), fewest)
	}
	return ""
}
