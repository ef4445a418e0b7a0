package distributional

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

var _ model.Distributional = (*Fit)(nil)

// marginal implements model.Marginal. It does not embed the Fit, whose other methods are about μ.
type marginal struct{ fit *Fit }

// Marginal implements model.Distributional.
func (f *Fit) Marginal() model.Marginal { return marginal{f} }

func (m marginal) Frame() *frame.Frame              { return m.fit.Frame() }
func (m marginal) Estimates() *model.Estimates      { return m.fit.Estimates() }
func (m marginal) Parameters() model.Parameters     { return m.fit.Parameters() }
func (m marginal) Describe() result.Content         { return m.fit.Describe() }
func (m marginal) Response() (y, weights []float64) { return m.fit.Response() }
func (m marginal) Fitted() []float64                { return m.fit.Fitted() }
func (m marginal) MeanAt(eta float64) float64       { return m.fit.MeanAt(eta) }
func (m marginal) Family() family.Family            { return m.fit.model.family.quasi() }
func (m marginal) Link() family.Link                { return m.fit.model.link }
func (m marginal) Variances() []float64             { return m.fit.moments().variance }
func (m marginal) LinearPredictor() []float64       { return m.fit.linkedMean() }

func (f *Fit) computeLinkedMean() []float64 {
	if f.model.zeros == unchanged {
		return f.LinearPredictor()
	}
	eta := make([]float64, len(f.Fitted()))
	for row, mean := range f.Fitted() {
		eta[row] = f.model.link.Eta(mean)
	}
	return eta
}

// Dispersion is the total variance over the total of the working variance function.
func (m marginal) Dispersion() float64 {
	working, total := m.fit.model.family.working, 0.0
	for _, mean := range m.Fitted() {
		total += working.Variance(mean, 1-mean)
	}
	return kernel.Sum(m.Variances()) / total
}

func (m marginal) MeanGradient(rows *frame.Frame) (means []float64, gradient *design.Matrix) {
	designs, coefficients := m.fit.model.designs(rows), m.fit.Coefficients()
	predictors := make([][]float64, len(designs))
	for k, d := range designs {
		if predictors[k] = d.X.Mul(coefficients[k]); d.Offset != nil {
			kernel.Axpy(1, d.Offset, predictors[k])
		}
	}
	moments := m.fit.model.momentsAt(predictors)
	if m.fit.Frozen() {
		return moments.mean, nil
	}
	gradient = design.Dense(rows.Len)
	for k, d := range designs {
		gradient = gradient.Append(d.X.Select(m.fit.EstimatesOf(k).Columns).ScaleRows(moments.slopes[k]))
	}
	return moments.mean, gradient
}

func (m marginal) JointCovariances() []*mat.SymDense {
	if m.fit.Frozen() {
		return nil
	}
	return []*mat.SymDense{m.fit.Covariance(), m.fit.JointSandwich()}
}
