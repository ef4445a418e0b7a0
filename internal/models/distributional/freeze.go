package distributional

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// phiName is the name of a constant φ among the parameters, the same as in a GLM.
func (m *Model) phiName() string {
	if m.family.isCount() || m.family.isBeta() {
		return "phi"
	}
	return "dispersion"
}

// phi is the constant φ. It is exactly 0 where its estimate goes there.
func (f *Fit) phi() float64 {
	e := f.EstimatesOf(dispersionIndex)
	if e.Values[0] < 0 && e.IsInfinite(0) || e.Values[0] <= leastLogPhi {
		return 0
	}
	return math.Exp(e.Values[0])
}

// leastLogPhi stands in for the logarithm of a φ of 0.
const leastLogPhi = -50

// Parameters lists the coefficients of each formula, and a constant φ.
func (f *Fit) Parameters() model.Parameters {
	ps := f.Fit.Parameters()
	if f.model.hasConstantPhi() {
		at := slices.IndexFunc(ps, func(p model.Parameter) bool { return p.Part == model.DispersionPart })
		ps[at] = model.Parameter{Part: model.ScalePart, Name: f.model.phiName(), Value: f.phi()}
	}
	return ps
}

// Freeze sets the model at given parameters. The frame's predictions may take the place of the mean's coefficients.
func (m *Model) Freeze(given model.Parameters) (model.Fit, error) {
	l, pos := m.likelihood(), m.rows.Recipe.Formula.Pos
	if m.hasConstantPhi() {
		phi, found := given.Lookup(model.ScalePart, m.phiName())
		if !found || !(phi > 0 || phi == 0 && m.family.isCount()) {
			return nil, source.Errorf(pos, "a frozen %s model needs its φ, above 0, as in parameters: {%s: 0.3}",
				m.family.name, m.phiName())
		}
		given = append(slices.Clip(given), model.Parameter{
			Part: model.DispersionPart, Name: l.Blocks[dispersionIndex].Names[0], Value: max(math.Log(phi), leastLogPhi),
		})
	}
	if m.rows.Predicted != nil {
		if pos = m.rows.Recipe.Predicted.Pos; m.zeros != unchanged {
			return nil, source.Errorf(pos, `one column of predictions cannot stand for both the counts and the zeros; `+
				`give "coefficients", or audit the predicted means with family: quasipoisson`)
		}
		eta := make([]float64, m.rows.Len)
		for row, mu := range m.rows.Predicted {
			eta[row] = m.link.Eta(mu)
		}
		l.Blocks[0].Names, l.Predictors[0] = nil, likelihood.Predictor{X: design.Dense(len(eta)), Offset: eta}
	}
	frozen, err := l.Freeze(given)
	if err != nil {
		return nil, err
	}
	f := m.newFit(frozen)
	for row, mean := range f.Fitted() {
		if eta := f.LinearPredictor()[row]; !kernel.Finite(mean + eta + f.moments().variance[row]) {
			return nil, source.Errorf(pos, "the predicted mean is %.6g in row %d, which the %s family with the %s link "+
				"does not allow, or else the variance is too large to compute", f.MeanAt(eta), m.rows.Number(row),
				m.family.name, m.link)
		}
	}
	return f, nil
}
