package sem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// problem is a model with its data.
type problem struct {
	*syntax.Model
	rows *frame.Frame
	// free lists the cells that have a parameter.
	free []syntax.Cell
	// byMean marks the variables whose intercept's parameter is their mean.
	byMean []bool

	// centred, means and covariance (with divisor n) list the outcomes first, then the covariates.
	centred    [][]float64
	means      []float64
	covariance matrix

	proxies []proxy   // by variable
	scale   []float64 // by variable: roughly its standard deviation
}

func newProblem(m *syntax.Model, rows *frame.Frame) (*problem, error) {
	p := &problem{Model: m, rows: rows, byMean: make([]bool, m.Equations)}
	uses := make([]int, m.Parameters)
	for _, cell := range m.Cells {
		if cell.Parameter != syntax.Fixed {
			p.free = append(p.free, cell)
			uses[cell.Parameter]++
		}
	}
	for _, cell := range p.free {
		if cell.Kind == syntax.Intercept && uses[cell.Parameter] == 1 {
			p.byMean[cell.To] = true
		}
	}
	if err := p.readColumns(); err != nil {
		return nil, err
	}
	p.covariance = rowsOf(design.Dense(rows.Len, p.centred...).Gram(nil))
	for _, row := range p.covariance {
		floats.Scale(1/p.n(), row)
	}
	p.findProxies()
	return p, nil
}

func (p *problem) n() float64 { return float64(p.rows.Len) }

func (p *problem) covariates() int { return len(p.Variables) - p.Equations }

// covariateCovariance is Sxx.
func (p *problem) covariateCovariance() matrix {
	return p.covariance.block(p.Outcomes, len(p.covariance), p.Outcomes, len(p.covariance))
}

// About names the method.
func (p *problem) About() model.About { return model.About{Method: "normal maximum likelihood"} }

func (p *problem) readColumns() error {
	var problems source.Problems
	for v := p.Outcomes; v < p.Equations; v++ {
		if name := p.Variables[v].Name; slices.Contains(p.rows.Data.Header, name.Value) ||
			p.rows.Data.Column(name.Value) != nil {
			problems.Addf(name.Pos, "%s is a column of the data, so it cannot name a latent variable", name.Value)
		}
	}
	for k, v := range p.Observed() {
		column, name := p.rows.Variables[k], p.Variables[v].Name
		switch {
		case column.Kind != table.Text:
		case v < p.Outcomes:
			problems.Addf(name.Pos, "%s is text%s, but an outcome must be a number", name.Value, formula.Example(column))
			continue
		case len(column.Levels) > 2:
			problems.Addf(name.Pos,
				`%s has %d levels, and a text covariate can have two; derive a 0/1 column for each level but one, such as %s == %q`,
				name.Value, len(column.Levels), formula.Quote(name.Value), column.Levels[1])
			continue
		}
		values := slices.Clone(numbersOf(column))
		mean := values[0]
		if slices.Min(values) < slices.Max(values) {
			mean = floats.SumCompensated(values) / p.n()
		}
		floats.AddConst(-mean, values)
		p.centred, p.means = append(p.centred, values), append(p.means, mean)
	}
	return problems.Err()
}

// numbersOf codes a factor from 1, as lavaan does.
func numbersOf(column *table.Column) []float64 {
	values := column.Values
	for _, code := range column.Codes {
		values = append(values, float64(code+1))
	}
	return values
}

// checkSample requires the observed covariance matrix to be positive definite.
func (p *problem) checkSample() error {
	observed, place := p.Observed(), p.rows.Recipe.Syntax.Pos
	if p.rows.Len <= len(observed) {
		return source.Errorf(place, "%s cannot carry a model of %d observed variables; it needs at least %d",
			content.Plural(p.rows.Len, "row"), len(observed), len(observed)+1)
	}
	var problems source.Problems
	for k, v := range observed {
		switch name, variance := p.Variables[v].Name, p.covariance[k][k]; {
		case slices.Max(p.centred[k]) == slices.Min(p.centred[k]):
			problems.Addf(name.Pos, "%s is constant (%s in every row used), so %s cannot be estimated; take it out of the model",
				name.Value, p.rows.Variables[k].Format(0), p.firstCellOf(v))
		case !(math.Abs(math.Log10(variance)) < 60):
			problems.Addf(name.Pos, "%s has a variance of %g, which is too extreme to compute with; change its units",
				name.Value, variance)
		}
	}
	if len(problems) > 0 {
		return problems.Err()
	}
	if dependent := p.covariance.dependent(); dependent != nil {
		var names []string
		for _, k := range dependent {
			names = append(names, p.Name(observed[k]))
		}
		last := p.Variables[observed[dependent[len(dependent)-1]]].Name
		return source.Errorf(last.Pos, "%s are linearly dependent in the rows used; take one of them out of the model",
			content.List(names))
	}
	return nil
}

// firstCellOf names a parameter that a variable takes part in.
func (p *problem) firstCellOf(v int) string {
	for _, cell := range p.free {
		if cell.To == v || cell.From == v {
			return cell.Name
		}
	}
	return "its effect"
}

// moments counts the means, covariances and slopes that the data supply.
func (p *problem) moments() int { return p.Outcomes*(p.Outcomes+3)/2 + p.Outcomes*p.covariates() }

// namesOf lists parameters in a phrase, each by the name of its first cell.
func (p *problem) namesOf(parameters []int) string {
	var names []string
	for _, k := range parameters {
		names = append(names, p.cellOf(k).Name)
	}
	return content.List(names)
}

func (p *problem) cellOf(parameter int) syntax.Cell {
	return p.free[slices.IndexFunc(p.free, func(cell syntax.Cell) bool { return cell.Parameter == parameter })]
}
