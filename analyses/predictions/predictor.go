package predictions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// hasPredict is a fit that keeps the digits of a prediction's variance in a badly scaled design.
type hasPredict interface {
	Predict(X *design.Matrix) (eta, variance []float64)
}

type predictor struct {
	fit      model.Fit
	typical  *table.Table
	quantity string
	inverse  func(eta float64) float64
	quantile float64 // of an interval, in standard errors
	// A hazard ratio is against this row of the design and its linear predictor. A mean's are zeros.
	base    []float64
	baseEta float64
}

func newPredictor(fit model.Fit, level float64) (*predictor, error) {
	rows, e := fit.Frame(), fit.Estimates()
	p := &predictor{
		fit: fit, typical: grid.Typical(rows), quantile: dist.TQuantile((1+level)/2, e.DF),
		base: make([]float64, rows.X.Cols),
	}
	if mean, ok := fit.(model.Mean); ok {
		p.quantity, p.inverse = "Fitted mean", mean.MeanAt
		if len(rows.Random) > 0 && rows.Part(string(model.ZeroPart)) != nil {
			p.quantity = "Fitted mean, before the part for the zeros"
		}
		return p, nil
	}
	if !grid.Applies(e) {
		return nil, model.Unavailable("An effect that changes with time has no single hazard ratio to predict.")
	}
	typical, err := grid.On(rows, p.typical)
	if err != nil {
		return nil, err
	}
	typical.X.Row(0, p.base)
	p.quantity, p.inverse, p.baseEta = "Hazard ratio", math.Exp, grid.Predictor(typical, e, e.Values)[0]
	if contrasted, ok := fit.(model.Contrasted); ok {
		var exponential bool
		if p.quantity, exponential = contrasted.Contrast(); !exponential {
			p.inverse = func(eta float64) float64 { return eta }
		}
	}
	return p, nil
}

type predictions struct{ eta, se, estimate, low, high []float64 }

func (p *predictor) predict(rows *frame.Frame) (at predictions) {
	var variances []float64
	if parts, ok := p.fit.(model.Distributional); ok && parts.ZeroKey() != "" {
		at.eta, variances = linkedMeans(parts.Marginal(), rows)
	} else {
		e := p.fit.Estimates()
		at.eta, variances = grid.Predictor(rows, e, e.Values), p.variances(rows)
	}
	for row, variance := range variances {
		at.eta[row] -= p.baseEta
		eta, se := at.eta[row], math.Sqrt(variance)
		low, estimate, high := p.inverse(eta-p.quantile*se), p.inverse(eta), p.inverse(eta+p.quantile*se)
		if (low-estimate)*(high-estimate) > 0 { // the interval spans a pole of the link
			low, high = math.NaN(), math.NaN()
		} else if low > estimate || high < estimate {
			low, high = high, low
		}
		at.se, at.estimate, at.low, at.high = append(at.se, se), append(at.estimate, estimate), append(at.low, low),
			append(at.high, high)
	}
	return at
}

// linkedMeans gives the link of each row's mean, zeros included, and its variance by the delta method.
func linkedMeans(fit model.Marginal, rows *frame.Frame) (eta, variances []float64) {
	eta, gradient := fit.MeanGradient(rows)
	variances = slices.Repeat([]float64{math.NaN()}, rows.Len)
	if gradient != nil {
		variances = gradient.QuadForms(fit.JointCovariances()[0])
	}
	for row, mean := range eta {
		eta[row] = fit.Link().Eta(mean)
		slope := fit.Link().Slope(eta[row])
		variances[row] /= slope * slope
	}
	return eta, variances
}

// variances are NaN for a frozen model, and where a row draws on a coefficient that runs to infinity.
func (p *predictor) variances(rows *frame.Frame) []float64 {
	e := p.fit.Estimates()
	variances := make([]float64, rows.Len)
	var exact []float64
	if fit, ok := p.fit.(hasPredict); ok {
		_, exact = fit.Predict(rows.X)
	}
	x := make([]float64, rows.X.Cols)
	for row := range variances {
		if variances[row] = math.NaN(); e.Covariance == nil || len(e.Columns) == 0 {
			continue
		}
		rows.X.Row(row, x)
		contrast, infinite := mat.NewVecDense(len(e.Columns), nil), false
		for j, column := range e.Columns {
			contrast.SetVec(j, x[column]-p.base[column])
			infinite = infinite || e.IsInfinite(j) && contrast.AtVec(j) != 0
		}
		switch {
		case infinite:
		case exact != nil:
			variances[row] = exact[row]
		default:
			variances[row] = max(mat.Inner(contrast, e.Covariance, contrast), 0)
		}
	}
	return variances
}
