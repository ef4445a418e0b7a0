package distributional

import (
	"math"
	"sync"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Fit is a fitted or frozen model. It is safe for concurrent use.
type Fit struct {
	*likelihood.Fit
	model *Model

	moments      func() *rowMoments
	distribution func() model.Distribution
	cumulative   func() cusum.Source
	linkedMean   func() []float64
}

// rowMoments hold each row's mean and variance, and the mean's derivatives by each predictor.
type rowMoments struct {
	mean, variance []float64
	slopes         [][]float64
}

func (m *Model) newFit(fit *likelihood.Fit) *Fit {
	f := &Fit{Fit: fit, model: m}
	f.moments = sync.OnceValue(func() *rowMoments { return m.momentsAt(f.Predictors()) })
	f.distribution = sync.OnceValue(func() model.Distribution { return m.distributionAt(f.Predictors()) })
	f.cumulative, f.linkedMean = sync.OnceValue(f.cumulativeResiduals), sync.OnceValue(f.computeLinkedMean)
	return f
}

// eachRow calls visit, in parallel, with each row's predictors and parameters.
func (d *density) eachRow(predictors [][]float64, visit func(row int, eta []float64, s *state)) {
	parallel.Spans(len(predictors[0]), func(lo, hi int) {
		eta, s := make([]float64, len(predictors)), new(state)
		for row := lo; row < hi; row++ {
			for k := range eta {
				eta[k] = predictors[k][row]
			}
			*s = d.at(eta)
			visit(row, eta, s)
		}
	})
}

func (d *density) momentsAt(predictors [][]float64) *rowMoments {
	n := len(predictors[0])
	all := &rowMoments{mean: make([]float64, n), variance: make([]float64, n)}
	for range predictors {
		all.slopes = append(all.slopes, make([]float64, n))
	}
	d.eachRow(predictors, func(row int, eta []float64, s *state) {
		m := d.moments(eta, s)
		all.mean[row], all.variance[row] = m.mean, m.variance
		for k := range eta {
			all.slopes[k][row] = m.slopes[k]
		}
	})
	return all
}

// Response gives y and the weights, which multiply the rows' log-likelihoods; nil means 1.
func (f *Fit) Response() (y, weights []float64) { return f.model.y, f.Frame().Weights }

// Fitted is each row's mean, zeros included.
func (f *Fit) Fitted() []float64 { return f.moments().mean }

// MeanAt is μ at a linear predictor: the mean before any change to the zeros.
func (f *Fit) MeanAt(eta float64) float64 {
	mu, _ := f.model.link.Mean(eta)
	return mu
}

// Residuals gives the response, Pearson and quantile residuals.
func (f *Fit) Residuals(key random.Key) model.Residuals {
	m, n := f.moments(), len(f.model.y)
	raw := model.Figure{Key: "response", Label: "Response residual", Values: make([]float64, n)}
	pearson := model.Figure{Key: "pearson", Label: "Pearson residual", Values: make([]float64, n)}
	for row, y := range f.model.y {
		if raw.Values[row] = y - m.mean[row]; raw.Values[row] != 0 {
			pearson.Values[row] = raw.Values[row] / math.Sqrt(m.variance[row])
		}
	}
	quantile := model.Figure{
		Key: "quantile", Label: "Quantile residual", Values: model.QuantileResiduals(f.distribution(), key),
	}
	return model.Residuals{Spread: pearson, Normal: quantile, All: []model.Figure{
		{Key: "fitted", Label: "Fitted mean", Values: m.mean},
		{Key: "linear_predictor", Label: "Linear predictor", Values: f.LinearPredictor()},
		raw, pearson, quantile,
	}}
}

// Cumulative gives the residuals w·(y − E y) with their null distribution, and the fitted means. They show a fault
// in the zero part too.
func (f *Fit) Cumulative() (residuals cusum.Source, predicted []float64) {
	if f.model.zeros == unchanged {
		return f.cumulative(), f.LinearPredictor()
	}
	return f.cumulative(), f.Fitted()
}

func (f *Fit) cumulativeResiduals() cusum.Source {
	m, weights := f.moments(), f.Frame().Weights
	residuals, slopes := make([]float64, len(m.mean)), make([][]float64, len(m.slopes))
	for row, y := range f.model.y {
		residuals[row] = model.Weight(weights, row) * (y - m.mean[row])
	}
	for k := range slopes {
		slopes[k] = make([]float64, len(residuals))
		for row, slope := range m.slopes[k] {
			slopes[k][row] = -model.Weight(weights, row) * slope
		}
	}
	return f.CumulativeOf(residuals, slopes)
}
