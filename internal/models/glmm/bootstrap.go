package glmm

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// statistic is a vector that adds up over clusters.
type statistic struct {
	width int
	// of writes one cluster's part to out, which is zeroed. first is its first sorted row.
	of func(c *cluster, p *posterior, first int, out []float64)
}

// nullDistribution is the null distribution of a statistic, by a parametric bootstrap that mostly avoids refits.
//
// Clusters are independent, so the statistic's cumulants are sums over them, and with many clusters a few
// simulated responses estimate these accurately. Estimating the parameters removes the statistic's
// regression on the scores, so that is subtracted. It also shifts the mean slightly, as from n to n − p,
// and a few refits measure that shift.
type nullDistribution struct {
	observed, mean []float64
	covariance     *mat.SymDense
	third          []float64   // central moments
	totals         [][]float64 // simulated, less their mean
}

const refits = 12

func (f *Fit) simulateNull(ctx context.Context, key random.Key, draws int, stat statistic) (*nullDistribution, error) {
	clusters := f.model.clusters()
	if draws <= 0 {
		draws = min(20_000/clusters, 400)
	}
	draws = max(min(draws, 400_000/clusters), 24)
	r := bootstrap{Fit: f, stat: stat, nodes: min(f.model.nodes, [...]int{1: 7, 2: 5, 3: 5}[f.model.q])}
	r.advance = progress.Start(ctx, draws+refits)
	if err := r.regress(ctx, key.Named("pilot"), draws/3); err != nil {
		return nil, err
	}
	parts := make([]*mat.Dense, draws)
	err := parallel.Each(ctx, draws, func(d int) (err error) {
		defer r.advance(1)
		parts[d], err = r.adjusted(ctx, r.drawn(key.At(d)))
		return err
	})
	if err != nil {
		return nil, err
	}
	ref := cumulants(parts)
	observed, err := r.adjusted(ctx, f.model)
	if err != nil {
		return nil, err
	}
	ref.observed = columnSums(observed)
	return ref, r.shift(ctx, key, parts, ref)
}

// bootstrap computes a statistic on responses drawn from a fit. The scores are only regressors, so a few
// quadrature nodes are enough.
type bootstrap struct {
	*Fit
	stat    statistic
	nodes   int
	slopes  *mat.Dense // of the statistic on the scores; nil for a frozen model
	advance func(steps int)
}

func (r *bootstrap) drawn(key random.Key) *prepared {
	m := r.model.withResponse(r.draw(key.Rand()))
	m.nodes = r.nodes
	return m
}

// measure gives the statistic and the scores, each with one row for each cluster.
func (r *bootstrap) measure(
	ctx context.Context, m *prepared, theta []float64, scored bool,
) (parts, scores *mat.Dense, err error) {
	var s *state
	var modes []vec
	if scored {
		at, err := m.evaluate(ctx, theta, laplace.Hermite(r.nodes, m.q), nil, false)
		if err != nil {
			return nil, nil, err
		}
		if !at.finite() {
			return nil, nil, multilevel.ErrOverflow
		}
		s, modes, scores = at.state, at.modes, at.clusterScores()
	} else {
		s = m.at(theta)
	}
	parts = mat.NewDense(m.clusters(), r.stat.width, nil)
	visit := func(i int, c *cluster, p *posterior) { r.stat.of(c, p, int(m.starts[i]), parts.RawRowView(i)) }
	s.eachPosterior(modes, func(int) func(int, *cluster, *posterior) { return visit })
	return parts, scores, nil
}

// regress estimates the statistic's regression on the scores from pilot draws.
func (r *bootstrap) regress(ctx context.Context, key random.Key, draws int) error {
	if r.solution == nil {
		return nil
	}
	squares, products := make([]mat.SymDense, draws), make([]mat.Dense, draws)
	err := parallel.Each(ctx, draws, func(d int) error {
		parts, scores, err := r.measure(ctx, r.drawn(key.At(d)), r.state.theta, true)
		if err == nil {
			squares[d] = *sumOfSquares(scores)
			products[d].Mul(scores.T(), parts)
		}
		return err
	})
	if err != nil {
		return err
	}
	for d := 1; d < draws; d++ {
		squares[0].AddSym(&squares[0], &squares[d])
		products[0].Add(&products[0], &products[d])
	}
	r.slopes = new(mat.Dense)
	r.slopes.Mul(optimize.Invert(&squares[0], r.solution.held).Covariance(), &products[0])
	return nil
}

// sumOfSquares is U′U. It passes over the zeros, which are most of a cluster's scores for a factor of many levels.
func sumOfSquares(U *mat.Dense) *mat.SymDense {
	rows, columns := U.Dims()
	sums := make([]float64, columns*columns)
	for i := range rows {
		row := U.RawRowView(i)
		for k, value := range row {
			if value != 0 {
				kernel.Axpy(value, row[k:], sums[k*columns+k:])
			}
		}
	}
	return mat.NewSymDense(columns, sums)
}

// adjusted is the statistic by cluster at the fit's parameters, less its regression on the scores.
func (r *bootstrap) adjusted(ctx context.Context, m *prepared) (*mat.Dense, error) {
	parts, scores, err := r.measure(ctx, m, r.state.theta, r.slopes != nil)
	if err == nil && r.slopes != nil {
		var explained mat.Dense
		explained.Mul(scores, r.slopes)
		parts.Sub(parts, &explained)
	}
	return parts, err
}

// shift moves the mean by the average gap between the statistic after a real refit and its linear
// adjustment. That gap is about p/√(2n) standard deviations, so large data need no refit.
func (r *bootstrap) shift(ctx context.Context, key random.Key, parts []*mat.Dense, ref *nullDistribution) error {
	if p := r.model.X.Cols; r.solution == nil || len(r.model.y) > 100*p*p {
		r.advance(refits)
		return nil
	}
	gaps := make([][]float64, refits)
	err := parallel.Each(ctx, refits, func(d int) error {
		defer r.advance(1)
		m := r.drawn(key.At(d))
		refit, err := m.fit(ctx, r.warmStart())
		if _, failed := errors.AsType[*model.Failure](err); failed {
			return nil // the null distribution is conditional on a successful fit, as the observed data had
		}
		if err != nil {
			return err
		}
		exact, _, err := r.measure(ctx, m, refit.state.theta, false)
		if err == nil {
			gaps[d] = columnSums(exact)
			kernel.Axpy(-1, columnSums(parts[d]), gaps[d])
		}
		return err
	})
	sum, count := make([]float64, r.stat.width), 0.0
	for _, gap := range gaps {
		if gap != nil {
			kernel.Axpy(1, gap, sum)
			count++
		}
	}
	kernel.Axpy(1/max(count, 1), sum, ref.mean)
	return err
}

// cumulants sums each cluster's moments over the draws. The covariance includes the error of the mean.
func cumulants(parts []*mat.Dense) *nullDistribution {
	clusters, width := parts[0].Dims()
	draws := float64(len(parts))
	means := mat.NewDense(clusters, width, nil)
	for _, part := range parts {
		kernel.Axpy(1/draws, part.RawMatrix().Data, means.RawMatrix().Data)
	}
	ref := &nullDistribution{mean: columnSums(means), covariance: mat.NewSymDense(width, nil)}
	ref.third = make([]float64, width)
	var centred mat.Dense
	for _, part := range parts {
		centred.Sub(part, means)
		ref.covariance.SymRankK(ref.covariance, (1+1/draws)/(draws-1), centred.T())
		for k, value := range centred.RawMatrix().Data {
			ref.third[k%width] += value * value * value * draws / ((draws - 1) * (draws - 2))
		}
		ref.totals = append(ref.totals, columnSums(&centred))
	}
	return ref
}

func columnSums(m *mat.Dense) []float64 {
	rows, columns := m.Dims()
	sums := make([]float64, columns)
	for i := range rows {
		kernel.Axpy(1, m.RawRowView(i), sums)
	}
	return sums
}

// standardized gives one element's z and skewness.
func (r *nullDistribution) standardized(k int) (z, skewness float64) {
	sd := math.Sqrt(r.covariance.At(k, k))
	return (r.observed[k] - r.mean[k]) / sd, r.third[k] / (sd * sd * sd)
}
