package optimize

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type point struct {
	value              float64
	score, information []float64
}

func (p point) LogLik() (value, rounding float64) { return p.value, 1e-13 }

func (p point) Derivatives() ([]float64, *mat.SymDense) {
	return p.score, mat.NewSymDense(len(p.score), p.information)
}

// normal is the log-likelihood of (μ, σ) for 10 observations with mean 3 and variance 4.
func normal(theta []float64) point {
	const n = 10
	d, s := 3-theta[0], theta[1]
	squares := n * (4 + d*d)
	return point{
		-n*math.Log(s) - squares/(2*s*s),
		[]float64{n * d / (s * s), -n/s + squares/(s*s*s)},
		[]float64{n / (s * s), 2 * n * d / (s * s * s), 0, -n/(s*s) + 3*squares/(s*s*s*s)},
	}
}

func run(ctx context.Context, f func([]float64) point, o Objective[point], start ...float64) (*Optimum[point], error) {
	o.At = func(theta []float64, _ point) (point, error) { return f(theta), nil }
	return Maximize(ctx, o, start, f(start), Settings{Tolerance: 1e-18, MaxSteps: 100})
}

func TestNormalSampleFromAnyStart(t *testing.T) {
	for _, start := range [][]float64{{3, 2}, {0, 0.1}, {-50, 1}, {3, 40}, {100, 300}} {
		o, err := run(t.Context(), normal, Objective[point]{}, start...)
		if err != nil || !floats.EqualApprox(o.Theta, []float64{3, 2}, 1e-8) {
			t.Fatalf("from %v: %+v, %v", start, o, err)
		}
		// The variances are σ²/n and σ²/2n.
		if got := o.Inverse.Covariance(); !mat.EqualApprox(got, mat.NewDiagDense(2, []float64{0.4, 0.2}), 1e-7) {
			t.Errorf("from %v: covariance %v", start, got)
		}
	}
}

func TestFixedParameterStays(t *testing.T) {
	o, err := run(t.Context(), normal, Objective[point]{Fixed: []bool{true, false}}, 1, 1)
	if err != nil || !floats.EqualApprox(o.Theta, []float64{1, math.Sqrt(8)}, 1e-8) {
		t.Fatalf("%+v, %v", o, err)
	}
}

func TestLeavesAStationaryPointThatIsNoMaximum(t *testing.T) {
	quartic := func(theta []float64) point {
		x := theta[0]
		return point{2*x*x - x*x*x*x, []float64{4*x - 4*x*x*x}, []float64{12*x*x - 4}}
	}
	if o, err := run(t.Context(), quartic, Objective[point]{}, 0); err != nil || math.Abs(math.Abs(o.Theta[0])-1) > 1e-8 {
		t.Fatalf("%+v, %v", o, err)
	}
}

func TestRefineRescuesAPoorInformation(t *testing.T) {
	information := 1e4
	parabola := func(x []float64) point { return point{-x[0] * x[0] / 2, []float64{-x[0]}, []float64{information}} }
	if o, err := run(t.Context(), parabola, Objective[point]{}, 5); !errors.Is(err, ErrNotConverged) || o.Theta[0] >= 5 {
		t.Fatalf("without Refine: %+v, %v", o, err)
	}
	refine := func(at point) (point, error) {
		information, at.information = 1, []float64{1}
		return at, nil
	}
	if o, err := run(t.Context(), parabola, Objective[point]{Refine: refine}, 5); err != nil || o.Theta[0] != 0 {
		t.Fatalf("with Refine: %+v, %v", o, err)
	}
}

func TestBadStartAndCancellation(t *testing.T) {
	if o, err := run(t.Context(), normal, Objective[point]{}, 0, -1); o != nil || !errors.Is(err, ErrNotConverged) {
		t.Errorf("negative σ: %+v, %v", o, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := run(ctx, normal, Objective[point]{}, 0, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestNumericalInformation(t *testing.T) {
	theta := []float64{1, 3}
	got, _ := NumericalInformation(theta, func(int) float64 { return 1e-4 },
		func(theta []float64) ([]float64, error) { return normal(theta).score, nil })
	if _, want := normal(theta).Derivatives(); !mat.EqualApprox(got, want, 1e-7) {
		t.Errorf("got %v, want %v", got, want)
	}
}
