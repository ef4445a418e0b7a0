package glm

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// The range in which a Tweedie's power is sought. Nearer to 1 the density has a spike at every multiple of φ.
const leastPower, mostPower = 1.01, 1.99

// powerPoint is the profile likelihood at one power: the coefficients and φ are at their maximum.
type powerPoint struct {
	fit                   *Fit
	power, logPhi, logLik float64
	slope                 float64 // of logLik by the power
}

// compoundPower is the power of a Tweedie that lies between 1 and 2, and so has a series for its density.
func (p *problem) compoundPower() (power float64, ok bool) {
	form, ok := p.family.Form.(family.Tweedie)
	return form.Power, ok && !p.family.Quasi && form.Power < 2
}

// tweedieTerms sums the log-density and its derivatives over the rows.
func (f *Fit) tweedieTerms(series *family.TweedieSeries, logPhi float64) family.TweedieTerms {
	phi := math.Exp(logPhi)
	sums := parallel.Sum(len(f.y), 4, func(lo, hi int, sums []float64) {
		for row := lo; row < hi; row++ {
			if w := f.Weight(row); w > 0 {
				t := series.At(f.y[row], f.mu[row], phi/w)
				sums[0], sums[1], sums[2], sums[3] = sums[0]+t.LogDensity, sums[1]+t.ByLogPhi, sums[2]+t.ByLogPhi2,
					sums[3]+t.ByPower
			}
		}
	})
	return family.TweedieTerms{LogDensity: sums[0], ByLogPhi: sums[1], ByLogPhi2: sums[2], ByPower: sums[3]}
}

// profilePoint maximizes a Tweedie fit's likelihood over φ by Newton's method. The start may be NaN.
func (f *Fit) profilePoint(logPhi float64) powerPoint {
	power, _ := f.compoundPower()
	if math.IsNaN(logPhi) {
		logPhi = math.Log(f.Deviance() / float64(f.n))
	}
	series := family.Tweedie{Power: power}.Series()
	at := f.tweedieTerms(series, logPhi)
	for range mostIterations {
		step := math.Copysign(1, at.ByLogPhi)
		if at.ByLogPhi2 < 0 {
			step = max(-1, min(-at.ByLogPhi/at.ByLogPhi2, 1))
		}
		next := at
		for ; math.Abs(step) > 1e-8; step /= 2 {
			if next = f.tweedieTerms(series, logPhi+step); next.LogDensity > at.LogDensity || math.Abs(step) < 1e-4 {
				break
			}
		}
		if !(math.Abs(step) > 1e-8) || math.IsNaN(next.LogDensity) {
			break
		}
		at, logPhi = next, logPhi+step
	}
	return powerPoint{f, power, logPhi, at.LogDensity, at.ByPower}
}

// moveTo refits at another power.
func (p powerPoint) moveTo(ctx context.Context, power float64) (powerPoint, error) {
	changed := p.fit.problem
	changed.family.Form = family.Tweedie{Power: power}
	fit, err := p.fit.refit(ctx, changed)
	if err != nil {
		return p, err
	}
	// Keep the variance at the average response, since φ has units that depend on the power.
	mean, _ := changed.average()
	if p = fit.profilePoint(p.logPhi + (p.power-power)*math.Log(mean)); !kernel.Finite(p.logLik + p.slope) {
		return p, errPowerProfile
	}
	return p, nil
}

// solve moves to the power at which a falling function of the profile is 0, or to the end of the range.
func (p powerPoint) solve(ctx context.Context, from float64, g func(powerPoint) float64) (powerPoint, error) {
	// The search is on the logit of p − 1, where its steps stay in range.
	lowest, highest := family.Logit.Eta(leastPower-1), family.Logit.Eta(mostPower-1)
	start := family.Logit.Eta(min(max(from, leastPower), mostPower) - 1)
	root, err := findRoot(start, lowest, highest, 1e-6, func(x float64) (_ float64, err error) {
		share, _ := family.Logit.Mean(x)
		p, err = p.moveTo(ctx, 1+share)
		return g(p), err
	})
	if err == nil && math.IsNaN(root) {
		err = errPowerProfile
	}
	return p, err
}

// maximizePower finds the maximum of the profile likelihood, starting from this fit.
func (f *Fit) maximizePower(ctx context.Context) (start, best powerPoint, err error) {
	if start = f.profilePoint(math.NaN()); f.DF() < 2 || model.FitsExactly(f) || !kernel.Finite(start.logLik) {
		return start, start, errPowerProfile
	}
	best, err = start.solve(ctx, start.power, func(p powerPoint) float64 { return p.slope })
	return start, best, err
}

// designEffect is the factor by which clusters inflate the likelihood ratio for the power: that of its score, after
// the regression on the score for φ.
func (p powerPoint) designEffect() float64 {
	f := p.fit
	of, clusters := model.Units(f)
	if of == nil {
		return 1
	}
	series, byPower, byPhi := family.Tweedie{Power: p.power}.Series(), make([]float64, len(of)), make([]float64, len(of))
	for row := range of {
		t := series.At(f.y[row], f.mu[row], math.Exp(p.logPhi)/f.Weight(row))
		byPower[row], byPhi[row] = t.ByPower, t.ByLogPhi
	}
	slope := kernel.Dot(byPower, byPhi) / kernel.Dot(byPhi, byPhi)
	return model.DesignEffect(of, clusters, func(row int) float64 { return byPower[row] - slope*byPhi[row] })
}

// limits gives the 95% profile likelihood interval about a maximum. It stops at the ends of the range.
func (p powerPoint) limits(ctx context.Context) (lower, upper float64, err error) {
	z := dist.NormalQuantile(0.975) * math.Sqrt(p.designEffect())
	var ends [2]float64
	for k, side := range [...]float64{-1, 1} {
		// The signed root of the likelihood ratio is nearly linear in the power.
		end, err := p.solve(ctx, p.power+side/math.Sqrt(float64(p.fit.n)), func(at powerPoint) float64 {
			return side*z - math.Copysign(math.Sqrt(2*max(p.logLik-at.logLik, 0)), at.power-p.power)
		})
		if err != nil {
			return 0, 0, err
		}
		ends[k] = end.power
	}
	return ends[0], ends[1], nil
}

// estimatePower returns the fit at the power that maximizes the profile likelihood.
func (f *Fit) estimatePower(ctx context.Context) (*Fit, error) {
	_, best, err := f.maximizePower(ctx)
	if err != nil {
		return nil, err
	}
	best.fit.profile.get(func() powerPoint { return best })
	return best.fit, nil
}

// atPower is the profile likelihood at this fit's own power.
func (f *Fit) atPower() powerPoint {
	return f.profile.get(func() powerPoint { return f.profilePoint(math.NaN()) })
}

// StatedPower implements model.PowerTester.
func (f *Fit) StatedPower() (power float64, ok bool) {
	power, ok = f.compoundPower()
	return power, ok && !f.freePower && !f.frozen
}

// TestPower implements model.PowerTester. The likelihood ratio is multiplied by the residual degrees of freedom over
// the rows, since maximum likelihood takes no account of the coefficients in estimating the variance.
func (f *Fit) TestPower(ctx context.Context, withLimits bool) (t model.PowerTest, err error) {
	stated, best, err := f.maximizePower(ctx)
	if ctx.Err() != nil {
		return t, ctx.Err()
	} else if err != nil {
		return t, model.Unavailable(errPowerProfile.Message)
	}
	t = model.PowerTest{Estimate: best.power, Lower: math.NaN(), Upper: math.NaN()}
	t.Statistic = 2 * max(best.logLik-stated.logLik, 0) * float64(f.DF()) / float64(f.n) / best.designEffect()
	if withLimits {
		t.Lower, t.Upper, err = best.limits(ctx)
	}
	return t, err
}
