// Package multilevel fits the mixed models that need a sparse factor or a third derivative: those with several
// grouping factors or more than three effects, those fitted by REML, and those with a dispersion parameter beyond
// the Gaussian's or with a part for the zeros. Package laplace does the arithmetic. Slices by row follow the frame.
package multilevel

import (
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Settings are a mixed model's keys, already checked against each other.
type Settings struct {
	Family string
	Link   family.Link
	// Hurdle says that the frame's part for the zeros is a hurdle, and not zero inflation.
	Hurdle, REML bool
	// Nodes is the quadrature's, in each dimension, and MostNodes the most allowed.
	Nodes, MostNodes int
	Start            []float64 // for the frame's columns, or nil
}

// Prepared is a model with its data.
type Prepared struct {
	*Random
	*response
	rows     *frame.Frame
	settings Settings
	weights  []float64 // as Response gives them
	parts    [3]part   // by laplace.Mean, Zero and Dispersion

	layout *laplace.Design // in working columns
	made   [][]float64     // those in terms of the formula's
}

// part is the design of one linear predictor.
type part struct {
	name model.Part
	frame.Design
	given            bool          // by a formula of its own
	basis            *design.Basis // nil for a frozen model
	columns, aliased []int
}

// Prepare checks the rows against the model, without fitting.
func Prepare(rows *frame.Frame, random *Random, s Settings) (*Prepared, error) {
	m := &Prepared{Random: random, rows: rows, settings: s}
	l := law{kind: kinds[s.Family], linked: linkKinds[s.Link]}
	m.parts[laplace.Mean] = part{name: model.MeanPart, Design: rows.Design, given: true}
	for k, name := range map[int]model.Part{laplace.Zero: model.ZeroPart, laplace.Dispersion: model.DispersionPart} {
		m.parts[k] = part{name: name, Design: frame.Design{X: &design.Matrix{Rows: rows.Len}}}
		if own := rows.Part(string(name)); own != nil {
			m.parts[k].Design, m.parts[k].given = own.Design, true
		}
	}
	if p := &m.parts[laplace.Dispersion]; l.hasPhi() && !p.given {
		p.Design = frame.Design{X: design.Dense(rows.Len, nil), Names: []string{"(Intercept)"}, Intercept: true}
	}
	if m.parts[laplace.Zero].given {
		if l.zeros = inflated; s.Hurdle {
			l.zeros = hurdle
		}
	}
	if err := m.readResponse(l); err != nil {
		return nil, err
	}
	working, made := random.Effects, identity(len(random.Effects))
	var err error
	if !rows.Recipe.KeepLevels { // at given parameters nothing is estimated, so any rows will do
		if err = m.checkIdentified(); err == nil {
			working, made, err = random.Conditioned()
		}
	}
	if m.made = made; err == nil {
		m.layout, err = random.design(rows.Len, working)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// readResponse also divides the weights between size and power. As in lme4, a Gaussian weight is a precision and a
// binomial one the trials, and as in a GLM a Poisson one is the exposure of a rate. Other weights multiply the
// log-likelihood, as in glmmTMB.
func (m *Prepared) readResponse(l law) error {
	read, _ := family.Named("gaussian")
	switch {
	case l.kind == binomial:
		read, _ = family.Named("binomial")
	case l.counts():
		read, _ = family.Named("poisson")
	}
	read.Name = m.settings.Family
	y, weights, err := family.Response(m.rows, read)
	if err != nil {
		return err
	}
	rates := l.counts() && slices.ContainsFunc(y, func(y float64) bool { return !family.IsWhole(y) })
	size, power := slices.Repeat([]float64{1}, len(y)), slices.Repeat([]float64{1}, len(y))
	switch {
	case m.rows.ResponseCall == "cbind":
		copy(power, m.rows.Weights)
		for j := range size {
			if size[j] = weights[j] / power[j]; size[j] == 0 {
				power[j] = 0
			}
		}
	case l.kind == binomial, l.kind == poisson && rates, l.kind == gaussian && !m.parts[laplace.Dispersion].given:
		copy(size, weights)
	default:
		copy(power, weights)
	}
	m.weights, m.response = weights, newResponse(l, y, size, power)
	return m.checkResponse()
}

func (m *Prepared) checkResponse() error {
	name := m.rows.ResponseName
	for row, y := range m.y {
		var need string
		switch allowed := y == 0 && m.zeros != noZeros; {
		case m.kind == gamma && !(y > 0) && !allowed:
			need = "a response above 0; hurdle allows zeros"
		case m.kind == beta && !(y > 0 && y < 1) && !allowed:
			need = "a response strictly between 0 and 1; hurdle allows zeros"
		case m.counts() && m.kind != poisson && !family.IsWhole(y):
			need = "whole counts in a mixed model; give the exposure as offset(log(exposure))"
		default:
			continue
		}
		return source.Errorf(name.Pos, "%s is %.8g in row %d: the %s family needs %s", name.Value, y, m.rows.Number(row),
			m.settings.Family, need)
	}
	if m.zeros == hurdle && m.binary() {
		return source.Errorf(name.Pos, "%s is binary, so a hurdle leaves nothing for the mean to describe: leave it out",
			name.Value)
	}
	if m.zeros != noZeros && !m.rows.Recipe.KeepLevels && !slices.Contains(m.y, 0) {
		return source.Errorf(name.Pos, "%s is never 0, so the model has no zeros to describe: leave out zero or hurdle",
			name.Value)
	}
	return nil
}

// About names the family, link and method.
func (m *Prepared) About() model.About {
	about := model.About{Family: m.settings.Family, Link: m.settings.Link.String(), Method: "maximum likelihood"}
	switch {
	case m.settings.REML:
		about.Method = "restricted maximum likelihood (REML)"
	case m.kind == gaussian:
	case m.settings.Nodes == 1:
		about.Method += ", Laplace's approximation"
	default:
		about.Method += fmt.Sprintf(", adaptive quadrature with %d nodes", m.settings.Nodes)
	}
	return about
}

// withColumns is the model on some columns of a part's design, of which it drops the aliased.
func (m *Prepared) withColumns(k int, columns []int) *Prepared {
	narrow := *m
	p := &narrow.parts[k]
	weights := m.power
	if k != laplace.Zero && m.zeros != noZeros && (m.zeros == hurdle || !m.discrete()) {
		weights = slices.Clone(weights) // the zeros say nothing of this part
		for j, y := range m.y {
			if y == 0 {
				weights[j] = 0
			}
		}
	}
	p.basis = design.Condition(p.X.Select(columns), weights)
	p.columns, p.aliased = nil, slices.Clone(p.aliased)
	for _, at := range p.basis.Kept {
		p.columns = append(p.columns, columns[at])
	}
	for _, at := range p.basis.Aliased {
		p.aliased = append(p.aliased, columns[at])
	}
	return &narrow
}

func (m *Prepared) withResponse(y, power []float64) *Prepared {
	other := *m
	other.response = newResponse(m.law, y, m.size, power)
	return &other
}

// likelihood is the model in working columns; a frozen one keeps the formula's.
func (m *Prepared) likelihood() *laplace.Model {
	l := &laplace.Model{
		Design: m.layout, Density: m.response, Gaussian: m.kind == gaussian, REML: m.settings.REML,
		Joint:    m.parts[laplace.Dispersion].given && !m.settings.REML, // as in glmmTMB
		HasScale: m.parts[laplace.Dispersion].Intercept,
	}
	for k, p := range m.parts {
		if l.Parts[k] = (laplace.Part{X: p.X, Offset: p.Offset}); p.basis != nil {
			l.Parts[k].X = p.basis.X
		}
	}
	for _, power := range m.power {
		l.Used += power
	}
	if m.settings.Nodes > 1 && !l.Gaussian && len(m.Effects) > 0 {
		l.Rule = laplace.Hermite(m.settings.Nodes, len(m.Effects))
	}
	return l
}
