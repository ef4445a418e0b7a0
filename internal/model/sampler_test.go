package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

func TestExtraDispersionMultipliesTheVariance(t *testing.T) {
	rng, y := random.Seed(1).Rand(), make([]float64, 100_000)
	for _, c := range []struct {
		family          string
		mu, w, variance float64
	}{{"poisson", 3, 2, 1.5}, {"binomial", 0.3, 10, 0.021}} {
		f, _ := family.Named(c.family)
		for i := range y {
			at := overdispersed(rng, f, family.Row{Mu: c.mu, W: c.w, Phi: 1}, 0.5)
			y[i] = f.Sample(rng, at.Mu, at.W, at.Phi)
		}
		mean, variance := stat.MeanVariance(y, nil)
		if !(math.Abs(mean/c.mu-1) < 0.01 && math.Abs(variance/c.variance-1.5) < 0.03) {
			t.Errorf("%s: mean %.4f, variance %.4f", c.family, mean, variance)
		}
	}
}
