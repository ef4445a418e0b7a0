package glmm

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

func moved(theta []float64, k int, by float64) []float64 {
	theta = slices.Clone(theta)
	theta[k] += by
	return theta
}

// Away from the maximum, a wrong formula cannot hide behind a gradient of 0.
func TestScoresAndInformationMatchDifferences(t *testing.T) {
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			f := kind.fit(t, kind.formula, seeded(1))
			theta, rng := slices.Clone(f.state.theta), seeded(2)
			for k := range theta {
				theta[k] += math.Sqrt(f.inverse.At(k, k)) * (rng.Float64() - 0.5)
			}
			for _, nodes := range []int{1, 2, 3, f.model.nodes} {
				at := func(theta []float64) *evaluation {
					return must(f.model.evaluate(t.Context(), theta, laplace.Hermite(nodes, f.model.q), nil, true))(t)
				}
				here := at(theta)
				for k := range theta {
					unit := math.Sqrt(f.solution.information.At(k, k))
					step := 1e-3 / unit
					up, down := at(moved(theta, k, step)), at(moved(theta, k, -step))
					within(t, fmt.Sprintf("score %d with %d nodes", k, nodes), here.gradient[k], (up.loglik-down.loglik)/(2*step),
						1e-5*unit)
					for j := 0; j < len(theta) && nodes > 3; j++ {
						within(t, fmt.Sprintf("information %d,%d", j, k), here.information.At(j, k),
							(down.gradient[j]-up.gradient[j])/(2*step),
							1e-4*unit*math.Sqrt(f.solution.information.At(j, j)))
					}
				}
				for k, sum := range columnSums(here.clusterScores()) {
					within(t, "sum of the clusters' scores", sum, here.gradient[k], 1e-7*(1+math.Abs(sum)))
				}
			}
		})
	}
}

func TestResidualDerivativesMatchDifferences(t *testing.T) {
	const step = 1e-5
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			f := kind.fit(t, kind.formula, seeded(1))
			source, _ := f.Cumulative()
			l := source.(*cusum.Linearized)
			for k := range f.state.theta {
				up, _ := f.model.frozenAt(moved(f.state.theta, k, step)).Cumulative()
				down, _ := f.model.frozenAt(moved(f.state.theta, k, -step)).Cumulative()
				for row, value := range l.Derivative.Column(k) {
					want := (up.Residuals()[row] - down.Residuals()[row]) / (2 * step)
					within(t, fmt.Sprintf("∂e%d/∂θ%d", row, k), value*l.DerivativeScale[row], want,
						1e-6*(1+math.Abs(l.DerivativeScale[row])))
				}
			}
		})
	}
}

func TestDensitiesMatchDifferences(t *testing.T) {
	const step = 1e-5
	for _, d := range []density{gaussian, poisson, logit, probit, cloglog} {
		for _, eta := range []float64{-40, -9, -1, 0.3, 2.5, 8} {
			for _, count := range []float64{0, 2, 5} {
				at, up, down := d.at(count, 5, eta), d.at(count, 5, eta+step), d.at(count, 5, eta-step)
				what, gap := fmt.Sprintf("density %d, count %g, η %g:", d, count, eta), 1e-5*(1+at.weight)
				within(t, what+" slope", at.slope, (d.value(count, 5, eta+step)-d.value(count, 5, eta-step))/(2*step), gap)
				within(t, what+" weight", at.weight, (down.slope-up.slope)/(2*step), gap)
				within(t, what+" weight's slope", at.weightSlope, (up.weight-down.weight)/(2*step), 100*gap*step+gap*math.Abs(eta))
			}
		}
	}
}

func TestRuleHasTheNormalMoments(t *testing.T) {
	for _, nodes := range []int{1, 2, 5, 20, 200} {
		r, want := laplace.Hermite(nodes, 1), 1.0
		for power := 0; power < min(2*nodes, 60); power += 2 {
			got := 0.0
			for k, z := range r.Z[0] {
				got += math.Exp(r.LogWeight[k]-z*z/2) * math.Pow(z, float64(power))
			}
			within(t, fmt.Sprintf("moment %d of %d nodes", power, nodes), got/want, 1, 1e-11)
			want *= float64(power + 1)
		}
	}
}

func TestMarginalMeanHoldsAtAnyVariance(t *testing.T) {
	for _, link := range links["binomial"] {
		density := densities[[2]string{"binomial", link.String()}]
		m := &prepared{problem: &problem{layout: &layout{density: density}}, link: link}
		for _, sd := range []float64{0, 0.1, 0.6, 1, 3, 20} {
			for _, eta := range []float64{-12, -3, 0.4, 5} {
				want := 0.0
				for lo := -14.0; lo < 14; lo += 0.0625 {
					want += quad.Fixed(func(z float64) float64 {
						mean, _ := link.Mean(eta + sd*z)
						return mean * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
					}, lo, lo+0.0625, 12, nil, 0)
				}
				if link == family.Probit {
					want = dist.NormalTail(-eta / math.Sqrt(1+sd*sd))
				}
				within(t, fmt.Sprintf("%s mean at η %g, sd %g", link, eta, sd), m.marginalAt(eta, sd*sd).mean, want,
					1e-7*want+1e-14)
			}
		}
	}
}

// A cluster too large to hold at every node is worked through in blocks.
func TestBlocksLeaveTheDerivativesAlone(t *testing.T) {
	f := generator{family: "binomial", clusters: 3, rows: 3000, eta: intercepts(0, 1)}.fit(t, "y ~ x + (1 | g)", seeded(1))
	if 3000*100 <= blockValues {
		t.Fatal("the clusters fit in one block")
	}
	blocked := must(f.model.evaluate(t.Context(), f.state.theta, laplace.Hermite(100, 1), nil, true))(t)
	within(t, "log-likelihood", blocked.loglik, f.solution.loglik, 1e-8)
	for j := range blocked.gradient {
		within(t, "score", blocked.gradient[j], f.solution.gradient[j], 1e-7)
		for k := range j + 1 {
			within(t, "information", blocked.information.At(j, k), f.solution.information.At(j, k), 1e-6)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	for _, c := range []struct {
		name, formula string
		generator
	}{
		{
			"poisson-50000", "y ~ x + t + w + I(x^2) + (1 | g)", generator{
				family: "poisson", clusters: 5000, rows: 10, eta: intercepts(0.5, 0.5),
			},
		},
		{
			"logistic-50000", "y ~ x + t + w + I(x^2) + (1 | g)", generator{
				family: "binomial", clusters: 5000, rows: 10, eta: intercepts(0, 1),
			},
		},
		{
			"poisson-240", "y ~ x + t + w + (1 | g)", generator{
				family: "poisson", clusters: 60, rows: 4, eta: intercepts(1, 0.5),
			},
		},
		{
			"logistic-500", "y ~ x + t + w + (1 | g)", generator{
				family: "binomial", clusters: 100, rows: 5, eta: intercepts(0, 1),
			},
		},
		{"slopes-240", "y ~ x + t + w + (t | g)", generator{family: "poisson", clusters: 60, rows: 4, eta: slopes(1, 0.5)}},
		{"gaussian-240", "y ~ x + t + w + (t | g)", generator{clusters: 60, rows: 4, eta: slopes(1, 1)}},
	} {
		m := prepare(b, c.options(), c.formula, c.data(seeded(1)))
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				must(m.Fit(b.Context()))(b)
			}
		})
	}
}
