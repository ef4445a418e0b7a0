package multilevel

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// drawEffects gives each row's random part, for new effects made from a source of standard ones.
func (f *Fit) drawEffects(standard func() float64) []float64 {
	b, lambda, effects := make([]float64, f.layout.Size), f.model.Lambda(f.theta), make([]float64, f.rows.Len)
	for c, effect := range f.Effects {
		for level := range f.Groups[effect.Factor].Levels {
			// The sign of a column of Λ is arbitrary, and must not reverse a skewness.
			b[f.layout.Place(c, level)] = math.Copysign(1, lambda[c][c]) * standard()
		}
	}
	f.layout.AddEffects(f.model.Loadings(f.theta), b, effects)
	return effects
}

// Simulate draws a response, with new random effects.
func (f *Fit) Simulate(rng *rand.Rand) ([]float64, error) {
	y := f.drawEffects(rng.NormFloat64)
	for row, eta := range f.LinearPredictor() {
		at := f.rowAt(row, f.withEffect(eta, y[row]))
		if y[row] = 0; !kernel.Finite(at.Mu) {
			return nil, ErrOverflow
		} else if f.power[row] > 0 {
			y[row] = at.draw(rng)
		}
	}
	return y, nil
}

// Sample implements model.Sampler.
func (f *Fit) Sample(rng *rand.Rand, d model.Departure) (*table.Table, error) {
	standard := d.RandomEffect
	if standard == nil {
		standard = rng.NormFloat64
	}
	d.Shift = d.Shifts(f.rows.Len)
	for row, effect := range f.drawEffects(standard) {
		eta := f.LinearPredictor()[row]
		d.Shift[row] += f.withEffect(eta, effect) - eta
	}
	dispersion := f.Dispersion()
	law := func(row int, at family.Row) rowLaw {
		own := f.rowWith(row, at.Mu, at.Rest, at.Phi/dispersion)
		if f.kind == binomial {
			own.W = at.W
		}
		return own
	}
	return model.SampleRows(rng, f, f.rows, d, func(row int, at family.Row) (float64, func(family.Row) float64) {
		return law(row, at).variance, func(at family.Row) float64 { return law(row, at).draw(rng) }
	})
}

// Refit fits the same model to another response, starting from this fit. A frozen model stays frozen.
func (f *Fit) Refit(ctx context.Context, y []float64) (model.Fit, error) {
	if len(y) != len(f.y) {
		return nil, fmt.Errorf("a response of %d rows cannot replace one of %d", len(y), len(f.y))
	}
	m := f.withResponse(y, f.power)
	if f.solution == nil {
		return m.at(m.likelihood(), f.theta), nil
	}
	refit, err := m.fit(ctx, f.warmStart())
	if err != nil {
		return nil, err
	}
	return refit, nil
}

// warmStart is nil where some coefficients are infinite, which is no place to start from.
func (f *Fit) warmStart() []float64 {
	if slices.ContainsFunc(f.estimates[:], func(e model.Estimates) bool { return e.Infinite != nil }) {
		return nil
	}
	return f.theta
}

// PredictEffects gives the conditional modes, as lme4's ranef does; none where the responses allow no mode.
func (f *Fit) PredictEffects() []model.PredictedEffect {
	p, err := f.posterior()
	if err != nil {
		return nil
	}
	return p.effects
}

// SimulateEffects gives the predictions for a response drawn from the fit, at the fit's parameters.
func (f *Fit) SimulateEffects(rng *rand.Rand) []model.PredictedEffect {
	p, err := f.posterior()
	if err != nil {
		return nil
	}
	if f.kind == gaussian {
		effects := slices.Clone(p.effects) // their standard errors do not depend on the responses
		f.setModes(effects, p.DrawModes(rng))
		return effects
	}
	y, err := f.Simulate(rng)
	if err != nil {
		return nil
	}
	mode := p.WithDensity(newResponse(f.law, y, f.size, f.power))
	if mode == nil {
		return nil
	}
	return f.predict(mode, mode.Covariance())
}

func (f *Fit) predict(mode *laplace.Mode, covariance laplace.Covariance) []model.PredictedEffect {
	root, effects := f.loadings(), make([]model.PredictedEffect, len(f.Effects))
	for c, row := range root {
		group := f.Groups[f.Effects[c].Factor]
		se := make([]float64, len(group.Levels))
		for level := range se {
			for a, first := range row {
				for b, second := range row {
					if first*second != 0 {
						se[level] += first * second * covariance.At(a, b, level)
					}
				}
			}
			se[level] = math.Sqrt(se[level])
		}
		effects[c] = model.PredictedEffect{
			Name: f.Names[c], Suffix: f.suffix(c), Group: group, SD: math.Sqrt(kernel.Dot(row, row)), SE: se,
		}
	}
	f.setModes(effects, mode.B)
	return effects
}

func (f *Fit) setModes(effects []model.PredictedEffect, b []float64) {
	for c, row := range f.loadings() {
		e := &effects[c]
		e.Mode, e.Standardized = make([]float64, len(e.SE)), make([]float64, len(e.SE))
		for level, se := range e.SE {
			for a, loading := range row {
				if loading != 0 {
					e.Mode[level] += loading * b[f.layout.Place(a, level)]
				}
			}
			e.Standardized[level] = math.NaN()
			if known := e.SD*e.SD - se*se; known > 1e-9*e.SD*e.SD {
				e.Standardized[level] = e.Mode[level] / math.Sqrt(known)
			}
		}
	}
}
