package multilevel

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

const residualName = "sd:residual"

// component is a row of the table "random".
type component struct {
	name     string
	factor   int
	estimate float64   // NaN for the correlation of an effect that does not vary
	gradient []float64 // with respect to θ; nil on the boundary, where there is no standard error
}

// components lists each factor's standard deviations and correlations, and then a Gaussian model's σ.
func (f *Fit) components() (all []component) {
	root, first := f.loadings(), f.model.FirstEntry()
	D := func(r, c int) float64 { return kernel.Dot(root[r], root[c]) }
	cells := slices.Clone(f.layout.Entries)
	rank := func(e laplace.Entry) int { return 2*f.Effects[e.Row].Factor + min(e.Row-e.Column, 1) }
	slices.SortStableFunc(cells, func(a, b laplace.Entry) int { return rank(a) - rank(b) })
	for _, cell := range cells {
		r, c := cell.Row, cell.Column
		scale := math.Sqrt(D(r, r) * D(c, c))
		one := component{name: f.ParameterName(cell), factor: f.Effects[r].Factor, estimate: math.Sqrt(D(r, r))}
		if r != c {
			if one.estimate = D(r, c) / scale; 1-math.Abs(one.estimate) < 1e-14 {
				one.estimate = math.Copysign(1, one.estimate)
			}
		}
		if scale > 0 && (r == c || math.Abs(one.estimate) < 1) {
			one.gradient = make([]float64, len(f.theta))
			for v, e := range f.layout.Entries {
				d := func(r, c int) float64 { return f.made[e.Row][r]*root[c][e.Column] + f.made[e.Row][c]*root[r][e.Column] }
				if one.gradient[first+v] = d(r, r) / (2 * one.estimate); r != c {
					one.gradient[first+v] = d(r, c)/scale - one.estimate*(d(r, r)/D(r, r)+d(c, c)/D(c, c))/2
				}
			}
		}
		all = append(all, one)
	}
	if f.kind == gaussian && !f.parts[laplace.Dispersion].given {
		residual := component{residualName, -1, math.Sqrt(f.phi()), make([]float64, len(f.theta))}
		residual.gradient[f.model.Start(laplace.Dispersion)] = residual.estimate / 2
		all = append(all, residual)
	}
	return all
}

// scaleName is the value that holds a constant φ; "" where there is none.
func (m *Prepared) scaleName() string {
	switch {
	case !m.hasPhi() || m.kind == gaussian || m.parts[laplace.Dispersion].given:
		return ""
	case m.kind == gamma:
		return "dispersion"
	}
	return "phi"
}

// Parameters lists the coefficients of each part, then the standard deviations and correlations, then φ.
func (f *Fit) Parameters() (ps model.Parameters) {
	for k, p := range f.parts {
		if p.given {
			ps = append(ps, f.estimates[k].Parameters(p.Names)...)
		}
	}
	for _, c := range f.components() {
		ps = append(ps, model.Parameter{Part: model.RandomPart, Name: c.name, Value: c.estimate})
	}
	if name := f.scaleName(); name != "" {
		ps = append(ps, model.Parameter{Part: model.ScalePart, Name: name, Value: f.phi()})
	}
	return ps
}

// Describe gives the model's values, its fixed and random parameters, and its warnings.
func (f *Fit) Describe() result.Content {
	var b content.Builder
	f.describeValues(&b)
	for k, p := range f.parts {
		if !p.given {
			continue
		}
		table := model.CoefficientTable(&b, &f.estimates[k], p.Names, f.ratio(k).Columns(&f.estimates[k])...)
		if f.estimates[k].EachDF != nil {
			table.Note("The degrees of freedom of the t tests and intervals are Satterthwaite's.")
		}
		model.WarnAliased(&b, p.Names, p.aliased)
	}
	title, fields := "Random effects", []result.Field{content.Real("estimate", "Estimate")}
	if len(f.Groups) == 1 {
		title += " of " + f.Groups[0].Name
	}
	if f.solution != nil {
		fields = append(fields, content.Real("se", "Std. error"))
	}
	table := b.Table("random", title, "Parameter", fields...)
	for _, c := range f.components() {
		if f.solution == nil {
			table.Add(c.name, c.estimate)
		} else if table.Add(c.name, c.estimate, f.se(c.gradient)); c.gradient == nil {
			table.Note(BoundaryNote)
		}
	}
	if len(f.Groups) > 1 {
		f.describeGroups(&b)
	}
	if f.solution != nil {
		f.warn(&b)
	}
	return b.Content()
}

// ratio says what the exponentials of a part's coefficients are.
func (f *Fit) ratio(part int) model.Ratio {
	switch {
	case part == laplace.Zero:
		return model.OddsRatio
	case part == laplace.Dispersion, f.kind == beta && f.linked != logitLink:
		return model.Ratio{}
	}
	return model.RatioOf(f.Family().Support, f.Link())
}

func (f *Fit) describeValues(b *content.Builder) {
	used := 0.0
	for _, power := range f.power {
		if power > 0 {
			used++
		}
	}
	b.Value(content.Count("n", "Rows used"), used)
	if units := len(f.rows.Grouping().Levels); units > 1 || len(f.Groups) == 1 {
		b.Value(content.Count("clusters", "Clusters"), float64(units))
	}
	label, parameters := "Restricted log-likelihood (REML)", len(f.theta)
	logLik, restricted := f.RestrictedLogLik()
	if !restricted {
		label = "Log-likelihood"
		logLik, parameters = f.LogLik()
	}
	b.Value(content.Real("loglik", label), logLik)
	b.Value(content.Real("aic", "AIC"), 2*(float64(parameters)-logLik))
	if name := f.scaleName(); name != "" {
		b.Value(content.Real(name, "Dispersion φ"), f.phi())
	}
	if f.kind != gaussian {
		b.Value(content.Count("nodes", "Quadrature nodes"), float64(f.settings.Nodes))
	}
}

func (f *Fit) describeGroups(b *content.Builder) {
	table := b.Table("groups", "Grouping factors", "Factor", content.Count("levels", "Levels"),
		content.Text("within", "Nested in"))
	for _, group := range f.Groups {
		var outer []string
		for _, other := range f.Groups {
			if other != group && frame.Nested(group, other) {
				outer = append(outer, other.Name)
			}
		}
		table.Add(group.Name, float64(len(group.Levels))).Texts["within"] = content.List(outer)
	}
}
