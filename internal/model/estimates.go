package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// IsInfinite reports whether coefficient j runs to infinity.
func (e *Estimates) IsInfinite(j int) bool { return e.Infinite != nil && e.Infinite[j] }

// InfiniteNames lists the coefficients that run to infinity.
func (e *Estimates) InfiniteNames() (names []string) {
	for j, infinite := range e.Infinite {
		if infinite {
			names = append(names, e.Names[j])
		}
	}
	return names
}

// SE is the standard error of coefficient j; NaN for a frozen model.
func (e *Estimates) SE(j int) float64 {
	if e.Covariance == nil {
		return math.NaN()
	}
	return math.Sqrt(e.Covariance.At(j, j))
}

// P is the two-sided p-value of coefficient j against 0.
func (e *Estimates) P(j int) float64 { return dist.TTwoSided(e.Values[j]/e.SE(j), e.df(j)) }

// Margin is half the width of coefficient j's 95% Wald interval.
func (e *Estimates) Margin(j int) float64 { return dist.TQuantile(0.975, e.df(j)) * e.SE(j) }

func (e *Estimates) df(j int) float64 {
	if e.EachDF != nil {
		return e.EachDF[j]
	}
	return e.DF
}

// Wald is the χ² statistic b′V⁻¹b of some coefficients against 0. A nil covariance means the
// estimates' own. It is NaN where their part of the covariance is singular.
func (e *Estimates) Wald(indexes []int, covariance *mat.SymDense) float64 {
	if covariance == nil {
		covariance = e.Covariance
	}
	if covariance == nil || len(indexes) == 0 {
		return math.NaN()
	}
	values := make([]float64, len(indexes))
	for k, j := range indexes {
		values[k] = e.Values[j]
	}
	var part mat.SymDense
	part.SubsetSym(covariance, indexes)
	return ChiSquare(values, &part)
}

// ChiSquare is u′V⁻¹u, or NaN where V is singular. The units of u do not matter.
func ChiSquare(u []float64, V *mat.SymDense) float64 {
	const worstCondition = 1e14
	n := len(u)
	scaled, correlation := mat.NewVecDense(n, nil), mat.NewSymDense(n, nil)
	for i := range n {
		if !(V.At(i, i) > 0) {
			return math.NaN()
		}
		scaled.SetVec(i, u[i]/math.Sqrt(V.At(i, i)))
		for j := range i + 1 {
			correlation.SetSym(j, i, V.At(i, j)/math.Sqrt(V.At(i, i))/math.Sqrt(V.At(j, j)))
		}
	}
	var factor mat.Cholesky
	var solved mat.VecDense
	if !factor.Factorize(correlation) || !(factor.Cond() < worstCondition) || factor.SolveVecTo(&solved, scaled) != nil {
		return math.NaN()
	}
	return mat.Dot(scaled, &solved)
}

// CoefficientsOf lists the estimates, by index, that belong to some of the frame's terms.
func CoefficientsOf(fit Fit, terms ...int) (indexes []int) {
	for j, column := range fit.Estimates().Columns {
		if slices.ContainsFunc(terms, func(term int) bool {
			return slices.Contains(fit.Frame().Terms[term].Columns, column)
		}) {
			indexes = append(indexes, j)
		}
	}
	return indexes
}

// ExpectedCountVariance guards the delta method's variance of an expected count, given the most that one more
// training event would move that count. A level with no training event has a variance near 0, though its true
// rate may well be that of one event. So the variance is raised to that of a count with steps of this size, but by
// no more than one step's square.
func ExpectedCountVariance(variance, step, count float64) float64 {
	return min(max(variance, step*count), variance+step*step)
}
