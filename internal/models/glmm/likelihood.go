package glmm

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// problem is a model with one response. Its parameters θ are the working coefficients, the entries
// of Λ and, for a Gaussian model, log σ.
type problem struct {
	*layout
	count, size []float64 // by sorted row; a row of size 0 does not count
}

// state is a problem at given parameters.
type state struct {
	*problem
	theta       []float64
	lambda      square
	eta         []float64 // by sorted row, without the effects
	count, size []float64 // the problem's, over σ² in a Gaussian model
}

func (p *problem) at(theta []float64) *state {
	s := &state{
		problem: p, theta: theta, lambda: p.factor(theta), eta: p.X.Mul(theta[:p.X.Cols]), count: p.count, size: p.size,
	}
	if p.offset != nil {
		kernel.Axpy(1, p.offset, s.eta)
	}
	if p.density == gaussian {
		precision := math.Exp(-2 * theta[len(theta)-1])
		s.count, s.size = make([]float64, len(s.eta)), make([]float64, len(s.eta))
		kernel.Axpy(precision, p.count, s.count)
		kernel.Axpy(precision, p.size, s.size)
	}
	return s
}

func (s *state) cluster(i int) cluster {
	lo, hi := s.span(i)
	return cluster{s.density, s.q, &s.lambda, s.count[lo:hi], s.size[lo:hi], s.eta[lo:hi], s.z[lo:hi]}
}

// evaluation is the log-likelihood, less its constant, with its derivatives.
type evaluation struct {
	*state
	loglik      float64 // NaN where it overflows
	gradient    []float64
	information *mat.SymDense // nil where not asked for
	numerical   bool          // whether the information comes from differences of the score

	slope      []float64 // by sorted row: ∂ℓ/∂η
	meanWeight []float64 // by sorted row: −E(l″) given the responses, where there is an information
	scores     []float64 // by cluster, then by parameter after the coefficients
	modes      []vec     // by cluster
	moment     square    // the sum over clusters of E(bb′), by Laplace's approximation
}

var integrators = sync.Pool{New: func() any { return new(integrator) }}

// evaluate sums over the clusters. The search for their modes begins at starts, which may be nil.
func (p *problem) evaluate(
	ctx context.Context, theta []float64, r *laplace.Rule, starts []vec, withInformation bool,
) (*evaluation, error) {
	size, rows, clusters := len(theta), len(p.size), p.clusters()
	e := &evaluation{state: p.at(theta), slope: make([]float64, rows), modes: make([]vec, clusters)}
	e.scores = make([]float64, clusters*(size-p.X.Cols))
	copy(e.modes, starts)
	var weight []float64
	if withInformation {
		weight = make([]float64, rows)
	}
	type sums struct {
		loglik      float64
		moment      square
		information *symmetricSum
	}
	bounds := p.chunks(len(r.LogWeight))
	parts := make([]sums, len(bounds)-1)
	err := parallel.Each(ctx, len(parts), func(k int) error {
		w, part := integrators.Get().(*integrator), &parts[k]
		defer integrators.Put(w)
		if withInformation {
			part.information = &symmetricSum{size, make([]float64, size*size)}
		}
		for i := bounds[k]; i < bounds[k+1] && !math.IsNaN(part.loglik); i++ {
			if len(r.LogWeight) > 1000 && ctx.Err() != nil {
				return ctx.Err()
			}
			part.loglik += e.addCluster(w, i, r, weight, part.information)
			for d := range p.q {
				part.moment.addOuter(1, &w.whitener[d], &w.whitener[d])
			}
			part.moment.addOuter(1, &w.mode, &w.mode)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for k, part := range parts {
		e.loglik += part.loglik
		e.moment = e.moment.plus(1, part.moment)
		if withInformation && k > 0 {
			kernel.Axpy(1, part.information.cells, parts[0].information.cells)
		}
	}
	e.gradient = append(p.X.TMul(e.slope), make([]float64, size-p.X.Cols)...)
	for k, score := range e.scores {
		e.gradient[p.X.Cols+k%(size-p.X.Cols)] += score
	}
	if withInformation {
		e.meanWeight = weight
		e.information = parts[0].information.plus(p.X.Gram(weight))
	}
	return e, nil
}

// addCluster writes one cluster's derivatives and mode, and returns its log-likelihood.
func (e *evaluation) addCluster(
	w *integrator, i int, r *laplace.Rule, weight []float64, information *symmetricSum,
) float64 {
	lo, hi := e.span(i)
	extra := len(e.theta) - e.X.Cols
	out := contribution{X: e.X, first: lo, entries: e.entries, slope: e.slope[lo:hi], scores: e.scores[i*extra:][:extra]}
	if information != nil {
		out.weight, out.information = weight[lo:hi], information
	}
	loglik := e.integrateCluster(w, i, r, e.modes[i], &out)
	e.modes[i] = w.mode
	return loglik
}

// integrateCluster gives one cluster's log-likelihood, and leaves its mode in w. The search for that begins at start.
func (s *state) integrateCluster(w *integrator, i int, r *laplace.Rule, start vec, out *contribution) float64 {
	switch c := s.cluster(i); {
	case s.density == poisson && s.interceptOnly && len(c.eta) > 1:
		return w.integratePooled(&c, r, start, out)
	case !w.find(&c, start):
		return math.NaN()
	case s.density == gaussian:
		return w.closedForm(&c, s.theta[len(s.theta)-1], out)
	default:
		return w.integrate(&c, r, out)
	}
}

// plus gives the sum as a matrix, with corner added to its upper left block.
func (t *symmetricSum) plus(corner *mat.SymDense) *mat.SymDense {
	sum := mat.NewSymDense(t.size, nil)
	for i := range t.size {
		for j := i; j < t.size; j++ {
			value := t.at(i, j)
			if j < corner.SymmetricDim() {
				value += corner.At(i, j)
			}
			sum.SetSym(i, j, value)
		}
	}
	return sum
}

// evaluateFixed is evaluate for a Poisson or binomial model with Λ = 0, whose derivatives it leaves at 0.
func (p *problem) evaluateFixed(theta []float64) *evaluation {
	e := &evaluation{state: p.at(theta), slope: make([]float64, len(p.size))}
	weight := make([]float64, len(p.size))
	e.loglik = kernel.Sum(parallel.Gather(len(p.size), func(lo, hi int) (sum float64) {
		for j := lo; j < hi; j++ {
			if p.size[j] == 0 {
				continue
			}
			derivatives := p.density.at(p.count[j], p.size[j], e.eta[j])
			e.slope[j], weight[j] = derivatives.slope, derivatives.weight
			if p.density == poisson {
				sum += p.count[j]*e.eta[j] - derivatives.weight
			} else {
				sum += p.density.value(p.count[j], p.size[j], e.eta[j])
			}
		}
		return sum
	}))
	size := len(theta)
	e.gradient = append(p.X.TMul(e.slope), make([]float64, size-p.X.Cols)...)
	e.information = (&symmetricSum{size, make([]float64, size*size)}).plus(p.X.Gram(weight))
	return e
}

// clusterScores has a row for each cluster and a column for each parameter.
func (e *evaluation) clusterScores() *mat.Dense {
	p, size := e.X.Cols, len(e.theta)
	scores := mat.NewDense(e.clusters(), size, nil)
	for i := range e.clusters() {
		row := scores.RawRowView(i)
		lo, hi := e.span(i)
		for s := range e.X.Slots {
			for j := lo; j < hi; j++ {
				if column, value := e.X.Slots[s].At(j); column >= 0 {
					row[column] += value * e.slope[j]
				}
			}
		}
		copy(row[p:], e.scores[i*(size-p):])
	}
	return scores
}
