package multilevel

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// statistic measures responses at their mode.
type statistic func(y []float64, mode *laplace.Mode) []float64

// reference compares a statistic with its distribution under the model.
type reference struct {
	observed, expected []float64
	covariance         *mat.SymDense // of observed − expected
	df                 float64       // of that covariance
	residuals          [][]float64   // by element, then by draw
}

// bootstrap is a parametric bootstrap without refits. Each response gets its own effects and coefficients of the
// mean. Estimating the other parameters would remove the statistic's regression on their scores, so the observed
// statistic is compared with its prediction from that regression. draws may be 0.
func (f *Fit) bootstrap(ctx context.Context, key random.Key, draws int, measure statistic) (*reference, error) {
	const budget, fewest, usual = 2e8, 30, 200
	scored := len(f.theta) - f.model.Start(laplace.Zero)
	if draws <= 0 {
		draws = min(int(budget/f.layout.Work()), usual)
	}
	draws = max(draws, fewest+2*scored)
	// evaluate gives the statistic, and 1 followed by the scores.
	evaluate := func(y []float64) (values, regressors []float64) {
		l := *f.model
		l.Density, l.Rule = newResponse(f.law, y, f.size, f.power), nil
		if f.solution == nil {
			if mode := l.FindMode(f.theta, nil, laplace.EffectsOnly); mode != nil {
				return measure(y, mode), []float64{1}
			}
		} else if p := l.FindMode(f.theta, nil, laplace.WithMean).Integrate(); p != nil {
			return measure(y, p.Mode), append([]float64{1}, p.Gradient[l.Start(laplace.Zero):]...)
		}
		return nil, nil
	}
	values, regressors := make([][]float64, draws), make([][]float64, draws)
	advance := progress.Start(ctx, draws)
	err := parallel.Each(ctx, draws, func(d int) error {
		defer advance(1)
		y, err := f.Simulate(key.At(d).Rand())
		if err == nil {
			values[d], regressors[d] = evaluate(y)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	// The null distribution is conditional on a finite mode, as the observed data had.
	failed := func(row []float64) bool { return row == nil }
	values, regressors = slices.DeleteFunc(values, failed), slices.DeleteFunc(regressors, failed)
	observed, at := evaluate(f.y)
	if observed == nil || 3*len(values) < 2*draws {
		return nil, ErrOverflow
	}
	return predictStatistic(columnsOf(values), design.Dense(len(values), columnsOf(regressors)...), observed, at), nil
}

func columnsOf(rows [][]float64) [][]float64 {
	columns := make([][]float64, len(rows[0]))
	for _, row := range rows {
		for k, value := range row {
			columns[k] = append(columns[k], value)
		}
	}
	return columns
}

// predictStatistic regresses each column of values on X, and predicts it at one more row.
func predictStatistic(values [][]float64, X *design.Matrix, observed, at []float64) *reference {
	normal := cholesky.Factorize(X.Gram(nil), nil, 1e-8)
	r := &reference{observed: observed, df: float64(X.Rows - X.Cols), residuals: values}
	for _, column := range values {
		slopes := normal.Solve(X.TMul(column))
		r.expected = append(r.expected, kernel.Dot(slopes, at))
		kernel.Axpy(-1, X.Mul(slopes), column)
	}
	r.covariance = design.Dense(X.Rows, values...).Gram(nil)
	r.covariance.ScaleSym((1+kernel.Dot(normal.Solve(at), at))/r.df, r.covariance)
	return r
}

// standardized gives one element's t statistic.
func (r *reference) standardized(k int) float64 {
	return (r.observed[k] - r.expected[k]) / math.Sqrt(r.covariance.At(k, k))
}
