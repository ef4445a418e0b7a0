// Package formula parses and evaluates R's expressions and model formulas.
package formula

import (
	"math"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

type nodeKind uint8

const (
	numberNode    nodeKind = iota
	stringNode             // text is the string, without quotes
	nameNode               // text is a column's name
	constantNode           // text is TRUE, NA, Inf, …
	parameterNode          // text is the name in ${name}
	callNode               // text is the function
	unaryNode              // text is the operator
	binaryNode             // text is the operator
	parenNode
)

// node is a part of an expression.
type node struct {
	kind   nodeKind
	text   string
	number float64
	args   []*node
	key    *token // its name, where it is a named argument

	in       *source.Text
	from, to int // its bytes in the text
	at       int // where messages point: the operator, or else the start
}

func (n *node) is(kind nodeKind, text string) bool { return n.kind == kind && n.text == text }

// callee is the function that a node calls, without any package before it; "" where it is no call.
func (n *node) callee() string {
	if n.kind != callNode {
		return ""
	}
	return n.text[strings.LastIndex(n.text, ":")+1:]
}

func (n *node) unwrapped() *node {
	for n.kind == parenNode {
		n = n.args[0]
	}
	return n
}

func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, arg := range n.args {
		arg.walk(visit)
	}
}

func (n *node) pos() source.Pos { return n.in.At(n.at) }

// fail abandons the parse or evaluation. Each entry point of the package defers catch.
func (n *node) fail(format string, args ...any) { panic(source.Errorf(n.pos(), format, args...)) }

// catch turns a raised problem into an error.
func catch(err *error) {
	switch raised := recover().(type) {
	case nil:
	case source.Problem:
		*err = source.Problems{raised}
	default:
		panic(raised)
	}
}

// String writes the node as R's deparse does, which is how coefficients get their names.
func (n *node) String() string {
	var b strings.Builder
	n.write(&b)
	return b.String()
}

func (n *node) write(b *strings.Builder) {
	switch n.kind {
	case numberNode:
		b.WriteString(formatNumber(n.number))
	case stringNode:
		b.WriteString(strconv.Quote(n.text))
	case nameNode:
		b.WriteString(Quote(n.text))
	case constantNode:
		b.WriteString(n.text)
	case parameterNode:
		b.WriteString("${" + n.text + "}")
	case unaryNode:
		b.WriteString(n.text)
		n.args[0].write(b)
	case binaryNode:
		n.args[0].write(b)
		switch n.text {
		case "/", "^", ":", "%%", "%/%":
			b.WriteString(n.text)
		default:
			b.WriteString(" " + n.text + " ")
		}
		n.args[1].write(b)
	case callNode, parenNode:
		b.WriteString(n.text + "(")
		for i, arg := range n.args {
			if i > 0 {
				b.WriteString(", ")
			}
			if arg.key != nil {
				b.WriteString(Quote(arg.key.text) + " = ")
			}
			arg.write(b)
		}
		b.WriteString(")")
	}
}

// Quote writes a column's name as an expression: in backticks, where it needs them.
func Quote(name string) string {
	if _, reserved := constants[name]; !reserved && name != "" && nameLength(name) == len(name) {
		return name
	}
	return "`" + strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(name) + "`"
}

// formatNumber gives 15 significant digits, in fixed notation unless scientific is shorter.
func formatNumber(x float64) string {
	if math.IsInf(x, 0) {
		return strings.TrimPrefix(strconv.FormatFloat(x, 'g', -1, 64), "+")
	}
	if rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64); err == nil {
		x = rounded
	}
	fixed, scientific := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64)
	if len(scientific) < len(fixed) {
		return scientific
	}
	return fixed
}
