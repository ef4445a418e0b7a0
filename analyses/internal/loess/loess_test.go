package loess

import (
	"math"
	"slices"
	"testing"
)

// The trees of Ryan, Joiner and Ryan (1976).
var (
	girth = []float64{
		8.3, 8.6, 8.8, 10.5, 10.7, 10.8, 11, 11, 11.1, 11.2, 11.3, 11.4, 11.4, 11.7, 12, 12.9, 12.9, 13.3, 13.7, 13.8, 14,
		14.2, 14.5, 16, 16.3, 17.3, 17.5, 17.9, 18, 18, 20.6,
	}
	height = []float64{
		70, 65, 63, 72, 81, 83, 66, 75, 80, 75, 79, 76, 76, 69, 75, 74, 85, 86, 71, 64, 78, 80, 74, 72, 77, 81, 82, 80, 80,
		80, 87,
	}
	volume = []float64{
		10.3, 10.3, 10.2, 16.4, 18.8, 19.7, 15.6, 18.2, 22.6, 19.9, 24.2, 21, 21.4, 21.3, 19.1, 22.2, 33.8, 27.4, 25.7, 24.9,
		34.5, 31.7, 36.3, 38.3, 42.6, 55.4, 55.7, 58.3, 51.5, 51, 77,
	}
)

func near(t *testing.T, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("got %.10g, want %.10g", got, want)
	}
}

// The figures are R's loess(surface = "direct"); for the surface with degree = 1 and normalize = FALSE.
func TestMatchesR(t *testing.T) {
	at, smooth := Curve(girth, volume, height, Span)
	for x, want := range map[float64]float64{8.3: 9.393524877, 14.5: 33.098816603, 20.6: 76.756260806} {
		near(t, smooth[slices.IndexFunc(at, func(a float64) bool { return math.Abs(a-x) < 1e-9 })], want, 1e-7)
	}
	surface := Surface(girth, height, volume, nil, []float64{12, 16}, []float64{75}, 1, 2, Span)
	near(t, surface[0][0], 22.8521817, 1e-6)
	near(t, surface[0][1], 40.9700719, 1e-6)
}

func TestBinnedRowsKeepAParabola(t *testing.T) {
	x, y := make([]float64, 50_000), make([]float64, 50_000)
	for i := range x {
		x[i] = 2000 + float64(i)/5000
		y[i] = (x[i] - 2004) * (x[i] - 2004)
	}
	y[7] = math.NaN()
	at, smooth := Curve(x, y, nil, 0.3)
	for k := range 41 {
		near(t, smooth[k], (at[k]-2004)*(at[k]-2004), 1e-3)
	}
}

// One far value leaves a gap, in which the local quadratic reaches many times the range of y.
func TestCurveStaysWithTheData(t *testing.T) {
	x := append(slices.Clone(girth), 5000)
	at, smooth := Curve(x, append(slices.Clone(volume), 30), nil, Span)
	if slices.Min(smooth) < 5 || slices.Max(smooth) > 80 || at[len(at)-1] != 5000 {
		t.Errorf("the smooth runs from %g to %g, and ends at %g", slices.Min(smooth), slices.Max(smooth), at[len(at)-1])
	}
}

func TestFewValuesGiveMeansOrNothing(t *testing.T) {
	at, smooth := Curve([]float64{1, 0, 1, 0}, []float64{4, 1, 8, 2}, []float64{3, 1, 1, 1}, Span)
	if !slices.Equal(at, []float64{0, 1}) || !slices.Equal(smooth, []float64{1.5, 5}) {
		t.Errorf("means %v at %v", smooth, at)
	}
	if at, _ := Curve(girth[:5], volume[:5], nil, Span); at != nil {
		t.Error("five rows have a smooth")
	}
}
