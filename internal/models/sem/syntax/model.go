package syntax

import (
	"slices"

	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const (
	maxLength     = 100_000 // bytes
	maxRelations  = 2000
	maxVariables  = 200
	maxParameters = 1000
)

// Model is a complete model. Its variables are the outcomes, then the latent ones, then the
// covariates. Each outcome and latent variable has an equation.
type Model struct {
	Variables           []Variable
	Outcomes, Equations int
	Cells               []Cell
	// Parameters counts the free parameters. Cells with the same label share one.
	Parameters  int
	Definitions []Definition
}

// Variable is a variable, with the place where it is first named.
type Variable struct {
	Name source.Text
	// Expression gives its column; "" for a latent variable.
	Expression string
}

// Kind says what a cell stands for.
type Kind uint8

// The kinds of cell.
const (
	Loading    Kind = iota // of To on the latent variable From
	Regression             // of To on From
	Covariance             // of the error terms of To and From, a variance where they are the same
	Intercept              // of To
)

// Fixed is the Parameter of a cell whose value is not estimated.
const Fixed = -1

// Cell is one entry of the model's matrices: a row of lavaan's parameter table.
type Cell struct {
	Name      string // as in lavaan
	Label     string
	Kind      Kind
	To, From  int
	Parameter int
	Value     float64  // where Fixed
	Start     *float64 // where stated
	Stated    bool     // by the model's text, and not by the defaults
	Pos       source.Pos
}

// Place identifies the cell's matrix, row and column. A covariance has one place for both orders.
func (c Cell) Place() [3]int {
	if c.Kind == Covariance {
		return [3]int{int(Covariance), min(c.To, c.From), max(c.To, c.From)}
	}
	return [3]int{int(max(c.Kind, Regression)), c.To, c.From}
}

// IsPath reports whether the cell is an arrow from one variable to another.
func (c Cell) IsPath() bool { return c.Kind == Loading || c.Kind == Regression }

// IsVariance reports whether the cell is the variance of an error term.
func (c Cell) IsVariance() bool { return c.Kind == Covariance && c.To == c.From }

// IsLatent reports whether variable v is latent.
func (m *Model) IsLatent(v int) bool { return m.Outcomes <= v && v < m.Equations }

// Name is the name of variable v.
func (m *Model) Name(v int) string { return m.Variables[v].Name.Value }

// Names lists the variables' names.
func (m *Model) Names() []string {
	names := make([]string, len(m.Variables))
	for v := range names {
		names[v] = m.Name(v)
	}
	return names
}

// Observed lists the outcomes, then the covariates.
func (m *Model) Observed() []int {
	var observed []int
	for v := range m.Variables {
		if !m.IsLatent(v) {
			observed = append(observed, v)
		}
	}
	return observed
}

// Defaults names the function of lavaan whose defaults complete a model.
type Defaults string

// The defaults. They differ in which intercepts are free: the outcomes', or the latent variables'.
const (
	SEM    Defaults = "sem"
	Growth Defaults = "growth"
)

// Parse reads a model. Its error is source.Problems.
func Parse(text source.Text, defaults Defaults) (m *Model, err error) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case source.Problem:
			m, err = nil, source.Problems{raised}
		default:
			panic(raised)
		}
	}()
	p := &parser{lexer: lexer{text: text}}
	if len(text.Value) > maxLength {
		p.fail(token{}, "a model can be up to %d bytes long", maxLength)
	}
	if p.statements(); len(p.relations) == 0 {
		p.fail(token{}, "the model has no equation; write one such as f =~ y1 + y2 + y3")
	}
	c := completion{parser: p, model: &Model{Definitions: p.definitions}}
	c.sortVariables()
	c.addStated()
	c.addDefaults(defaults)
	c.numberParameters()
	if err := c.model.checkDefinitions(); err != nil {
		return nil, err
	}
	return c.model, nil
}

// checkDefinitions requires each definition to read only labels and earlier definitions.
func (m *Model) checkDefinitions() error {
	var known []string
	for _, cell := range m.Cells {
		if cell.Label != "" && !slices.Contains(known, cell.Label) {
			known = append(known, cell.Label)
		}
	}
	var problems source.Problems
	for _, d := range m.Definitions {
		if slices.Contains(known, d.Name.Value) {
			problems.Addf(d.Name.Pos, "%s is a label or a definition already", d.Name.Value)
		}
		if e, err := formula.ParseExpr(d.Expression); !problems.Add(d.Name.Pos, err) {
			for _, name := range e.Columns() {
				if !slices.Contains(known, name) && name != "pi" {
					problems = append(problems, source.Unknown(source.Text{Value: name, Pos: d.Expression.Pos}, "label", known))
				}
			}
		}
		known = append(known, d.Name.Value)
	}
	return problems.Err()
}
