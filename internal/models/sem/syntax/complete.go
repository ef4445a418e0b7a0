package syntax

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// completion turns the relations as written into a Model.
type completion struct {
	*parser
	model *Model

	latents, indicators, responses, predictors []string
	index                                      map[string]int
	taken                                      map[[3]int]int // a cell's index by its matrix, row and column
}

// names lists one side of the relations with any of the operators, once each.
func (c *completion) names(side func(relation) token, operators ...string) []string {
	var names []string
	for _, r := range c.relations {
		if name := side(r).text; slices.Contains(operators, r.operator) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func left(r relation) token  { return r.left }
func right(r relation) token { return r.right }

// without lists the names that are in none of the lists, once each.
func without(names []string, lists ...[]string) []string {
	var rest []string
	excluded := slices.Concat(lists...)
	for _, name := range names {
		if !slices.Contains(excluded, name) && !slices.Contains(rest, name) {
			rest = append(rest, name)
		}
	}
	return rest
}

// sortVariables classifies the variables as lavaan does. A covariate appears only on the right of ~.
func (c *completion) sortVariables() {
	c.latents, c.indicators = c.names(left, measuredBy), c.names(right, measuredBy)
	c.responses, c.predictors = c.names(left, regressedOn), c.names(right, regressedOn)
	described := slices.Concat(c.names(left, covariesBy), c.names(right, covariesBy), c.names(left, hasMean))
	covariates := without(c.predictors, c.latents, c.indicators, c.responses, described)
	outcomes := without(slices.Concat(c.indicators, c.responses, c.predictors, described), c.latents, covariates)
	all := slices.Concat(outcomes, c.latents, covariates)
	switch {
	case len(all) > maxVariables:
		c.fail(token{}, "a model can have up to %d variables, and this has %d", maxVariables, len(all))
	case len(outcomes) == 0:
		c.fail(token{}, "the model has no observed outcome")
	}
	m := c.model
	m.Outcomes, m.Equations, m.Variables = len(outcomes), len(outcomes)+len(c.latents), make([]Variable, len(all))
	c.index = map[string]int{}
	for v, name := range all {
		c.index[name] = v
	}
	for _, r := range c.relations {
		for _, t := range []token{r.left, r.right} {
			if v, named := c.index[t.text]; named && !m.Variables[v].Name.Given() {
				m.Variables[v] = Variable{c.place(t), c.expression(t)}
			}
		}
	}
}

func (c *completion) expression(t token) string {
	switch {
	case c.model.IsLatent(c.index[t.text]):
		return ""
	case t.parts == nil:
		return formula.Quote(t.text)
	}
	for _, part := range t.parts {
		if v, named := c.index[part]; named && v < c.model.Equations {
			c.fail(t, "only covariates can be multiplied, and %s has an equation of its own", part)
		}
	}
	return formula.Quote(t.parts[0]) + " * " + formula.Quote(t.parts[1])
}

// add adds a free cell, unless its place is taken. It gives the index of the cell in that place.
func (c *completion) add(kind Kind, to, from int) (at int, added bool) {
	m := c.model
	cell := Cell{Kind: kind, To: to, From: from, Pos: m.Variables[to].Name.Pos}
	switch kind {
	case Loading:
		cell.Name = m.Name(from) + measuredBy + m.Name(to)
	case Regression:
		cell.Name = m.Name(to) + regressedOn + m.Name(from)
	case Intercept:
		cell.Name = m.Name(to) + hasMean
	case Covariance:
		if m.IsLatent(to) == m.IsLatent(from) && to > from || !m.IsLatent(to) && m.IsLatent(from) {
			return c.add(kind, from, to) // lavaan names the earlier first, and latent before observed
		}
		cell.Name = m.Name(to) + covariesBy + m.Name(from)
	}
	if at, taken := c.taken[cell.Place()]; taken {
		return at, false
	}
	c.taken[cell.Place()], m.Cells = len(m.Cells), append(m.Cells, cell)
	return len(m.Cells) - 1, true
}

// addStated adds a cell for each relation, in the same order.
func (c *completion) addStated() {
	c.taken = map[[3]int]int{}
	scaled := map[int]bool{}
	for _, r := range c.relations {
		kind, to, from := Regression, c.index[r.left.text], c.index[r.right.text]
		switch r.operator {
		case measuredBy:
			kind, to, from = Loading, from, to
		case covariesBy:
			kind = Covariance
		case hasMean:
			kind, from = Intercept, to
		}
		at, added := c.add(kind, to, from)
		cell := &c.model.Cells[at]
		switch {
		case !added:
			c.fail(r.right, "%s is in the model already", cell.Name)
		case cell.IsPath() && to == from:
			c.fail(r.right, "%s cannot predict itself", r.left.text)
		case r.fixed != nil:
			cell.Parameter, cell.Value = Fixed, *r.fixed
		case kind == Loading && !scaled[from] && !r.freed:
			cell.Parameter, cell.Value = Fixed, *cmp.Or(r.start, new(1.0))
		}
		scaled[from] = scaled[from] || kind == Loading
		cell.Label, cell.Start, cell.Stated = r.label, r.start, true
	}
}

func (c *completion) addDefaults(defaults Defaults) {
	m := c.model
	addOne := func(kind Kind, v int, zero bool) {
		if at, added := c.add(kind, v, v); added && zero {
			m.Cells[at].Parameter = Fixed
		}
	}
	for v := range m.Equations {
		addOne(Covariance, v, c.isSoleIndicator(v))
	}
	exogenous := without(c.latents, c.indicators, c.responses)
	final := without(slices.Concat(c.latents, m.Names()[:m.Outcomes]), c.indicators, c.predictors,
		without(m.Names(), c.responses))
	for _, set := range [][]string{exogenous, final} {
		for k, a := range set {
			for _, b := range set[k+1:] {
				c.add(Covariance, c.index[a], c.index[b])
			}
		}
	}
	for v := range m.Equations {
		addOne(Intercept, v, m.IsLatent(v) != (defaults == Growth))
	}
}

// isSoleIndicator reports whether v measures one latent variable, which has no other indicator.
func (c *completion) isSoleIndicator(v int) bool {
	loadings := slices.DeleteFunc(slices.Clone(c.model.Cells[:len(c.relations)]), func(cell Cell) bool {
		return cell.Kind != Loading
	})
	own := slices.IndexFunc(loadings, func(cell Cell) bool { return cell.To == v })
	return own >= 0 && !slices.ContainsFunc(loadings, func(cell Cell) bool {
		return cell.To == v != (cell.From == loadings[own].From)
	})
}

// numberParameters joins cells by their labels. Where one of a set is fixed, all are.
func (c *completion) numberParameters() {
	m := c.model
	keys := make([]string, len(m.Cells))
	for k, cell := range m.Cells {
		keys[k] = cmp.Or(cell.Label, cell.Name)
	}
	c.joinEquals(keys)
	fixed, numbers := map[string]float64{}, map[string]int{}
	for k, cell := range m.Cells {
		if cell.Parameter != Fixed {
			continue
		}
		if value, seen := fixed[keys[k]]; seen && value != cell.Value {
			panic(source.Errorf(cell.Pos, "the label %s is on parameters fixed at %g and at %g", keys[k], value, cell.Value))
		}
		fixed[keys[k]] = cell.Value
	}
	for k, key := range keys {
		if value, isFixed := fixed[key]; isFixed {
			m.Cells[k].Parameter, m.Cells[k].Value = Fixed, value
			continue
		}
		if _, numbered := numbers[key]; !numbered {
			numbers[key] = len(numbers)
		}
		m.Cells[k].Parameter = numbers[key]
	}
	switch m.Parameters = len(numbers); {
	case m.Parameters == 0:
		c.fail(token{}, "the model has no free parameter")
	case m.Parameters > maxParameters || len(m.Cells) > 2*maxRelations:
		c.fail(token{}, "a model can have up to %d free parameters, and this has %d", maxParameters, m.Parameters)
	}
}

// joinEquals applies equal("name"), which names a cell or a label.
func (c *completion) joinEquals(keys []string) {
	for k, r := range c.relations {
		if r.equal == nil {
			continue
		}
		name := strings.ReplaceAll(r.equal.text, " ", "")
		other := slices.IndexFunc(c.model.Cells, func(cell Cell) bool { return cell.Name == name || cell.Label == name })
		if other < 0 {
			c.fail(*r.equal, "unknown parameter %q%s", name, source.Hint(name, keys))
		}
		old := keys[k]
		for j := range keys {
			if keys[j] == old {
				keys[j] = keys[other]
			}
		}
	}
}
