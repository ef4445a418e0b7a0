package formula

import (
	"maps"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Expr is a parsed expression. It is safe for concurrent use.
type Expr struct{ root *node }

// ParseExpr parses an expression, and checks its functions and their arguments.
func ParseExpr(text source.Text) (e *Expr, err error) {
	defer catch(&err)
	root := parse(text)
	if err := checkCalls(root); err != nil {
		return nil, err
	}
	return &Expr{root}, nil
}

// checkCalls reports every call and operator that cannot be evaluated on any data.
func checkCalls(root *node) error {
	var problems source.Problems
	root.walk(func(n *node) { problems.Add(source.Pos{}, checkCall(n)) })
	return problems.Err()
}

func checkCall(n *node) (err error) {
	defer catch(&err)
	switch name := n.callee(); {
	case n.is(binaryNode, "~") || n.is(unaryNode, "~"):
		n.fail("unexpected ~; it belongs once in a formula, after the response")
	case n.is(binaryNode, "&&") || n.is(binaryNode, "||"):
		n.fail("write %s in place of %s, to work row by row", n.text[:1], n.text)
	case name == "":
	case refusals[name] != "":
		n.fail("%s() %s", name, refusals[name])
	case functions[name].run == nil:
		n.fail("unknown function %q%s", name, source.Hint(name, slices.Sorted(maps.Keys(functions))))
	default:
		functions[name].bind(n)
	}
	return nil
}

// String is the expression as R writes it.
func (e *Expr) String() string { return e.root.String() }

// IsOrdered reports whether the expression makes an ordered factor, whose default contrasts are polynomial.
func (e *Expr) IsOrdered() bool {
	switch n := e.root.unwrapped(); n.callee() {
	case "ordered", "as.ordered":
		return true
	case "factor":
		named, _ := functions["factor"].bind(n)
		flag := named["ordered"]
		return flag != nil && (flag.text == "TRUE" || flag.text == "T")
	}
	return false
}

// Text is the expression as the user wrote it.
func (e *Expr) Text() source.Text { return e.root.in.Slice(e.root.from, e.root.to) }

// Columns lists the names that the expression reads, once each. They include pi, T and F, which
// are constants only where no column has that name.
func (e *Expr) Columns() []string { return Columns(e) }

// Columns lists the names that some expressions read, once each. A nil one reads none.
func Columns(expressions ...*Expr) (names []string) {
	for _, e := range expressions {
		if e != nil {
			e.root.walk(func(n *node) {
				if n.kind == nameNode {
					names = append(names, n.text)
				} else if column := n.predictionColumn(); column != "" {
					names = append(names, column)
				}
			})
		}
	}
	return withoutRepeats(names, func(name string) string { return name })
}

// withoutRepeats keeps the first item with each key, in place.
func withoutRepeats[T any](items []T, key func(T) string) []T {
	seen := make(map[string]bool, len(items))
	return slices.DeleteFunc(items, func(item T) bool {
		k := key(item)
		repeated := seen[k]
		seen[k] = true
		return repeated
	})
}

// Eval gives a value for each row. A bare name gives the table's own column, so copy the result
// before renaming it.
func (e *Expr) Eval(data *table.Table) (*table.Column, error) {
	return (&Scope{Data: data}).Column(e)
}

// Errorf is a problem with the expression, at its start.
func (e *Expr) Errorf(format string, args ...any) source.Problem {
	return source.Errorf(e.root.in.At(e.root.from), format, args...)
}

// AsTerm writes an expression as one term of a formula, where operators need I() around them.
func AsTerm(expression string) string {
	if e, err := ParseExpr(source.Plain(expression)); err == nil && (e.root.kind == nameNode || e.root.kind == callNode) {
		return expression
	}
	return "I(" + expression + ")"
}
