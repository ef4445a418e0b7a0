package multilevel

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Residuals gives marginal residuals, conditional ones at the predicted effects as lme4 defines them, and quantile
// residuals at one draw of the effects given the responses. Under the model those are independent and standard
// normal (Waagepetersen 2006).
func (f *Fit) Residuals(key random.Key) model.Residuals {
	at, n := f.margins(), f.rows.Len
	column := func(key, label string) model.Figure {
		return model.Figure{Key: key, Label: label, Values: make([]float64, n)}
	}
	response, marginal := column("response", "Marginal residual"), column("marginal_pearson", "Marginal Pearson residual")
	for row, y := range f.y {
		response.Values[row] = y - at.mean[row]
		marginal.Values[row] = f.standardize(row, y-at.mean[row], at.variance[row])
	}
	out := model.Residuals{Spread: marginal, All: []model.Figure{
		{Key: "fitted", Label: "Marginal mean", Values: at.mean},
		{Key: "linear_predictor", Label: "Linear predictor", Values: f.LinearPredictor()},
		response, marginal,
	}}
	p, err := f.posterior()
	if err != nil {
		return out
	}
	fitted, residual := column("conditional_fitted", "Conditional mean"),
		column("conditional_response", "Conditional residual")
	pearson := column("pearson", "Conditional Pearson residual")
	parallel.Spans(n, func(lo, hi int) {
		for row := lo; row < hi; row++ {
			law := f.rowAt(row, p.Linear[row])
			mean, variance := law.moments()
			fitted.Values[row], residual.Values[row] = mean, f.y[row]-mean
			if f.kind == gaussian && f.hasDeviance() {
				variance /= law.Phi // lme4 leaves σ in them
			}
			pearson.Values[row] = f.standardize(row, f.y[row]-mean, variance)
		}
	})
	if out.All = append(out.All, fitted, residual, pearson); f.hasDeviance() {
		deviance, own := column("deviance", "Conditional deviance residual"), f.Family()
		for row, y := range f.y {
			mean, rest := f.Link().Mean(p.Linear[row])
			deviance.Values[row] = math.Copysign(math.Sqrt(model.Weight(f.weights, row)*own.Deviance(y, mean, rest)), y-mean)
		}
		out.All = append(out.All, deviance)
	}
	if d := f.distributionAt(p.DrawLinear(key.Named("effects").Rand())); d != nil {
		out.Normal = model.Figure{Key: "quantile", Label: "Quantile residual", Values: model.QuantileResiduals(d, key)}
		out.All = append(out.All, out.Normal)
	}
	return out
}

// hasDeviance reports whether the model given its random effects is a GLM.
func (f *Fit) hasDeviance() bool {
	return len(f.rows.Parts) == 0 && f.kind != negativeBinomialLinear && f.kind != beta
}

// standardize gives 0 for a separated row, whose residual and variance are both 0.
func (f *Fit) standardize(row int, residual, variance float64) float64 {
	switch {
	case f.power[row] == 0:
		return math.NaN()
	case variance == 0 && math.Abs(residual) < 1e-9:
		return 0
	}
	return residual / math.Sqrt(variance)
}

// positive gives the values with those below 0 raised to it.
func positive(values []float64) []float64 {
	out := make([]float64, len(values))
	for j, value := range values {
		out[j] = max(value, 0)
	}
	return out
}

// Conditional implements model.Conditional.
func (f *Fit) Conditional() (*model.ConditionalRows, error) {
	p, err := f.posterior()
	if err != nil {
		return nil, err
	}
	weights := positive(p.Weight)
	if f.zeros == noZeros && (f.kind == gamma || f.kind == negativeBinomial || f.kind == binomial) {
		for row, eta := range p.Linear { // the expected information, μ′²/Var(y)
			if slope, variance := f.Link().Slope(eta), f.rowAt(row, eta).variance; variance > 0 {
				weights[row] = f.power[row] * slope * slope / variance
			}
		}
	}
	return &model.ConditionalRows{
		Scores: p.Slope, Weights: weights, Leverage: positive(p.leverage),
		Distribution: f.distributionAt(p.Linear),
	}, nil
}

// Expansion implements model.Extensible, with the variance parameters and the other parts held. The scores are
// those of the marginal likelihood, and the information on η is V⁻¹ at the modes.
func (f *Fit) Expansion() (*model.Expansion, error) {
	if f.solution == nil {
		return nil, ErrFrozen
	}
	border := f.solution.Border()
	return &model.Expansion{
		Scores: f.solution.Scores, Weights: positive(f.solution.Weight),
		Adjust: func(z []float64) model.Adjusted {
			change, information := border.Project(z)
			return model.Adjusted{Change: change, Information: information}
		},
	}, nil
}

// Cumulative gives the likelihood's own residuals ∂ℓ/∂η, which are V⁻¹r for a Gaussian response, and the marginal
// mean. Crossed factors leave no independent clusters to give multipliers to, and nested ones often few, so the
// null paths are drawn from the model.
func (f *Fit) Cumulative() (residuals cusum.Source, predicted []float64) {
	p, err := f.posterior()
	if err != nil {
		return &paths{scores: make([]float64, f.rows.Len), err: err}, f.Fitted()
	}
	return &paths{scores: p.Scores, posterior: p, estimated: f.solution != nil}, f.Fitted()
}

// PathShrinkage is 0, since the null paths allow for each row's leverage.
func (f *Fit) PathShrinkage() float64 { return 0 }

// paths is a cusum.Source.
type paths struct {
	*posterior
	scores    []float64
	estimated bool
	err       error
}

func (p *paths) Residuals() []float64 { return p.scores }
func (p *paths) Units() int           { return len(p.scores) }

func (p *paths) Null(orderings []*cusum.Bins) (cusum.Null, error) {
	if p.err != nil {
		return nil, p.err
	}
	spread := make([]float64, len(p.scores))
	for j, score := range p.scores {
		if left := 1 - p.hat[j]; left > 1e-8 {
			spread[j] = score / math.Sqrt(left)
		} else { // a row that is fitted exactly shows nothing of its spread
			spread[j] = math.Sqrt(p.Weight[j])
		}
	}
	return nullPaths{p.NewNoise(spread, p.estimated).Sampler, orderings}, nil
}

type nullPaths struct {
	newSampler func() laplace.NoiseSampler
	orderings  []*cusum.Bins
}

func (n nullPaths) Sampler() cusum.Sampler {
	sample, ones := n.newSampler(), slices.Repeat([]float64{1}, laplace.NoiseRows)
	return func(key random.Key, steps [][]float64) {
		for _, panel := range steps {
			clear(panel)
		}
		sample(key.Rand(), func(lo int, scores []float64, rows []int32) {
			for k, bins := range n.orderings {
				if steps[k] != nil {
					kernel.AddRows(steps[k], bins.Of[lo:lo+len(rows)], scores, rows, ones)
				}
			}
		})
	}
}

// SkipsNilSteps implements cusum.Selective.
func (nullPaths) SkipsNilSteps() {}
