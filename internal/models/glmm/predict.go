package glmm

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// eachPosterior calls visit with every cluster's posterior, on several threads. A piece of work
// covers consecutive clusters, and begins with a call of start. modes may be nil.
func (s *state) eachPosterior(modes []vec, start func(first int) (visit func(i int, c *cluster, p *posterior))) {
	parallel.Spans(s.clusters(), func(lo, hi int) {
		var p posterior
		var c cluster
		visit := start(lo)
		for i := lo; i < hi; i++ {
			var from vec
			if modes != nil {
				from = modes[i]
			}
			c = s.cluster(i)
			p.find(&c, from) // at finite parameters its last point is the mode, but for rounding
			visit(i, &c, &p)
		}
	})
}

func (f *Fit) modes() []vec {
	if f.solution == nil {
		return nil
	}
	return f.solution.modes
}

// PredictEffects gives the conditional modes, as lme4's ranef does.
func (f *Fit) PredictEffects() []model.PredictedEffect { return f.predictAt(f.state, f.modes()) }

// SimulateEffects gives the predictions for a response drawn from the fit, at the fit's parameters.
func (f *Fit) SimulateEffects(rng *rand.Rand) []model.PredictedEffect {
	return f.predictAt(f.model.withResponse(f.draw(rng)).at(f.state.theta), nil)
}

func (f *Fit) predictAt(s *state, modes []vec) []model.PredictedEffect {
	factor, D := s.toGiven.times(s.lambda), f.covariance()
	effects := make([]model.PredictedEffect, s.q)
	for d := range effects {
		column := func() []float64 { return make([]float64, s.clusters()) }
		effects[d] = model.PredictedEffect{
			Name: s.given.Names[d], Group: f.Group(), SD: math.Sqrt(D[d][d]),
			Mode: column(), SE: column(), Standardized: column(),
		}
	}
	visit := func(i int, _ *cluster, p *posterior) {
		for d, effect := range effects {
			white := p.whitener.apply(&factor[d])
			unknown := white.dot(&white)
			effect.Mode[i], effect.SE[i], effect.Standardized[i] = factor[d].dot(&p.mode), math.Sqrt(unknown), math.NaN()
			if known := D[d][d] - unknown; known > 1e-9*D[d][d] {
				effect.Standardized[i] = effect.Mode[i] / math.Sqrt(known)
			}
		}
	}
	s.eachPosterior(modes, func(int) func(int, *cluster, *posterior) { return visit })
	return effects
}
