package dist

import (
	"math"
	"testing"
)

// The values are R's pnorm, qnorm, pchisq, pt, qt, pf and digamma, or sums where those cancel.
func TestAgreesWithR(t *testing.T) {
	for _, c := range []struct {
		call      string
		got, want float64
	}{
		{"NormalTail(30)", NormalTail(30), 4.9067139271482e-198},
		{"LogNormalTail(200)", LogNormalTail(200), -20006.217280898},
		{"NormalScore(-5000, 0)", NormalScore(-5000, 0), -99.944748020347},
		{"ChiSquareTail(1333.2, 1)", ChiSquareTail(1333.2, 1), 6.8939102865624e-292},
		{"ChiSquareTail(1006000, 1e6)", ChiSquareTail(1006000, 1e6), 1.1445084182949e-05},
		{"ChiSquareTail(999000, 1e6)", ChiSquareTail(999000, 1e6), 0.76017673145987},
		{"ChiSquareTail(0.3, 4)", ChiSquareTail(0.3, 4), 0.98981417288882},
		{"TTwoSided(40, 12)", TTwoSided(40, 12), 3.851229580772e-14},
		{"TTwoSided(-1.2, 1e7)", TTwoSided(-1.2, 1e7), 0.23013936887225},
		{"TQuantile(0.975, 3)", TQuantile(0.975, 3), 3.1824463052837},
		{"TQuantile(0.975, 2e5)", TQuantile(0.975, 2e5), 1.9599758459668},
		{"FTail(900, 3, 80)", FTail(900, 3, 80), 1.6336045036586e-61},
		{"FTail(0.2, 7, 2)", FTail(0.2, 7, 2), 0.95520062911938},
		{"LogRising(1e12, 3)", LogRising(1e12, 3), 82.893063347789},
		{"DigammaRise(0.3, 7.5)", DigammaRise(0.3, 7.5), 5.4911779128954},
		{"DigammaRise(1e9, 3)", DigammaRise(1e9, 3), 2.999999997e-09},
	} {
		if !(math.Abs(c.got/c.want-1) < 1e-8) {
			t.Errorf("%s = %.14g, want %.14g", c.call, c.got, c.want)
		}
	}
}

func TestSkewedTailsOfAnExponential(t *testing.T) {
	_, above := SkewedTails(3, 2)
	mirrored, _ := SkewedTails(-3, -2)
	if want := math.Exp(-4); math.Abs(above-want) > 1e-14 || mirrored != above {
		t.Errorf("got %v and %v, want %v", above, mirrored, want)
	}
}

func TestNonsenseGivesNaN(t *testing.T) {
	for i, got := range []float64{ChiSquareTail(1, 0), TTwoSided(1, 0), TQuantile(0.9, -1), FTail(math.NaN(), 1, 1),
		NormalQuantile(2)} {
		if !math.IsNaN(got) {
			t.Errorf("case %d gives %v", i, got)
		}
	}
}
