package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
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
		ownDispersion: trained.Frozen && f.FreeDispersion(), dispersionDF: trained.DF,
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
	if !trained.Frozen && len(trained.Names) > 0 {
		s.estimation = s.deltaMethod(training)
	}
	return s, nil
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
// coefficients. It takes the larger of the results for the model's V and the sandwich.
func (s *scored) deltaMethod(training model.Fit) func([]int32, int, []float64) []float64 {
	trained := training.Estimates()
	X, covariances := s.rows.X.Select(trained.Columns), []*mat.SymDense{trained.Covariance}
	if robust, ok := training.(model.Robust); ok {
		covariances = append(covariances, robust.Sandwich())
	}
	covariances = slices.DeleteFunc(covariances, func(V *mat.SymDense) bool { return V == nil })
	return func(groups []int32, count int, multipliers []float64) []float64 {
		gradient := s.gradient
		if multipliers != nil {
			gradient = make([]float64, len(gradient))
			kernel.Mul(gradient, s.gradient, multipliers)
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
