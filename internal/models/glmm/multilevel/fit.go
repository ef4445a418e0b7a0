package multilevel

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Fit is a fitted or frozen model.
type Fit struct {
	*Prepared
	model      *laplace.Model
	theta      []float64
	estimates  [3]model.Estimates // by part
	predictors [3][]float64       // by part, without random effects
	phis       []float64          // by row

	// These are nil for a frozen model.
	solution  *laplace.Solution
	inference *laplace.Inference
	coarse    QuadratureError

	simulated Shared[*reference]
	margins   func() *margins
	posterior func() (*posterior, error)
	// unrestricted is the fit by maximum likelihood: this one, unless it is by REML.
	unrestricted func() (*Fit, error)
}

var (
	_ interface {
		model.Distributed
		model.Likelihood
		model.Cumulative
		model.Residual
		model.InfluentialByFactor
		model.Robust
		model.Restrictable
		model.Simulator
		model.Sampler
		model.Mixed
		model.Extensible
		model.Conditional
		model.HasRandomEffects
		model.VarianceTester
		model.Restricted
		model.HasTotalVariance
	} = (*Fit)(nil)
	_ model.Freezer = (*Prepared)(nil)
)

// at is the model frozen at θ.
func (m *Prepared) at(l *laplace.Model, theta []float64) *Fit {
	f := &Fit{Prepared: m, model: l, theta: theta}
	for k, p := range m.parts {
		e := model.Estimates{Part: p.name, Values: l.Coefficients(theta, k), Columns: p.columns, DF: math.Inf(1)}
		if e.Frozen = true; p.basis != nil {
			e.Values = p.basis.Coefficients(e.Values)
		}
		for _, column := range p.columns {
			e.Names = append(e.Names, p.Names[column])
		}
		f.estimates[k], f.predictors[k] = e, l.Predictor(theta, k)
	}
	f.phis = make([]float64, l.Rows)
	kernel.Exp(f.phis, f.predictors[laplace.Dispersion])
	f.margins, f.posterior = sync.OnceValue(f.integrateMargins), sync.OnceValues(f.findPosterior)
	f.unrestricted = sync.OnceValues(func() (*Fit, error) {
		if !m.settings.REML || f.solution == nil {
			return f, nil
		}
		other := *m
		other.settings.REML = false
		return other.fit(context.Background(), theta)
	})
	return f
}

// posterior describes the random effects given the responses.
type posterior struct {
	*laplace.Point
	effects  []model.PredictedEffect
	leverage []float64 // by row: its weight times the variance of its random part
	// hat is the leverage with the error of the mean's coefficients too, where they were estimated.
	hat []float64
}

func (f *Fit) findPosterior() (*posterior, error) {
	p := &posterior{}
	if f.solution != nil {
		p.Point = f.solution.Point
	} else if p.Point = f.model.FindMode(f.theta, nil, laplace.EffectsOnly).Integrate(); p.Point == nil {
		return nil, errNoMode
	}
	covariance := p.Covariance()
	p.effects, p.leverage = f.predict(p.Mode, covariance), covariance.Variances(p.Loadings)
	kernel.Mul(p.leverage, p.leverage, p.Weight)
	if p.hat = p.leverage; f.solution != nil {
		p.hat = p.Border().Variances(covariance)
		kernel.Mul(p.hat, p.hat, p.Weight)
	}
	return p, nil
}

// Frame is the rows that the model uses.
func (f *Fit) Frame() *frame.Frame { return f.rows }

// Estimates are the fixed effects of the mean.
func (f *Fit) Estimates() *model.Estimates { return &f.estimates[laplace.Mean] }

// phi is the rows' φ, or their geometric mean where it has a formula.
func (f *Fit) phi() float64 {
	return math.Exp(kernel.Sum(f.predictors[laplace.Dispersion]) / float64(f.rows.Len))
}

// Family gives the variance function given the random effects, without the part for the zeros. The linear negative
// binomial has the quadratic one that agrees with it at the average response.
func (f *Fit) Family() family.Family {
	name := f.settings.Family
	own, _ := family.Named(name)
	switch f.kind {
	case negativeBinomial:
		own = own.With(family.NegativeBinomial{Phi: f.phi()})
	case negativeBinomialLinear:
		own = family.Family{}.With(family.NegativeBinomial{Phi: f.phi() * float64(len(f.y)) / max(kernel.Sum(f.y), 1)})
	case beta:
		own, _ = family.Named("quasibinomial")
	}
	own.Name = name
	return own
}

// ZeroKey implements model.HasZeroKey.
func (f *Fit) ZeroKey() string { return [...]string{inflated: "zero", hurdle: "hurdle"}[f.zeros] }

// Link is the link of the mean given the random effects.
func (f *Fit) Link() family.Link { return f.settings.Link }

// Dispersion multiplies the Family's variance function.
func (f *Fit) Dispersion() float64 {
	switch f.kind {
	case gaussian, gamma:
		return f.phi()
	case beta:
		return f.phi() / (1 + f.phi())
	}
	return 1
}

// Response gives y, a proportion for binomial data, and the prior weights or trials; nil means 1.
func (f *Fit) Response() (y, weights []float64) { return f.y, f.weights }

// LinearPredictor includes the offset, and no random effect.
func (f *Fit) LinearPredictor() []float64 { return f.predictors[laplace.Mean] }

// Fitted is the marginal mean, zeros included.
func (f *Fit) Fitted() []float64 { return f.margins().mean }

// MeanAt is the family's mean at a linear predictor, with the random effects at 0.
func (f *Fit) MeanAt(eta float64) float64 {
	mean, _ := f.settings.Link.Mean(eta)
	return mean
}

// LogLik is the maximum likelihood, so a REML fit is refitted for it: restricted likelihoods cannot compare
// models of the mean. Variance parameters count also where they are 0.
func (f *Fit) LogLik() (value float64, parameters int) {
	if f.solution != nil {
		parameters = len(f.theta)
	}
	ml, err := f.unrestricted()
	switch {
	case err != nil:
	case ml.solution != nil:
		return ml.solution.LogLik, parameters
	default:
		if p, err := f.posterior(); err == nil {
			return p.LogLik, parameters
		}
	}
	return math.NaN(), parameters
}

// RestrictedLogLik implements model.Restricted. The criterion depends on the scale of the columns, so it is
// brought from the working ones to the formula's.
func (f *Fit) RestrictedLogLik() (value float64, used bool) {
	if !f.settings.REML || f.solution == nil {
		return math.NaN(), false
	}
	value, mean := f.solution.LogLik, f.parts[laplace.Mean]
	for k := range mean.columns {
		unit := make([]float64, len(mean.columns))
		unit[k] = 1
		value += math.Log(math.Abs(mean.basis.Coefficients(unit)[k]))
	}
	return value, true
}

// Group is the first grouping factor, by row.
func (f *Fit) Group() *table.Column { return f.Groups[0] }

// loadings is Λ in the formula's columns, by row.
func (f *Fit) loadings() [][]float64 {
	lambda, given := f.model.Lambda(f.theta), identity(len(f.Effects))
	for r, row := range given {
		clear(row)
		for c, made := range f.made {
			kernel.Axpy(made[r], lambda[c], row)
		}
	}
	return given
}

// RandomCovariance is the covariance matrix of the random effects, factor by factor.
func (f *Fit) RandomCovariance() *mat.SymDense {
	root, covariance := f.loadings(), mat.NewSymDense(len(f.Effects), nil)
	for _, e := range f.layout.Entries {
		covariance.SetSym(e.Column, e.Row, kernel.Dot(root[e.Row], root[e.Column]))
	}
	return covariance
}
