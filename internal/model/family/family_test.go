package family

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestLinksInvert(t *testing.T) {
	for _, link := range []Link{Identity, Log, Inverse, InverseSquare, Sqrt, PowerLink(0.3), Logit, Probit, Cloglog,
		Cauchit, OddsLink(2)} {
		for _, want := range []float64{1e-12, 0.2, 0.5, 0.999} {
			if mu, rest := link.Mean(link.Eta(want)); !(math.Abs(mu/want-1)+math.Abs(rest/(1-want)-1) < 1e-10) {
				t.Errorf("%s: %v comes back as %v with complement %v", link, want, mu, rest)
			}
		}
	}
	for _, link := range []Link{Logit, Probit, Cloglog, Cauchit, OddsLink(2)} {
		if !math.IsInf(link.Eta(0), -1) || !math.IsInf(link.Eta(1), 1) {
			t.Errorf("%s maps 0 and 1 to %v and %v", link, link.Eta(0), link.Eta(1))
		}
	}
}

func TestLargeCountsHaveTheirMoments(t *testing.T) {
	const draws, mu, w = 20000, 0.7, 900
	rng := rand.New(rand.NewPCG(1, 2))
	for _, form := range []Form{Binomial, Poisson, NegativeBinomial{3}} {
		f := Family{}.With(form)
		z := make([]float64, draws)
		for i := range z {
			z[i] = (f.Sample(rng, mu, w, 1) - mu) / math.Sqrt(f.Variance(mu, 1-mu)/w)
		}
		if mean, sd := stat.MeanStdDev(z, nil); math.Abs(mean) > 0.025 || math.Abs(sd-1) > 0.02 {
			t.Errorf("%+v: standardized draws have mean %v and sd %v", f, mean, sd)
		}
	}
}
