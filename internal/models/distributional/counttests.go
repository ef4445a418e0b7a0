package distributional

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// ZeroKey implements model.Distributional.
func (f *Fit) ZeroKey() string { return [...]string{inflated: "zero", hurdle: "hurdle"}[f.model.zeros] }

// ZeroEstimation implements model.Distributional. The derivative of P(0) is P(0) times the score at y = 0.
func (f *Fit) ZeroEstimation() (variance float64, byRow []float64) {
	if f.Frozen() {
		return 0, nil
	}
	n, atZero := len(f.model.y), f.model.density
	atZero.y = make([]float64, n)
	slopes := make([][]float64, len(f.Predictors()))
	for k := range slopes {
		slopes[k] = make([]float64, n)
	}
	atZero.eachRow(f.Predictors(), func(row int, eta []float64, _ *state) {
		var d likelihood.Derivatives
		probability := math.Exp(atZero.LogLik(row, eta, &d))
		for k := range slopes {
			slopes[k][row] = probability * d.First[k]
		}
	})
	return f.Estimation(slopes)
}

// TestZeroColumns implements model.Distributional. It is a score test, and a small p is confirmed by the likelihood
// ratio, keeping the larger. With clusters or weights the score test is robust, and stands alone.
func (f *Fit) TestZeroColumns(ctx context.Context, Z *design.Matrix) (model.Test, error) {
	const confirmBelow = 0.01
	z := f.model.zeroIndex()
	if f.Frozen() {
		return model.Test{}, model.ErrFrozen
	}
	if f.EstimatesOf(z).Infinite != nil {
		return model.Test{}, errZerosOnBoundary
	}
	if Z = f.NewColumns(z, Z); Z.Cols == 0 {
		return model.Test{P: math.NaN()}, nil
	}
	t := model.Test{DF: float64(Z.Cols)}
	score, robust := f.ScoreTests(z, Z)
	isRobust := f.Frame().Cluster != nil || f.Frame().Weights != nil
	if t.Statistic = score; isRobust {
		t.Statistic = robust
	}
	// The statistic is about ΣΔ²/(P(1 − P)) for changes Δ in P(0), which gives the effect without a refit.
	before := f.distribution().(*counts)
	for _, c := range before.rows {
		t.Effect -= math.Exp(c.logZero) * math.Expm1(c.logZero)
	}
	t.Effect = math.Sqrt(t.Statistic*t.Effect) / float64(len(before.rows))
	// Far from the truth the observed information need not be positive, and then the likelihood ratio decides.
	if t.P = dist.ChiSquareTail(t.Statistic, t.DF); t.P > confirmBelow || isRobust && math.IsNaN(t.P) {
		return t, nil
	}
	larger, err := f.Extend(ctx, z, Z)
	if err != nil { // as where the columns separate the zeros; the score test then stands
		return t, ctx.Err()
	}
	if lr := max(2*(logLik(larger)-logLik(f.Fit)), 0); !isRobust && !(t.Statistic < lr) {
		t.Statistic, t.P = lr, dist.ChiSquareTail(lr, t.DF)
	}
	after, squares := f.model.distributionAt(larger.Predictors()).(*counts), 0.0
	for row := range before.rows {
		change := math.Exp(after.rows[row].logZero) - math.Exp(before.rows[row].logZero)
		squares += change * change
	}
	t.Effect = math.Sqrt(squares / float64(len(before.rows)))
	return t, nil
}

// TestPoisson implements model.Distributional. Too much variation is tested by the likelihood ratio against the
// negative binomial, with half of χ²₁ since φ = 0 is on the boundary. Too little is tested by Pearson's statistic,
// whose variance is taken at known parameters, which is conservative. P is twice the smaller, and the statistic is in
// standard deviations.
func (f *Fit) TestPoisson(ctx context.Context) (model.Test, error) {
	if _, err := f.Predictive(); err != nil {
		return model.Test{}, err
	}
	terms, variance := f.dispersionTerms()
	_, parameters := f.LogLik()
	n, mean := float64(len(terms)), kernel.Sum(terms)/float64(len(terms))
	if n <= float64(parameters) {
		return model.Test{}, errSaturated
	}
	of, clusters := model.Units(f)
	designEffect := model.DesignEffect(of, clusters, func(row int) float64 { return terms[row] - mean })
	t := model.Test{Statistic: (n*mean + float64(parameters)) / math.Sqrt(variance*designEffect)}
	t.Effect = n*(mean+1)/(n-float64(parameters)) - 1
	lr, phi, err := f.againstNegativeBinomial(ctx)
	if err != nil {
		return t, err
	}
	if over := math.Sqrt(lr / designEffect); over > -t.Statistic {
		// The count's own dispersion is 1 + φμ, which zeros dilute in Pearson's statistic.
		t.Statistic = over
		t.Effect = max(t.Effect, phi*kernel.Sum(f.means())/n)
	}
	t.P = dist.NormalTwoSided(t.Statistic)
	return t, nil
}

// means gives each row's μ.
func (f *Fit) means() []float64 {
	means := slices.Clone(f.LinearPredictor())
	for row, eta := range means {
		means[row] = f.MeanAt(eta)
	}
	return means
}

// dispersionTerms gives each row's (y − E y)²/var y − 1 under a Poisson model, and the variance of their sum.
func (f *Fit) dispersionTerms() (terms []float64, variance float64) {
	moments, rows := f.moments(), f.distribution().(*counts).rows
	terms = make([]float64, len(rows))
	for row, c := range rows {
		mean, v := moments.mean[row], moments.variance[row]
		if !(v > 1e-6) { // a row that is fitted exactly says nothing
			continue
		}
		terms[row] = (f.model.y[row]-mean)*(f.model.y[row]-mean)/v - 1
		// The distribution is the Poisson's times a factor, with the remaining probability at 0.
		factor, gap := math.Exp(c.logFactor), c.mu-mean
		fourth := factor*(c.mu*(1+3*c.mu+gap*(4+6*gap))+math.Pow(gap, 4)) + (1-factor)*math.Pow(mean, 4)
		variance += max(fourth/(v*v)-1, 0)
	}
	return terms, variance
}

// againstNegativeBinomial fits φ, and gives twice the gain in log-likelihood. A frozen model keeps its coefficients.
func (f *Fit) againstNegativeBinomial(ctx context.Context) (lr, phi float64, err error) {
	m := *f.model
	m.family = &negativeBinomial
	l, own := m.likelihood(), f.Coefficients()
	own = slices.Insert(own, dispersionIndex, []float64{math.Log(0.3)})
	for k := range l.Blocks {
		l.Blocks[k].Start = own[k]
	}
	if f.Frozen() {
		for k, eta := range slices.Insert(slices.Clone(f.Predictors()), dispersionIndex, nil) {
			if k != dispersionIndex {
				l.Blocks[k], l.Predictors[k] = likelihood.Block{}, likelihood.Predictor{
					Block: k, X: design.Dense(len(eta)), Offset: eta,
				}
			}
		}
	}
	wider, err := l.Fit(ctx)
	if ctx.Err() != nil {
		return 0, 0, ctx.Err()
	} else if err != nil {
		return 0, 0, errNoNegativeBinomial
	}
	return max(2*(logLik(wider)-logLik(f.Fit)), 0), math.Exp(wider.EstimatesOf(dispersionIndex).Values[0]), nil
}
