package laplace

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Point is the log-likelihood at one value of θ, with its exact derivatives.
type Point struct {
	*Mode
	LogLik   float64
	Gradient []float64
	Scores   []float64            // by row: ∂ℓ/∂η
	byPart   [parts - 1][]float64 // by row: the derivatives in the other predictors, unless the model is Gaussian
	// Signal is, for each effect, Σb² over its mean under the model. The variance is too small where it exceeds 1.
	Signal []float64

	covariance Covariance // of b; empty where the quadrature has overwritten it
}

// Covariance is that of the Mode, which is kept since it costs an inversion.
func (p *Point) Covariance() Covariance {
	if p.covariance.cells == nil {
		return p.Mode.Covariance()
	}
	return p.covariance
}

// PartScores is Scores for the predictor of Zero or Dispersion, in a model that is not Gaussian.
func (p *Point) PartScores(part int) []float64 { return p.byPart[part-1] }

// means are the expectations, given the responses, that the score needs. Laplace's approximation takes them
// at the mode.
type means struct {
	slope    []float64            // by row: l′
	moment   [][]float64          // by effect, then by row: l′·b
	by       [parts - 1][]float64 // by row: the derivatives in the other predictors
	gradient []float64            // of the joint density in b
}

func (s *Mode) meansAtMode() means {
	e := means{slope: scaled(1, s.Slope), moment: matrix(len(s.Effects), s.Rows), gradient: make([]float64, s.Size)}
	for c, index := range s.index {
		for j, slope := range s.Slope {
			e.moment[c][j] = slope * s.B[index[j]]
		}
	}
	for k := range e.by {
		e.by[k] = make([]float64, s.Rows)
		for j := range s.terms {
			e.by[k][j] = s.terms[j].By[k].Value
		}
	}
	return e
}

// Evaluate gives the likelihood at θ, or nil where it is not finite. The search for the mode starts at b,
// which may be nil. A Gaussian model takes the best coefficients of the mean in place of those in θ.
func (m *Model) Evaluate(theta, b []float64) *Point {
	search := EffectsOnly
	if m.Gaussian {
		search = WithMean
	}
	return m.FindMode(theta, b, search).Integrate()
}

// Integrate gives the likelihood about a mode; nil where the mode is nil or the likelihood is not finite.
func (s *Mode) Integrate() *Point {
	if s == nil {
		return nil
	}
	p := &Point{Mode: s, LogLik: s.joint - s.factor.LogDeterminant()/2}
	covariance := s.Covariance()
	p.Signal, p.covariance = s.signal(covariance), covariance
	var e means
	if !s.Gaussian {
		e = s.meansAtMode()
	}
	if s.Rule != nil && s.clusters != nil {
		p.LogLik, p.covariance = s.quadrature(covariance, &e), Covariance{}
	}
	products, forms := covariance.times(s.Loadings)
	if s.REML {
		b := s.Border()
		b.addEstimation(products, forms)
		p.LogLik += (float64(b.Rank())*math.Log(2*math.Pi) - b.logDeterminant()) / 2
	}
	if s.Gaussian {
		p.differentiateNormal(products, forms)
	} else {
		p.differentiate(e, products, forms)
	}
	if !kernel.Finite(p.LogLik + kernel.Sum(p.Gradient)) {
		return nil
	}
	return p
}

func (s *Mode) signal(covariance Covariance) []float64 {
	signal := make([]float64, len(s.Effects))
	for c := range signal {
		expected := 0.0
		for level := range s.factorOf(c).Levels {
			b := s.B[s.Place(c, level)]
			signal[c], expected = signal[c]+b*b, expected+1-covariance.At(c, c, level)
		}
		signal[c] /= expected
	}
	return signal
}

// differentiate gives the score. Besides the joint density, −½·log|H| moves with θ: directly, and through the mode
// on which its weights depend. With h = a′H⁻¹a, its derivative in a row's η is g = −½·h·w′. The mode then
// contributes v′·∂(A′l′)/∂θ, where v = H⁻¹A′g (Kristensen et al. 2016).
func (p *Point) differentiate(e means, products [][]float64, forms []float64) {
	indirect, along := make([]float64, p.Rows), make([]float64, p.Rows) // g − w·a′v, and a′v
	for j, form := range forms {
		indirect[j] = -form * p.terms[j].WeightSlope / 2
	}
	v := p.SumByEffect(p.Loadings, indirect)
	kernel.Axpy(1, e.gradient, v)
	p.factor.Solve(v, 1)
	p.AddEffects(p.Loadings, v, along)
	kernel.AddMul(indirect, p.Weight, scaled(-1, along))
	p.Scores, p.byPart = e.slope, e.by
	kernel.Axpy(1, indirect, p.Scores)
	p.Gradient = p.Parts[Mean].X.TMul(p.Scores)
	for k, scores := range e.by {
		for j := range scores {
			by := &p.terms[j].By[k]
			scores[j] += along[j]*by.Slope - forms[j]*by.Weight/2
		}
		p.Gradient = append(p.Gradient, p.Parts[k+1].X.TMul(scores)...)
	}
	for c, index := range p.index {
		for j, at := range index {
			e.moment[c][j] += indirect[j]*p.B[at] + p.Slope[j]*v[at] - p.Weight[j]*products[c][j]
		}
	}
	for _, entry := range p.Entries {
		p.Gradient = append(p.Gradient, kernel.Dot(p.Effects[entry.Row].Values, e.moment[entry.Column]))
	}
}
