package formula

import "github.com/gofreport/gofreport/internal/specfile/source"

// Power is an expression read as ±(base + Shift)^Exponent, where an exponent of 0 stands for the logarithm.
type Power struct {
	Operand, Bare   string // the base, as ReplaceResponse gives a response
	Exponent, Shift float64
}

// PowerOf recognizes log(y), log(y + 1), sqrt(y), I(y^2), I(-1/y) and I(-1/sqrt(y)), and the last two without their
// minus. Any other expression is its own first power.
func PowerOf(expression string) (p Power, err error) {
	defer catch(&err)
	base := parse(source.Plain(expression))
	inner := base
	if base.callee() == "I" && len(base.args) == 1 {
		inner = base.args[0]
	}
	calls := func(n *node, name string) bool { return n.callee() == name && len(n.args) == 1 }
	switch p.Exponent = 1; {
	case calls(inner, "log"):
		if base, p.Exponent = inner.args[0], 0; base.is(binaryNode, "+") && base.args[1].String() == "1" {
			base, p.Shift = base.args[0], 1
		}
	case calls(inner, "sqrt"):
		base, p.Exponent = inner.args[0], 0.5
	case inner.is(binaryNode, "^") && inner.args[1].String() == "2":
		base, p.Exponent = inner.args[0], 2
	case inner.is(binaryNode, "/") && (inner.args[0].String() == "-1" || inner.args[0].String() == "1"):
		if base, p.Exponent = inner.args[1], -1; calls(base, "sqrt") {
			base, p.Exponent = base.args[0], -0.5
		}
	}
	p.Operand, p.Bare = base.unwrapped().spellings(expression)
	return p, nil
}
