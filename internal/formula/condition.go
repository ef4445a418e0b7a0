package formula

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Condition is a rule's expression over the figures of an audit, such as discrimination.auc >= 0.7.
type Condition struct {
	expr *Expr
	// Figures lists those that it reads, once each.
	Figures []Figure
}

// Figure is a name in a Condition, or a call of coefficient() or cell().
type Figure struct {
	Label     source.Text // as R would write it
	Function  string      // empty for a name
	Arguments []source.Text
}

// figureFunctions gives the arguments of the functions that look a figure up.
var figureFunctions = map[string][]string{"coefficient": {"NAME"}, "cell": {"ID", "TABLE", "ROW", "COLUMN"}}

// ParseCondition parses a rule's expression.
func ParseCondition(text source.Text) (c *Condition, err error) {
	defer catch(&err)
	c = &Condition{expr: &Expr{parse(text)}}
	c.findFigures(c.expr.root)
	if err := checkCalls(c.expr.root); err != nil {
		return nil, err
	}
	if len(c.Figures) == 0 {
		c.expr.root.fail("the condition names no figure, so its outcome is fixed")
	}
	return c, nil
}

// findFigures lists the figures, and turns each call that looks one up into a name.
func (c *Condition) findFigures(n *node) {
	figure := Figure{Label: source.Text{Value: n.text, Pos: n.pos()}}
	switch wanted := figureFunctions[n.callee()]; {
	case wanted != nil:
		figure.Function, figure.Label.Value, figure.Arguments = n.callee(), n.String(), quotedArguments(n, wanted)
		n.kind, n.text, n.args = nameNode, figure.Label.Value, nil
	case n.kind != nameNode || fallbacks[n.text].Column != nil:
		for _, arg := range n.args {
			c.findFigures(arg)
		}
		return
	}
	if !slices.ContainsFunc(c.Figures, func(f Figure) bool { return f.Label.Value == figure.Label.Value }) {
		c.Figures = append(c.Figures, figure)
	}
}

// quotedArguments are those of a call that takes only names in quotes.
func quotedArguments(n *node, wanted []string) (arguments []source.Text) {
	usage := &node{kind: callNode, text: n.callee()}
	for _, name := range wanted {
		usage.args = append(usage.args, &node{kind: stringNode, text: name})
	}
	notQuoted := func(arg *node) bool { return arg.kind != stringNode || arg.key != nil }
	if len(n.args) != len(wanted) || slices.ContainsFunc(n.args, notQuoted) {
		n.fail("write %s, with quotes", usage)
	}
	for _, arg := range n.args {
		arguments = append(arguments, source.Text{Value: arg.text, Pos: arg.pos()})
	}
	return arguments
}

// Holds evaluates the condition at a value for each of its Figures. An outcome of NA is an error.
func (c *Condition) Holds(values []float64, params map[string]string) (bool, error) {
	outcome, err := c.outcome(values, params)
	if err == nil && math.IsNaN(outcome) {
		err = c.expr.Errorf("the condition is neither true nor false at these figures")
	}
	return outcome == 1, err
}

// Validate reports what is wrong whatever the figures are.
func (c *Condition) Validate(params map[string]string) error {
	_, err := c.outcome(slices.Repeat([]float64{1}, len(c.Figures)), params)
	return err
}

func (c *Condition) outcome(values []float64, params map[string]string) (float64, error) {
	data := &table.Table{Len: 1, Params: params}
	for k, figure := range c.Figures {
		data.Columns = append(data.Columns, &table.Column{Name: figure.Label.Value, Values: values[k : k+1]})
	}
	outcome, err := c.expr.Eval(data)
	if err != nil {
		return 0, err
	}
	if outcome.Kind != table.Logical {
		return 0, c.expr.Errorf("a rule is a condition, such as discrimination.auc >= 0.7, but this gives a %s", outcome.Kind)
	}
	return outcome.Values[0], nil
}

// Limits gives the range that the condition sets for a figure by comparing it with constants, joined by &. A side
// without such a limit is NaN.
func (c *Condition) Limits(label string, params map[string]string) (low, high float64) {
	low, high = math.NaN(), math.NaN()
	var visit func(n *node)
	visit = func(n *node) {
		if n = n.unwrapped(); n.is(binaryNode, "&") {
			visit(n.args[0])
			visit(n.args[1])
		} else if n.kind == binaryNode && slices.Contains([]string{"<", "<=", ">", ">="}, n.text) {
			for side, operand := range n.args {
				limit, err := (&Expr{n.args[1-side]}).Eval(&table.Table{Len: 1, Params: params})
				switch {
				case !operand.unwrapped().is(nameNode, label) || err != nil || limit.Kind != table.Number:
				case (n.text[0] == '>') == (side == 0):
					low = limit.Values[0]
				default:
					high = limit.Values[0]
				}
			}
		}
	}
	visit(c.expr.root)
	return low, high
}
