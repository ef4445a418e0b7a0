package glm

import (
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Parameters lists the coefficients, a free dispersion, a negative binomial's φ and a Tweedie's estimated power.
func (f *Fit) Parameters() (ps model.Parameters) {
	if f.rows.Predicted == nil {
		ps = f.Estimates().Parameters(f.rows.Names)
	}
	if f.family.FreeDispersion() {
		ps = append(ps, model.Parameter{Part: model.ScalePart, Name: "dispersion", Value: f.Dispersion()})
	}
	if f.family.IsNegativeBinomial() {
		ps = append(ps, model.Parameter{Part: model.ScalePart, Name: "phi", Value: f.family.Phi()})
	}
	if power, _ := f.compoundPower(); f.freePower {
		ps = append(ps, model.Parameter{Part: model.ScalePart, Name: "power", Value: power})
	}
	return ps
}

// Freeze sets the model at given coefficients, or at the frame's predictions of the mean. A negative
// binomial needs "phi". A free "dispersion" that is not given is estimated from these rows.
func (m *Model) Freeze(given model.Parameters) (model.Fit, error) {
	f := &Fit{Model: *m, means: m.newMeans(len(m.y)), n: m.count(), frozen: true}
	if phi, _ := given.Lookup(model.ScalePart, "dispersion"); phi < 0 {
		return nil, source.Errorf(source.Pos{}, `the parameter "dispersion" must be above 0`)
	} else if phi > 0 {
		f.givenDispersion = phi
	}
	if m.family.IsNegativeBinomial() {
		phi, found := given.Lookup(model.ScalePart, "phi")
		if !found || !(phi >= 0) {
			return nil, source.Errorf(m.rows.Recipe.Formula.Pos,
				`a frozen negative binomial model needs its φ, at least 0, as in parameters: {phi: 0.3}`)
		}
		f.family.Form = family.NegativeBinomial{Phi: phi}
	}
	pos := m.rows.Recipe.Formula.Pos
	if m.freePower {
		power, _ := given.Lookup(model.ScalePart, "power")
		if !(power > 1 && power < 2) {
			return nil, source.Errorf(pos, `a frozen model estimates nothing, so state its "power", such as 1.5`)
		}
		f.family.Form = family.Tweedie{Power: power}
	}
	if m.rows.Predicted != nil {
		pos = m.rows.Recipe.Predicted.Pos
		f.takePredictions()
	} else if err := f.takeCoefficients(given); err != nil {
		return nil, err
	}
	f.moveOffBounds()
	for row, eta := range f.eta {
		if mu, rest := f.at(row); f.Weight(row) > 0 && (!f.family.Allows(mu, rest) || !kernel.Finite(eta)) {
			return nil, source.Errorf(pos,
				"the predicted mean is %.6g in row %d, which the %s family with the %s link does not allow%s",
				mu, m.rows.Number(row), m.family.Name, m.link, m.percentHint())
		}
	}
	return f, nil
}

// moveOffBounds moves a mean of exactly 0, or a probability of exactly 1, inside its range by the machine's
// epsilon, as R's links do. It is then an ordinary prediction, whose opposite gives a huge residual.
func (f *Fit) moveOffBounds() {
	const epsilon = 0x1p-52
	if !f.family.AllowsZero() {
		return
	}
	for row := range f.eta {
		mu, rest := f.at(row)
		switch {
		case mu == 0:
			mu, rest = epsilon, 1-epsilon
		case f.binomial() && rest == 0:
			mu, rest = 1-epsilon, epsilon
		default:
			continue
		}
		if f.mu[row], f.eta[row] = mu, f.link.Eta(mu); f.rest != nil {
			f.rest[row] = rest
		}
	}
}

func (f *Fit) takePredictions() {
	f.mu = slices.Clone(f.rows.Predicted)
	parallel.Spans(len(f.y), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			if f.eta[row] = f.link.Eta(f.mu[row]); f.rest != nil {
				f.rest[row] = 1 - f.mu[row]
			}
		}
	})
}

func (f *Fit) takeCoefficients(given model.Parameters) (err error) {
	if f.beta, err = given.Coefficients(model.MeanPart, f.rows.Names); err != nil {
		return err
	}
	for j := range f.beta {
		f.columns = append(f.columns, j)
	}
	parallel.Spans(len(f.y), func(lo, hi int) { f.predict(f.rows.X, f.beta, lo, f.slice(lo, hi)) })
	return nil
}
