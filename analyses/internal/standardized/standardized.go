// Package standardized gives the residuals that the checks of variance, distribution and outliers examine,
// in one form for every type of model.
package standardized

import (
	"errors"
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Serves reports whether a type of fit has such residuals.
func Serves(fit model.Fit) bool {
	return model.Is[model.Conditional](fit) || model.Is[model.Predictive](fit)
}

// Binary reports whether each response is one of two outcomes. Its mean then fixes its whole distribution.
func Binary(fit model.Fit) bool {
	f, ok := fit.(model.Distributed)
	return ok && f.Family().Form == family.Binomial && onlyEnds(f)
}

func onlyEnds(f model.Mean) bool {
	y, _ := f.Response()
	rows := f.Frame()
	for row, value := range y {
		if value != 0 && value != 1 ||
			rows.ResponseCall == "cbind" && rows.Response[0].Values[row]+rows.Response[1].Values[row] > 1 {
			return false
		}
	}
	return true
}

// ClusteredCounts reports whether a GLM has counts in clusters. What makes them alike within a cluster also changes
// their distribution, so only its mean and variance are relied on.
func ClusteredCounts(fit model.Fit) bool {
	f, ok := fit.(model.ExponentialFamily)
	return ok && f.Family().Discrete() && fit.Frame().Cluster != nil
}

// Residuals describe how a fit's rows depart from it. In a mixed model they are conditional on the random effects.
type Residuals struct {
	Fit model.Fit
	// Gaussian says that the variance does not depend on the mean, so that Pearson is the only kind needed.
	Gaussian bool
	// Distribution is nil where the model states none, as under a quasi-likelihood.
	Distribution model.Distribution
	// Pearson gives (y − μ)/SD at the fit's dispersion, and NaN for a row without a weight. It is nil for a fit
	// that has only a Distribution.
	Pearson func(row int) float64

	leverage []float64 // nil stands for 0
}

// ErrExact skips a check on a fit without residuals.
const ErrExact = model.Unavailable("The model fits every row exactly, so it leaves no residual to examine.")

// Of gives the residuals of a fit that Serves accepts.
func Of(fit model.Fit) (r *Residuals, err error) {
	if model.FitsExactly(fit) {
		return nil, ErrExact
	}
	r = &Residuals{Fit: fit}
	switch f := fit.(type) {
	case model.Conditional:
		err = r.setConditional(f)
	case model.ExponentialFamily:
		err = r.setExponential(f)
	default:
		r.Distribution, err = fit.(model.Predictive).Predictive()
	}
	if ClusteredCounts(fit) {
		r.Distribution = nil
	}
	return r, err
}

func (r *Residuals) setConditional(f model.Conditional) error {
	rows, err := f.Conditional()
	if err != nil {
		return err
	}
	r.Gaussian, r.Distribution, r.leverage = f.Family().Form == family.Gaussian, rows.Distribution, rows.Leverage
	r.Pearson = func(row int) float64 { return rows.Scores[row] / math.Sqrt(rows.Weights[row]) }
	return nil
}

func (r *Residuals) setExponential(f model.ExponentialFamily) (err error) {
	phi, form := f.Dispersion(), f.Family().Form
	if f.DF() <= 0 || !(phi > 0) {
		return ErrExact
	}
	r.Gaussian, r.leverage = form == family.Gaussian, f.Leverage()
	r.Pearson = func(row int) float64 {
		w := f.Weight(row)
		if w == 0 {
			return math.NaN()
		}
		return f.Residual(row) * math.Sqrt(w/(phi*form.Variance(f.MeanOf(row))))
	}
	r.Distribution, err = f.(model.Predictive).Predictive()
	if _, none := errors.AsType[model.Unavailable](err); none {
		return nil
	}
	return err
}

// Leverage is the share of a row's variance that the fit has used up.
func (r *Residuals) Leverage(row int) float64 {
	if r.leverage == nil {
		return 0
	}
	return r.leverage[row]
}

// Sample is residuals with a variance near 1, on some rows of the frame.
type Sample struct {
	Rows   []int32
	Values []float64
	// Weights are 1 − leverage where the values were divided by its root, and otherwise 1.
	Weights []float64
	// Label names the kind of residual.
	Label string
	// Thinned says that the rows are an even sample of a larger number.
	Thinned bool
}

// Name gives the id of the sample's ith row.
func (s *Sample) Name(fit model.Fit) func(i int) string {
	return func(i int) string { return fit.Frame().ID(int(s.Rows[i])) }
}

// NoDistribution is why a fit has no Normal residuals.
const NoDistribution = model.Unavailable("The model gives the response no distribution that can be tested: it is a " +
	"quasi-likelihood, or has counts that are in clusters or are not whole.")

// Normal gives residuals that are standard normal under the model. Quantile residuals cost far more than Gaussian
// ones, so on more than most rows they are taken on an even sample.
func (r *Residuals) Normal(key random.Key, most int) (*Sample, error) {
	// A row that largely sets its own fit has no such residual, unless it is Gaussian.
	const continuousLeverage, discreteLeverage = 0.4, 0.25
	d := r.Distribution
	switch {
	case r.Gaussian:
		return r.Standardized(func(int) bool { return true }), nil
	case d == nil:
		return nil, NoDistribution
	case model.Is[model.Conditional](r.Fit):
		normal := r.Fit.(model.Residual).Residuals(key).Normal
		if normal.Values == nil {
			return nil, NoDistribution
		}
		return r.gather(normal.Label, math.MaxInt, false, func(row int) float64 { return normal.Values[row] }), nil
	}
	_, discrete := d.(model.CountDistribution)
	limit, y, seed := continuousLeverage, d.Observed(), key.Rand().Uint64()
	if discrete {
		limit = discreteLeverage
	}
	return r.gather("Quantile residual", most, !discrete, func(row int) float64 {
		if !d.Has(row) || r.Leverage(row) > limit {
			return math.NaN()
		}
		return d.NormalScore(row, y[row], uniform(seed, row))
	}), nil
}

// Standardized gives the Pearson residuals over √(1 − leverage), on the rows that keep accepts.
func (r *Residuals) Standardized(keep func(row int) bool) *Sample {
	const fittedExactly = 0.999
	return r.gather("Standardized residual", math.MaxInt, true, func(row int) float64 {
		if r.Leverage(row) > fittedExactly || !keep(row) {
			return math.NaN()
		}
		return r.Pearson(row)
	})
}

// gather evaluates a residual on at most so many rows, and leaves out those where it is NaN.
func (r *Residuals) gather(label string, most int, standardize bool, residual func(row int) float64) *Sample {
	const largest = 40 // no normal score is larger while its tail area is above 0
	n := r.Fit.Frame().Len
	m := min(n, most)
	s := &Sample{make([]int32, m), make([]float64, m), make([]float64, m), label, m < n}
	parallel.Spans(m, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row := i
			if m < n { // one row from each of m runs, at random, in case the data have a period
				from, to := int(int64(i)*int64(n)/int64(m)), int(int64(i+1)*int64(n)/int64(m))
				row = from + int(uniform(0, i)*float64(to-from))
			}
			value, weight := residual(row), 1.0
			if standardize {
				weight -= r.Leverage(row)
			}
			if math.IsInf(value, 0) {
				value = math.Copysign(largest, value)
			}
			s.Rows[i], s.Values[i], s.Weights[i] = int32(row), value/math.Sqrt(weight), weight
		}
	})
	kept := 0
	for i, value := range s.Values {
		if kernel.Finite(value) {
			s.Rows[kept], s.Values[kept], s.Weights[kept] = s.Rows[i], value, s.Weights[i]
			kept++
		}
	}
	s.Rows, s.Values, s.Weights = s.Rows[:kept], s.Values[:kept], s.Weights[:kept]
	return s
}

// uniform is the ith number, strictly between 0 and 1, of the SplitMix64 generator (Steele, Lea and Flood 2014).
func uniform(seed uint64, i int) float64 {
	x := seed + uint64(i+1)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return (float64((x^x>>31)>>12) + 0.5) / (1 << 52)
}
