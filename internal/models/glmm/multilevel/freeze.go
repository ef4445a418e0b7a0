package multilevel

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Freeze sets the model at given parameters. The frame's predictions, if it has any, are marginal
// means and take the place of the mean's coefficients.
func (m *Prepared) Freeze(given model.Parameters) (model.Fit, error) {
	frozen, layout, place := *m, *m.layout, m.rows.Recipe.Formula.Pos
	layout.Effects = m.Effects
	frozen.layout, frozen.made, frozen.settings.REML = &layout, identity(len(m.Effects)), false
	if m.rows.Predicted != nil {
		frozen.parts[laplace.Mean] = part{Design: frame.Design{X: &design.Matrix{Rows: m.rows.Len}}}
	}
	var problems source.Problems
	var theta []float64
	for k := range frozen.parts {
		p := &frozen.parts[k]
		for column := range p.X.Cols {
			p.columns = append(p.columns, column)
		}
		if p.given {
			values, err := given.Coefficients(p.name, p.Names)
			problems.Add(place, err)
			theta = append(theta, values...)
		}
	}
	gaussianScale := m.kind == gaussian && !m.parts[laplace.Dispersion].given
	entries, sigma, err := m.GivenVariances(given, gaussianScale)
	if problems.Add(m.places[0], err); gaussianScale {
		theta = append(theta, 2*math.Log(sigma))
	} else if name := m.scaleName(); name != "" {
		phi, _ := given.Lookup(model.ScalePart, name)
		if !(phi > 0) {
			problems.Addf(place, "a frozen %s model needs a %s above 0, as in parameters: {%[2]s: 0.5}", m.settings.Family, name)
		}
		theta = append(theta, math.Log(phi))
	}
	if len(problems) > 0 {
		return nil, problems.Err()
	}
	theta = append(theta, entries...)
	if m.rows.Predicted != nil {
		if frozen.parts[laplace.Mean].Offset, err = frozen.at(frozen.likelihood(), theta).invertPredictions(); err != nil {
			return nil, err
		}
	}
	f := frozen.at(frozen.likelihood(), theta)
	for row, mean := range f.Fitted() {
		if !kernel.Finite(mean) || m.kind == gamma && mean < 0 {
			return nil, source.Errorf(place, "the given parameters predict a mean of %g in row %d", mean, m.rows.Number(row))
		}
	}
	return f, nil
}

// GivenVariances reads the entries of Λ in the formula's columns, and with residual a Gaussian model's σ.
// A null correlation counts as 0.
func (r *Random) GivenVariances(given model.Parameters, residual bool) (lambda []float64, sigma float64, err error) {
	entries := laplace.EntriesOf(r.Effects)
	var names []string
	for _, e := range entries {
		names = append(names, r.ParameterName(e))
	}
	values := map[string]float64{}
	if residual {
		names = append(names, residualName)
		if dispersion, found := given.Lookup(model.ScalePart, "dispersion"); found {
			values[residualName] = math.Sqrt(dispersion)
		}
	}
	problems := readVariances(given, names, values)
	correlation := mat.NewSymDense(len(r.Effects), nil)
	for v, e := range entries {
		if correlation.SetSym(e.Column, e.Row, 1); e.Row != e.Column {
			correlation.SetSym(e.Column, e.Row, values[names[v]])
		}
	}
	lower := cholesky.Factorize(correlation, nil, 1e-15)
	for _, e := range entries {
		rebuilt := kernel.Dot(lower[e.Column], lower[e.Row])
		if len(problems) == 0 && math.Abs(rebuilt-correlation.At(e.Row, e.Column)) > 1e-6 {
			problems.Addf(source.Pos{},
				"the given correlations contradict each other: their matrix is not positive semi-definite")
		}
		lambda = append(lambda, values[r.ParameterName(laplace.Entry{Row: e.Row, Column: e.Row})]*lower[e.Row][e.Column])
	}
	return lambda, values[residualName], problems.Err()
}

// readVariances puts the named parameters in values, and checks their ranges.
func readVariances(given model.Parameters, names []string, values map[string]float64) (problems source.Problems) {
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
		case !correlation && !(value >= 0), name == residualName && value == 0:
			problems.Addf(source.Pos{}, "%s is %g, but a standard deviation must be above 0", name, value)
		}
	}
	return problems
}

// sameParameter ignores spaces, and the order of a correlation's two names.
func sameParameter(a, b string) bool {
	parts := func(name string) []string {
		kind, rest, _ := strings.Cut(strings.ReplaceAll(name, " ", ""), ":")
		rest, group, _ := strings.Cut(rest, "|")
		return append(slices.Sorted(strings.SplitSeq(rest, ",")), kind, group)
	}
	return slices.Equal(parts(a), parts(b))
}

// invertPredictions finds the linear predictors whose marginal means are the frame's predictions.
func (f *Fit) invertPredictions() ([]float64, error) {
	link, etas, variances := f.Link(), make([]float64, f.rows.Len), f.effectVariances()
	misses := make([]float64, len(etas))
	parallel.Spans(len(etas), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			// On the scale of the link the marginal mean is nearly linear in η, so the secant method is safe.
			target, slope := link.Eta(f.rows.Predicted[row]), 1.0
			miss := func(eta float64) float64 {
				mean, _, _ := f.marginalAt(row, eta, variances[row])
				return (link.Eta(mean) - target) / (1 + math.Abs(target))
			}
			etas[row], misses[row] = target, miss(target)
			for steps := 0; steps < 50 && math.Abs(misses[row]) > 1e-11; steps++ {
				step := -misses[row] / slope
				next := miss(etas[row] + step)
				etas[row], misses[row], slope = etas[row]+step, next, (next-misses[row])/step
			}
		}
	})
	if row := slices.IndexFunc(misses, func(miss float64) bool { return !(math.Abs(miss) < 1e-6) }); row >= 0 {
		return nil, source.Errorf(f.rows.Recipe.Predicted.Pos,
			"the predicted mean is %.6g in row %d, which the %s family does not allow",
			f.rows.Predicted[row], f.rows.Number(row), f.settings.Family)
	}
	return etas, nil
}
