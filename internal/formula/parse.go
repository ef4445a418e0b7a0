package formula

import (
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

const (
	mostDepth  = 100
	mostLength = 100_000 // bytes
)

// R's precedence, loosest first.
const (
	tildeLevel = iota + 1
	orLevel
	andLevel
	notLevel
	compareLevel
	sumLevel
	productLevel
	specialLevel
	colonLevel
	signLevel
	powerLevel
)

var binaryLevels = map[string]int{
	"~": tildeLevel, "|": orLevel, "||": orLevel, "&": andLevel, "&&": andLevel,
	"==": compareLevel, "!=": compareLevel, "<": compareLevel, "<=": compareLevel, ">": compareLevel, ">=": compareLevel,
	"+": sumLevel, "-": sumLevel, "*": productLevel, "/": productLevel,
	"%%": specialLevel, "%/%": specialLevel, "%in%": specialLevel, ":": colonLevel, "^": powerLevel,
}

var unaryLevels = map[string]int{"~": tildeLevel, "!": notLevel, "+": signLevel, "-": signLevel}

// foreignSyntax gives the advice for operators that belong to other languages.
var foreignSyntax = map[string]string{
	"=": "compare with ==", "<>": "write != for not equal", "<-": `write "< -" for less than a negative number`,
	"and": "write &", "or": "write |", "in": "write %in% c(…)",
}

type parser struct {
	lexer
	token token // the next one to use
	end   int   // of the last one used
	depth int
}

// parse reads a whole text as one expression.
func parse(text source.Text) *node {
	p := parser{lexer: lexer{in: &text}}
	if len(text.Value) > mostLength {
		panic(source.Errorf(text.Pos, "an expression can be up to %d bytes long, and this has %d", mostLength,
			len(text.Value)))
	}
	p.advance()
	if p.token.kind == endToken {
		panic(source.Errorf(text.Pos, "the expression is empty"))
	}
	root := p.expression(tildeLevel)
	if p.token.kind != endToken {
		p.unexpected()
	}
	return root
}

func (p *parser) advance() token {
	used := p.token
	p.end, p.token = used.to, p.scan()
	return used
}

func (p *parser) sees(symbol string) bool {
	return p.token.kind == symbolToken && p.token.text == symbol
}

func (p *parser) unexpected() {
	t := p.token
	written := p.in.Value[t.from:t.to]
	switch hint, known := foreignSyntax[strings.ToLower(written)]; {
	case t.kind == endToken:
		p.failAt(p.end-1, "the expression ends too soon")
	case known:
		p.failAt(t.from, "unexpected %q; %s", written, hint)
	case t.kind != symbolToken:
		p.failAt(t.from, "an operator is missing before %s (a name with spaces goes in backticks)", written)
	case written[0] == '%' && binaryLevels[written] == 0:
		p.failAt(t.from, "unknown operator %s; expected one of %%in%%, %%%%, %%/%%", written)
	default:
		p.failAt(t.from, "unexpected %q", written)
	}
}

// expression reads operands joined by operators of the given level or tighter.
func (p *parser) expression(least int) *node {
	if p.depth++; p.depth > mostDepth {
		p.failAt(p.token.from, "the expression is nested more than %d deep", mostDepth)
	}
	left := p.operand()
	for p.token.kind == symbolToken && binaryLevels[p.token.text] >= least {
		operator := p.advance()
		level := binaryLevels[operator.text]
		if level == compareLevel && left.kind == binaryNode && binaryLevels[left.text] == compareLevel {
			p.failAt(operator.from, "comparisons do not chain; write a < x & x < b")
		}
		right := p.expression(min(level+1, powerLevel)) // ^ alone groups to the right
		left = &node{
			kind: binaryNode, text: operator.text, args: []*node{left, right}, in: p.in, from: left.from, to: p.end,
			at: operator.from,
		}
	}
	p.depth--
	return left
}

func (p *parser) operand() *node {
	first := p.token
	if first.kind == endToken || first.kind == symbolToken && !p.sees("(") && unaryLevels[first.text] == 0 {
		p.unexpected()
	}
	p.advance()
	n := &node{text: first.text, in: p.in, from: first.from, at: first.from}
	_, isConstant := constants[first.text]
	switch {
	case first.kind == numberToken:
		n.kind = numberNode
		n.number, _ = strconv.ParseFloat(first.text, 64) // too large a number is infinite, as in R
	case first.kind == stringToken:
		n.kind = stringNode
	case first.kind == parameterToken:
		n.kind = parameterNode
	case first.kind == symbolToken && first.text == "(":
		n.kind, n.text, n.args = parenNode, "", []*node{p.expression(tildeLevel)}
		p.close(first)
	case first.kind == symbolToken:
		n.kind, n.args = unaryNode, []*node{p.expression(unaryLevels[first.text] + 1)}
	case first.kind == nameToken && p.sees("("):
		n.kind, n.args = callNode, p.arguments()
	case first.kind == nameToken && isConstant:
		n.kind = constantNode
	default:
		n.kind = nameNode
	}
	n.to = p.end
	return n
}

func (p *parser) arguments() []*node {
	opening := p.advance()
	var args []*node
	for more := !p.sees(")"); more; {
		first := p.token
		arg := p.expression(tildeLevel)
		if p.sees("=") && (arg.kind == nameNode || arg.kind == stringNode) {
			p.advance()
			arg = p.expression(tildeLevel)
			arg.key = &first
		}
		args = append(args, arg)
		if more = p.sees(","); more {
			p.advance()
		}
	}
	p.close(opening)
	return args
}

func (p *parser) close(opening token) {
	switch {
	case p.token.kind == endToken:
		p.failAt(opening.from, "this ( is never closed")
	case !p.sees(")"):
		p.unexpected()
	}
	p.advance()
}
