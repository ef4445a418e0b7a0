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
		return errQuasi
	case !f.family.CanSample():
		return errTweediePower
	case !(f.Dispersion() > 0):
		return errNoDispersion
	case !f.family.Discrete():
		return nil
	}
	for row, w := range f.w {
		if !family.IsWhole(w*f.y[row]) || f.binomial() && !family.IsWhole(w) {
			return errFractionalCounts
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
		return family.Row{Mu: mu, Rest: rest, W: f.Weight(row), Phi: phi}
	}), nil
}

// Simulate draws a response for every row. Rows are independent, also within clusters.
func (f *Fit) Simulate(rng *rand.Rand) ([]float64, error) { return model.Simulate(f, rng) }
