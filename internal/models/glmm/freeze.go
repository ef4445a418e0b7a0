package glmm

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Parameters lists the coefficients, then the standard deviations and correlations.
func (f *Fit) Parameters() (ps model.Parameters) {
	if rows := f.Frame(); rows.Predicted == nil {
		ps = f.estimates.Parameters(rows.Names)
	}
	for _, c := range f.components() {
		ps = append(ps, model.Parameter{Part: model.RandomPart, Name: c.name, Value: c.estimate})
	}
	return ps
}

// Freeze sets the model at given parameters. The frame's predictions, if it has any, are marginal
// means and take the place of the coefficients.
func (m *prepared) Freeze(given model.Parameters) (model.Fit, error) {
	frozen, l := *m, *m.layout
	frozen.problem = &problem{&l, m.count, m.size}
	l.effects, l.X = plainEffects(m.given), &design.Matrix{Rows: len(m.y)}
	var problems source.Problems
	var theta []float64
	if m.rows.Predicted == nil {
		var err error
		theta, err = given.Coefficients(model.MeanPart, m.rows.Names)
		problems.Add(m.rows.Recipe.Formula.Pos, err)
		l.X = l.sortedMatrix(m.rows.X)
		for column := range theta {
			frozen.columns = append(frozen.columns, column)
		}
	}
	variances, err := l.givenVariances(given)
	if problems.Add(m.rows.Random[0].Text.Pos, err); len(problems) > 0 {
		return nil, problems.Err()
	}
	theta = append(theta, variances...)
	if m.rows.Predicted != nil {
		if l.offset, err = frozen.invertPredictions(frozen.at(theta)); err != nil {
			return nil, err
		}
	}
	f := frozen.frozenAt(theta)
	for j := range f.state.eta {
		if reach := f.state.eta[j] + f.state.variance(j); math.IsNaN(reach-reach) ||
			m.density == poisson && reach > largestEta {
			return nil, source.Errorf(m.rows.Recipe.Formula.Pos, "the given parameters predict an infinite mean in row %d",
				m.rows.Number(l.frameRow(j)))
		}
	}
	return f, nil
}

func (m *prepared) frozenAt(theta []float64) *Fit {
	f := &Fit{model: m, state: m.at(theta)}
	f.name(theta[:m.X.Cols:m.X.Cols])
	f.estimates.Frozen = true
	f.margins = sync.OnceValue(f.integrateMargins)
	f.logLik = sync.OnceValue(func() float64 {
		at, err := m.evaluate(context.Background(), theta, hermite(m.nodes, m.q), nil, false)
		if err != nil {
			return math.NaN()
		}
		return at.loglik + m.constant()
	})
	return f
}

// givenVariances gives the parameters after the coefficients. A null correlation counts as 0.
func (l *layout) givenVariances(given model.Parameters) ([]float64, error) {
	var names []string
	for _, e := range l.entries {
		names = append(names, l.parameterName(e))
	}
	values := map[string]float64{}
	if l.density == gaussian {
		names = append(names, "sd:residual")
		if dispersion, found := given.Lookup(model.ScalePart, "dispersion"); found {
			values["sd:residual"] = math.Sqrt(dispersion)
		}
	}
	var problems source.Problems
	for _, p := range given.Of(model.RandomPart) {
		if at := slices.IndexFunc(names, func(name string) bool { return sameParameter(name, p.Name) }); at >= 0 {
			values[names[at]] = p.Value
		} else {
			problems.Addf(source.Pos{}, "the model has no parameter %q%s", p.Name, source.Hint(p.Name, names))
		}
	}
	for _, name := range names {
		value, found := values[name]
		switch correlation := strings.HasPrefix(name, "cor:"); {
		case !found:
			problems.Addf(source.Pos{}, `a frozen mixed model needs %s, as in parameters: {%q: 0.5}`, name, name)
		case correlation && math.IsNaN(value):
			values[name] = 0
		case correlation && math.Abs(value) > 1:
			problems.Addf(source.Pos{}, "%s is %g, but a correlation lies between -1 and 1", name, value)
		case !correlation && !(value >= 0), name == "sd:residual" && value == 0:
			problems.Addf(source.Pos{}, "%s is %g, but a standard deviation must be above 0", name, value)
		}
	}
	var correlation square
	for v, e := range l.entries {
		if correlation[e.row][e.column] = 1; e.row != e.column {
			correlation[e.row][e.column] = values[names[v]]
		}
	}
	lower := correlation.cholesky(l.q)
	rebuilt := lower.outer()
	var theta []float64
	for _, e := range l.entries {
		if len(problems) == 0 && math.Abs(rebuilt[e.row][e.column]-correlation[e.row][e.column]) > 1e-6 {
			problems.Addf(source.Pos{},
				"the given correlations contradict each other: their matrix is not positive semi-definite")
		}
		theta = append(theta, values[l.parameterName(entry{e.row, e.row})]*lower[e.row][e.column])
	}
	if l.density == gaussian {
		theta = append(theta, math.Log(values["sd:residual"]))
	}
	return theta, problems.Err()
}

// sameParameter ignores spaces, and the order of a correlation's two names.
func sameParameter(a, b string) bool {
	parts := func(name string) []string {
		kind, rest, _ := strings.Cut(strings.ReplaceAll(name, " ", ""), ":")
		return append(slices.Sorted(strings.SplitSeq(rest, ",")), kind)
	}
	return slices.Equal(parts(a), parts(b))
}

// invertPredictions finds the linear predictors, by sorted row, whose marginal means are the frame's predictions.
func (m *prepared) invertPredictions(s *state) ([]float64, error) {
	for row, mean := range m.rows.Predicted {
		if !m.family.Allows(mean, 1-mean) {
			return nil, source.Errorf(m.rows.Recipe.Predicted.Pos,
				"the predicted mean is %.6g in row %d, which the %s family does not allow",
				mean, m.rows.Number(row), m.family.Name)
		}
	}
	etas := make([]float64, len(s.eta))
	parallel.Spans(len(etas), func(lo, hi int) {
		for j := lo; j < hi; j++ {
			// On the scale of the link the marginal mean is nearly linear in η, so Newton's method is safe.
			target := m.link.Eta(m.rows.Predicted[m.frameRow(j)])
			etas[j] = target
			for range 50 {
				at := m.marginalAt(etas[j], s.variance(j))
				linked := m.link.Eta(at.mean)
				step := (target - linked) * m.link.Slope(linked) / at.byEta
				if !(math.Abs(step) > 1e-10) || math.IsInf(step, 0) {
					break
				}
				etas[j] += step
			}
		}
	})
	return etas, nil
}
