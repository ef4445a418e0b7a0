package cox

import (
	"math"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// literalStep is one step of one risk set, worked out from the definitions, by interval.
type literalStep struct {
	time, events float64
	share, dM    []float64
	z            matrix // by column: x − its risk-weighted mean
}

func literalSteps(f *Fit) []literalStep {
	s, X := f.model.intervals, f.model.intervals.X.Select(f.basis.kept)
	weights := s.byInterval(f.model.rows.Weights)
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(s.row))
	}
	var steps []literalStep
	for t, time := range f.model.outcome.times {
		for block := range s.blocks {
			risk, event, count := make([]float64, len(s.row)), make([]float64, len(s.row)), 0
			for i := range risk {
				if int(s.block[i]) == block && int(s.entry[i]) < t && t <= int(s.exit[i]) {
					if risk[i] = weights[i] * math.Exp(f.predictor[i]); s.event[i] && int(s.exit[i]) == t {
						event[i] = 1
						count++
					}
				}
			}
			if !f.model.efron {
				count = min(count, 1)
			}
			for gone := range count {
				step := literalStep{time: time, events: kernel.Dot(event, weights) / float64(count)}
				for i := range risk {
					step.share = append(step.share, risk[i]*(1-event[i]*float64(gone)/float64(count)))
				}
				total := kernel.Sum(step.share)
				for i := range risk {
					step.share[i] /= total
					step.dM = append(step.dM, weights[i]*event[i]/float64(count)-step.events*step.share[i])
				}
				for j := range X.Cols {
					z := X.Column(j)
					kernel.Axpy(-kernel.Dot(z, step.share), slices.Repeat([]float64{1}, len(z)), z)
					step.z = append(step.z, z)
				}
				steps = append(steps, step)
			}
		}
	}
	return steps
}

// literalPath gives the value of Σ∫h dM, and the variance of its null path, for h by step and interval.
func literalPath(f *Fit, steps []literalStep, h func(literalStep) []float64) (observed, variance float64) {
	rows := f.model.intervals.row
	terms, slope := make([]float64, len(rows)), make([]float64, len(f.basis.kept))
	for _, step := range steps {
		values := h(step)
		kernel.AddMul(terms, values, step.dM)
		kernel.Axpy(step.events, step.z.times(product(values, step.share)), slope)
	}
	observed = kernel.Sum(terms)
	if !f.estimates.Frozen {
		through := matrix{rowsOf(f.modelCovariance()).times(slope)}
		for _, step := range steps {
			kernel.Axpy(-1, product(through.mul(step.z)[0], step.dM), terms)
		}
	}
	byUnit := make([]float64, f.model.unitCount())
	for i, row := range rows {
		byUnit[f.model.unit(row)] += terms[i]
	}
	return observed, kernel.Dot(byUnit, byUnit)
}

// pathVariances estimates the variance of each path at each bin, to about 0.8%.
func pathVariances(sample cusum.Sampler, bins ...int) [][]float64 {
	const batches = 1000
	steps, variances := make([][]float64, len(bins)), make([][]float64, len(bins))
	for k, count := range bins {
		steps[k], variances[k] = make([]float64, count*cusum.Lanes), make([]float64, count)
	}
	for batch := range batches {
		sample(random.Seed(1).At(batch), steps)
		for k, panel := range steps {
			kernel.Cumulate(panel)
			for i, value := range panel {
				variances[k][i/cusum.Lanes] += value * value / (batches * cusum.Lanes)
			}
		}
	}
	return variances
}

func forAwkwardFits(t *testing.T, test func(*testing.T, *Fit)) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for _, c := range [][2]string{
		{"Surv(time, dead) ~ x + factor(g)", ""},
		{"Surv(ceiling(tied / 3), dead) ~ x + g", "weights: w"},
		{"Surv(tied, dead) ~ x + strata(s)", "ties: breslow"},
		{"Surv(start, tied, dead) ~ x + g + strata(s)", "cluster: id, weights: w"},
		{"Surv(from, time, dead) ~ x + I(x + o / 1e4)", ""},
		{"Surv(tied, dead) ~ x + g", "time_varying: {x: [2]}"},
	} {
		t.Run(c[0]+" "+c[1], func(t *testing.T) { test(t, mustFit(t, awkward(t), c[0], c[1])) })
	}
	t.Run("frozen", func(t *testing.T) {
		stored := mustFit(t, awkward(t), "Surv(time, dead) ~ x + g", "").Parameters()
		frozen, err := mustFit(t, awkward(t), "Surv(start, tied, dead) ~ x + g", "").model.Freeze(stored)
		if err != nil {
			t.Fatal(err)
		}
		test(t, frozen.(*Fit))
	})
}

func TestScorePathsFollowTheirDefinition(t *testing.T) {
	forAwkwardFits(t, func(t *testing.T, fit *Fit) {
		steps := literalSteps(fit)
		for _, points := range []int{4, 2048} {
			scores := mustScores(t, fit, points)
			edges := scores.Processes[0].Edges
			got := pathVariances(scores.Null.Sampler(), slices.Repeat([]int{len(edges)}, len(scores.Processes))...)
			for j, process := range scores.Processes {
				path, variances := make([]float64, len(edges)), make([]float64, len(edges))
				for bin, edge := range edges {
					path[bin], variances[bin] = literalPath(fit, steps, func(step literalStep) []float64 {
						if step.time > edge {
							return make([]float64, len(step.dM))
						}
						return step.z[j]
					})
				}
				sumForward(process.Sums)
				near(t, process.Name+": observed", process.Sums, path, 1e-5)
				near(t, process.Name+": variance", got[j], variances, 0.035)
			}
		}
	})
}

func TestMartingalePathsFollowTheirDefinition(t *testing.T) {
	forAwkwardFits(t, func(t *testing.T, fit *Fit) {
		steps := literalSteps(fit)
		source, predicted := fit.Cumulative()
		gappy := slices.Clone(fit.Frame().Data.Column("o").Values)
		gappy[1], gappy[7] = math.NaN(), math.NaN()
		orderings := []*cusum.Bins{cusum.Bin(predicted, 10), cusum.Bin(gappy, 6)}
		null, err := source.Null(orderings)
		if err != nil {
			t.Fatal(err)
		}
		for _, width := range []int{cusum.Lanes, cusum.Lanes / 4} {
			got := pathVariances(null.(*martingaleNull).sampler(width), len(orderings[0].Edges), len(orderings[1].Edges))
			for o, bins := range orderings {
				path, variances := make([]float64, len(bins.Edges)), make([]float64, len(bins.Edges))
				for bin := range path {
					path[bin], variances[bin] = literalPath(fit, steps, func(step literalStep) []float64 {
						inside := make([]float64, len(step.dM))
						for i, row := range fit.model.intervals.row {
							if int(bins.Of[row]) <= bin {
								inside[i] = 1
							}
						}
						kernel.Axpy(-kernel.Dot(inside, step.share), slices.Repeat([]float64{1}, len(inside)), inside)
						return inside
					})
				}
				observed := cusum.Observe("", bins, source.Residuals(), source.Units()).Sums
				sumForward(observed)
				near(t, "observed", observed, path, 1e-5)
				near(t, "variance", got[o], variances, 0.035)
			}
		}
	})
}
