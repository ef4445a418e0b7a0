package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// scored is the comparison for a model that predicts a mean.
type scored struct {
	comparison
	fit      model.Distributed
	gradient []float64 // by row: the derivative of w·μ by the linear predictor
	// separated says that a training estimate is infinite, so that some linear predictors mean nothing.
	separated bool
}

func newScored(fit model.Distributed, training model.Fit, stated source.Text) (*scored, error) {
	totals, err := exposure.Of(fit, stated)
	if err != nil {
		return nil, err
	}
	rows, f, trained := fit.Frame(), fit.Family(), training.Estimates()
	s := &scored{fit: fit, gradient: make([]float64, rows.Len), comparison: comparison{
		Totals: totals, rows: rows, family: f, cluster: clustersOf(rows),
		weight: make([]float64, rows.Len), variance: make([]float64, rows.Len),
		exact: f.Discrete(), binary: f.Discrete() && f.Support == family.Proportions,
		ownDispersion: trained.Frozen && f.FreeDispersion() && !dispersionIsGiven(fit),
		dispersionDF:  trained.DF,
	}}
	_, weights := fit.Response()
	link, phi := fit.Link(), fit.Dispersion()
	for row, mu := range fit.Fitted() {
		w := model.Weight(weights, row)
		s.weight[row], s.variance[row] = w, finiteOrZero(phi*w*f.Variance(mu, 1-mu))
		s.gradient[row] = finiteOrZero(w * link.Slope(link.Eta(mu)))
		s.exact = s.exact && family.IsWhole(s.Actual[row]) && (!s.binomial() || family.IsWhole(w))
		s.binary = s.binary && w == 1
	}
	s.setDependence()
	if marginal, ok := fit.(model.Marginal); ok {
		// Such a model states each row's variance, and its weights multiply a row's error.
		for row, variance := range marginal.Variances() {
			s.variance[row] = s.weight[row] * s.weight[row] * variance
		}
		s.ownDispersion = false
	}
	switch parts, hasParts := training.(model.Distributional); {
	case trained.Frozen:
	case hasParts:
		_, gradient := parts.Marginal().MeanGradient(rows)
		s.estimation = deltaMethod(gradient, s.weight, parts.Marginal().JointCovariances())
	case len(trained.Names) > 0:
		covariances := []*mat.SymDense{trained.Covariance}
		if robust, ok := training.(model.Robust); ok {
			covariances = append(covariances, robust.Sandwich())
		}
		s.estimation = deltaMethod(rows.X.Select(trained.Columns), s.gradient, covariances)
		if s.separated = trained.Infinite != nil; f.Support == family.Counts || s.binomial() {
			s.estimation = s.allowForOneEvent(s.estimation, rows.X.Select(trained.Columns), trained.Covariance)
		}
	}
	return s, nil
}

// dispersionIsGiven reports whether a frozen fit's dispersion is other than Pearson's estimate from its rows.
func dispersionIsGiven(fit model.Distributed) bool {
	own, ok := fit.(model.HasDeviance)
	return ok && math.Abs(own.Pearson()/float64(own.DF())/own.Dispersion()-1) > 1e-9
}

// setDependence takes the variance of totals from a model whose grouping factors leave few independent clusters.
func (s *scored) setDependence() {
	const fewestClusters = 10
	mixed, ok := s.fit.(model.HasTotalVariance)
	if !ok || len(s.rows.Groupings()) < 2 || len(s.rows.Grouping().Levels) >= fewestClusters {
		return
	}
	s.dependent = func(groups []int32, count int, multipliers []float64) (variances, df []float64) {
		weights := slices.Clone(s.weight)
		if multipliers != nil {
			kernel.Mul(weights, weights, multipliers)
		}
		return mixed.TotalVariances(groups, count, weights)
	}
}

func clustersOf(rows *frame.Frame) []int32 {
	if grouping := rows.Grouping(); grouping != nil {
		return grouping.Codes
	}
	return nil
}

func finiteOrZero(x float64) float64 {
	if !kernel.Finite(x) {
		return 0
	}
	return x
}

func (s *scored) offsetIsExposure() bool { return exposure.InOffset(s.fit) }

func (s *scored) binomial() bool { return s.family.Support == family.Proportions }

// deltaMethod gives the estimation variance g′Vg, where g is the derivative of a group's expected total by the
// coefficients, and a row's part in it is its factor times its row of X. It takes the largest result over the
// covariances V, which are the model's and the sandwich.
func deltaMethod(
	X *design.Matrix, factors []float64, covariances []*mat.SymDense,
) estimation {
	covariances = slices.DeleteFunc(covariances, func(V *mat.SymDense) bool { return V == nil })
	return func(groups []int32, count int, multipliers []float64) []float64 {
		gradient := factors
		if multipliers != nil {
			gradient = make([]float64, len(gradient))
			kernel.Mul(gradient, factors, multipliers)
		}
		sums, variances := X.SumBy(groups, count+1, gradient), make([]float64, count)
		for g := range variances {
			for _, V := range covariances {
				variances[g] = math.Max(variances[g], finiteOrZero(mat.Inner(sums.RowView(g), V, sums.RowView(g))))
			}
		}
		return variances
	}
}

// allowForOneEvent applies model.ExpectedCountVariance. One more training event at x moves the coefficients by
// V·x·μ′/V(μ), and a group's total by g′ times that.
func (s *scored) allowForOneEvent(plain estimation, X *design.Matrix, V *mat.SymDense) estimation {
	return func(groups []int32, count int, multipliers []float64) []float64 {
		gradient := slices.Clone(s.gradient)
		if multipliers != nil {
			kernel.Mul(gradient, gradient, multipliers)
		}
		var moves mat.Dense
		moves.Mul(X.SumBy(groups, count+1, gradient), V)
		steps, counts, phi := make([]float64, count+1), make([]float64, count+1), s.fit.Dispersion()
		for row, g := range groups {
			step, move := 0.0, moves.RawRowView(int(g))
			for k := range X.Slots {
				if column, value := X.Slots[k].At(row); column != design.None {
					step += value * move[column]
				}
			}
			steps[g] = max(steps[g], finiteOrZero(math.Abs(step*phi*s.gradient[row]/s.variance[row])))
			if counts[g] += s.variance[row] / phi; multipliers != nil {
				counts[g] = math.MaxFloat32 // the sum is no count, so the step's square is added in full
			}
		}
		variances := plain(groups, count, multipliers)
		for g, variance := range variances {
			variances[g] = model.ExpectedCountVariance(variance, steps[g], counts[g])
		}
		return variances
	}
}
