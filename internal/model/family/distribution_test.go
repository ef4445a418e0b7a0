package family

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// The scores come from R's distribution functions on the log scale, as in
// qnorm(ppois(400, 2, FALSE, TRUE), 0, 1, FALSE, TRUE), and for the Tweedie from
// exp(-rate) + sum(dpois(j, rate) * pgamma(y, j * shape, scale = scale)). At u = ½ a count adds half its own mass.
func TestNormalScore(t *testing.T) {
	tweedie := Tweedie{1.5}
	for _, c := range []struct {
		form                 Form
		y, mu, w, phi, score float64
	}{
		{Poisson, 3, 2, 1, 1, 0.7286756},
		{Poisson, 400, 2, 1, 1, 58.6674336},
		{Poisson, 30, 2, 1, 1, 10.3118003},
		{Poisson, 0, 900, 1, 1, -42.3326846},
		{Poisson, 1040, 1000, 1, 1, 1.2616975},
		{Binomial, 0.3, 0.2, 10, 1, 0.7670120},
		{Binomial, 1, 0.001, 200, 1, 52.4855097},
		{Binomial, 0.1, 0.9, 1000, 1, -59.2725310},
		{Binomial, 1, 0.3, 1, 1, 1.0364334},
		{Binomial, 0, 0.3, 1, 1, -0.3853205},
		{NegativeBinomial{0.5}, 4, 3, 1, 1, 0.5676981},
		{NegativeBinomial{0.5}, 5000, 3, 1, 1, 71.2960561},
		{NegativeBinomial{0.5}, 80, 100, 1, 1, -0.0593334},
		{Gamma, 1e-200, 3, 2, 0.5, -60.6476893},
		{Gamma, 2, 3, 2, 0.5, -0.5870858},
		{Gamma, 3000, 3, 2, 0.5, 89.1235072},
		{InverseGaussian, 0.001, 3, 1, 0.5, -44.6909605},
		{InverseGaussian, 2, 3, 1, 0.5, 0.1275364},
		{InverseGaussian, 3000, 3, 1, 0.5, 26.0336846},
		{tweedie, 0.01, 3, 1, 2, -0.9203700},
		{tweedie, 5, 3, 1, 2, 0.7879350},
		{tweedie, 4000, 3, 1, 2, 66.1278089},
		{tweedie, 3.5, 3, 1, 0.002, 4.7239678},
		{tweedie, 1, 3, 1, 0.02, -7.8314562},
		{tweedie, 3, 3, 1, 0.002, 0.0084956},
	} {
		if got := c.form.(Distribution).NormalScore(c.y, 0.5, Row{c.mu, 1 - c.mu, c.w,
			c.phi}); !(math.Abs(got-c.score) < 1e-5) {
			t.Errorf("%+v: got %.8f", c, got)
		}
	}
}

func TestMassesHaveTheFamilysMoments(t *testing.T) {
	const mu, w = 0.3, 7.0
	for _, form := range []Form{Binomial, Poisson, NegativeBinomial{2},
		NegativeBinomial{1e-12}} {
		f := Family{}.With(form)
		var total, mean, variance float64
		for count := 0.0; count < 200; count++ {
			mass := math.Exp(f.LogMass(count, mu, 1-mu, w))
			total, mean, variance = total+mass, mean+mass*count/w, variance+mass*(count/w-mu)*(count/w-mu)
		}
		if off := math.Abs(total-1) + math.Abs(mean-mu) + math.Abs(variance-f.Variance(mu, 1-mu)/w); !(off < 1e-10) {
			t.Errorf("%+v: total %v, mean %v, variance %v", f, total, mean, variance)
		}
	}
}

// Integrating the density must give the CDF, which TestNormalScore compares with R's.
func TestDensitiesIntegrateToTheCDF(t *testing.T) {
	at := Row{Mu: 3, W: 2, Phi: 0.7}
	for _, form := range []Form{Gaussian, Gamma, InverseGaussian, Tweedie{1.1}, Tweedie{1.5}, Tweedie{1.9}} {
		d := form.(Distribution)
		got := quad.Fixed(func(y float64) float64 { return math.Exp(d.LogDensity(y, at)) }, 1, 4, 100, nil, 0)
		want := dist.NormalTail(d.NormalScore(1, 0.5, at)) - dist.NormalTail(d.NormalScore(4, 0.5, at))
		if !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%#v: the density gives P(1 < Y < 4) = %v, and the CDF %v", form, got, want)
		}
	}
}

func TestProbabilitiesAgreeWithMassesAndTheCDF(t *testing.T) {
	for _, form := range []Form{Binomial, Poisson, NegativeBinomial{0.4}} {
		for _, at := range []Row{{0.3, 0.7, 7, 1}, {0.9, 0.1, 900, 1}, {0.3, 0.7, 1, 1}} {
			d, masses, below := form.(Count), make([]float64, 900), 0.0
			Probabilities(d, at, masses)
			for k, mass := range masses {
				y := float64(k) / at.W
				if want := math.Exp(d.LogDensity(y, at)); !(math.Abs(mass-want) <= 1e-9*want+1e-299) {
					t.Fatalf("%#v at %v: P(%d) = %v, want %v", form, at, k, mass, want)
				}
				if y > 1 {
					break
				}
				for u, want := range []float64{below, below + mass} {
					if got := dist.NormalTail(-d.NormalScore(y, float64(u), at)); !(math.Abs(got-want) < 1e-9) {
						t.Fatalf("%#v at %v: the CDF at %d with u = %d is %v, want %v", form, at, k, u, got, want)
					}
				}
				below += mass
			}
		}
	}
}
