package sem

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// fit is a fitted or frozen model.
type fit struct {
	*state
	inverse   matrix // I⁻¹ of θ; nil if frozen
	estimates *model.Estimates

	// byRow has the columns 1, x − x̄ and r = y − E(y|x). Scores and residuals are functions of them.
	byRow          func() *design.Matrix
	scores         func() *design.Matrix
	meat, sandwich func() *mat.SymDense
}

var (
	_ model.Freezer             = (*problem)(nil)
	_ model.PairChecker         = (*problem)(nil)
	_ model.Equations           = (*fit)(nil)
	_ model.Moments             = (*fit)(nil)
	_ model.Likelihood          = (*fit)(nil)
	_ model.CovarianceStructure = (*fit)(nil)
	_ model.Robust              = (*fit)(nil)
)

func newFit(s *state, inverse matrix) *fit {
	f := &fit{state: s, inverse: inverse, estimates: &model.Estimates{DF: math.Inf(1), Frozen: inverse == nil}}
	for _, cell := range s.free {
		f.estimates.Names, f.estimates.Values = append(f.estimates.Names, cell.Name),
			append(f.estimates.Values, s.value(cell))
	}
	if inverse != nil {
		jacobian := s.jacobian()
		f.estimates.Covariance = jacobian.times(inverse, s.Parameters).dots(jacobian).sym()
	}
	f.byRow, f.meat, f.sandwich = sync.OnceValue(f.makeByRow), sync.OnceValue(f.makeMeat), sync.OnceValue(f.makeSandwich)
	f.scores = sync.OnceValue(func() *design.Matrix { return f.scoresOf(0, f.rows.Len) })
	return f
}

// Frame gives the rows.
func (f *fit) Frame() *frame.Frame { return f.rows }

// Estimates lists a parameter that a label shares under each of its names.
func (f *fit) Estimates() *model.Estimates { return f.estimates }

// LogLik is that of the outcomes given the covariates.
func (f *fit) LogLik() (value float64, parameters int) { return f.logLik(), f.Model.Parameters }

// Sandwich has the expected information as its bread. It is nil for a frozen model.
func (f *fit) Sandwich() *mat.SymDense { return f.sandwich() }

// Parameters lists the free parameters.
func (f *fit) Parameters() model.Parameters { return f.estimates.Parameters(nil) }

// Freeze needs every free parameter.
func (p *problem) Freeze(given model.Parameters) (model.Fit, error) {
	names := make([]string, len(p.free))
	for k, cell := range p.free {
		names[k] = cell.Name
	}
	values, err := given.Coefficients(model.MeanPart, names)
	if err != nil {
		return nil, err
	}
	theta := make([]float64, p.Parameters)
	for k, cell := range slices.Backward(p.free) {
		theta[cell.Parameter] = values[k]
	}
	place := p.rows.Recipe.Syntax.Pos
	for k, cell := range p.free {
		if values[k] != theta[cell.Parameter] {
			return nil, source.Errorf(place, "%s and %s share a label, but are given as %g and %g",
				p.cellOf(cell.Parameter).Name, cell.Name, theta[cell.Parameter], values[k])
		}
	}
	byIntercept := *p
	byIntercept.byMean = make([]bool, p.Equations)
	s := byIntercept.at(theta)
	if s == nil {
		return nil, source.Errorf(place,
			"the given parameters imply a covariance matrix of the outcomes that is not positive definite")
	}
	return newFit(s, nil), nil
}

// meanOf is a variable's mean given the covariates. Rows with equal covariates tie exactly.
func (f *fit) meanOf(v int) []float64 {
	mean := f.deviationOf(v)
	floats.AddConst(f.mu[v], mean)
	return mean
}

// deviationOf is Π(x − x̄) for one variable.
func (f *fit) deviationOf(v int) []float64 {
	if f.covariates() == 0 {
		return make([]float64, f.rows.Len)
	}
	return design.Dense(f.rows.Len, f.centred[f.Outcomes:]...).Mul(f.Pi[v])
}

// equationOf finds a variable that has an equation.
func (p *problem) equationOf(name source.Text) (int, error) {
	switch v := slices.Index(p.Names(), name.Value); {
	case v < 0:
		return 0, source.Unknown(name, "variable", p.Names()[:p.Equations])
	case v >= p.Equations:
		return 0, source.Errorf(name.Pos, "%s is a covariate, so it has no equation and no residual", name.Value)
	default:
		return v, nil
	}
}
