package glm

import (
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
)

// HasDistribution returns nil where the model gives each response a distribution, and otherwise a
// model.Unavailable that says why not.
func (f *Fit) HasDistribution() error {
	switch {
	case f.family.Quasi:
		return model.Unavailable("A quasi-likelihood gives a mean and a variance, but no distribution.")
	case !f.family.CanSample():
		return model.Unavailable("The Tweedie distribution is available only for powers from 1 to 2, and for 0 and 3.")
	case !(f.Dispersion() > 0):
		return model.Unavailable("The model leaves no residual variation from which to estimate its dispersion.")
	case !f.family.Discrete():
		return nil
	}
	for row, w := range f.w {
		if !family.IsWhole(w*f.y[row]) || f.binomial() && !family.IsWhole(w) {
			return model.Unavailable("With these weights the responses are not whole counts, so they have no distribution.")
		}
	}
	return nil
}

// Predictive gives the rows' distributions at their fitted means.
func (f *Fit) Predictive() (model.Distribution, error) {
	if err := f.HasDistribution(); err != nil {
		return nil, err
	}
	phi := f.Dispersion()
	return model.FamilyDistribution(f.family.Distribution(), f.y, func(row int) family.Row {
		mu, rest := f.at(row)
		return family.Row{Mu: mu, Rest: rest, W: f.weight(row), Phi: phi}
	}), nil
}

// Simulate draws a response for every row. Rows are independent, also within clusters.
func (f *Fit) Simulate(rng *rand.Rand) ([]float64, error) { return model.Simulate(f, rng) }
