package formula

import (
	"encoding/binary"
	"math"
	"slices"
)

const (
	mostTerms = 5000
	mostWork  = 2_000_000 // terms handled on the way, which bounds the time to refuse a formula
)

// expansion applies R's algebra of terms.
type expansion struct {
	formula  *Formula
	dot      []string
	inRandom bool

	result Terms
	index  map[string]int // of each variable, by its label
	work   int
}

// context says what surrounds a part of a formula.
type context struct{ removed, interacted bool }

func (x *expansion) terms(sides ...*node) Terms {
	x.result, x.index = Terms{Intercept: true}, map[string]int{}
	var list []Term
	for _, side := range sides {
		list = x.distinct(side, append(list, x.expand(side, context{})...))
	}
	slices.SortStableFunc(list, func(a, b Term) int { return len(a) - len(b) })
	x.result.List = list
	return x.result
}

func (x *expansion) expand(n *node, in context) []Term {
	switch {
	case n.kind == parenNode && n.args[0].isBar():
		x.requireTopLevel(n, in)
		x.random(n)
		return nil
	case n.isBar():
		n.fail(twoSidesRefusal)
	case n.kind == parenNode, n.is(unaryNode, "+"):
		return x.expand(n.args[0], in)
	case n.is(unaryNode, "-"):
		x.expand(n.args[0], context{!in.removed, in.interacted})
		return nil
	case n.kind == numberNode && (n.number == 0 || n.number == 1):
		x.result.Intercept = n.number == 1 != in.removed
		return nil
	case n.kind == numberNode:
		n.fail("a number is not a term; put arithmetic inside I(), as in I(x/10)")
	case n.kind == stringNode:
		n.fail("a string is not a term; write a column's name plain, or in backticks")
	case n.kind == parameterNode:
		n.fail("a parameter is a value, so it cannot name a column or a term")
	case n.is(nameNode, "."):
		return x.everyColumn(n)
	case n.callee() == "offset" || n.callee() == "cluster":
		x.requireTopLevel(n, in)
		x.special(n)
		return nil
	case n.kind == binaryNode && slices.Contains([]string{"+", "-", "*", ":", "/", "%in%", "^"}, n.text):
		return x.combine(n, in)
	}
	return []Term{x.variable(n)}
}

func (x *expansion) combine(n *node, in context) []Term {
	in.interacted = in.interacted || n.text != "+" && n.text != "-"
	left := x.expand(n.args[0], in)
	if n.text == "^" {
		return x.power(n, left)
	}
	in.removed = in.removed != (n.text == "-")
	right := x.expand(n.args[1], in)
	if len(left) == 0 && (n.text == "*" || n.text == "/") {
		return nil // as in R, where 1*x has no term
	}
	switch n.text {
	case "+":
		if left = append(left, right...); len(left) <= mostTerms {
			return left // repeats go later
		}
		return x.distinct(n, left)
	case "-":
		x.countWork(n, len(left))
		removed := map[string]bool{}
		for _, term := range right {
			removed[term.key()] = true
		}
		return slices.DeleteFunc(left, func(term Term) bool { return removed[term.key()] })
	case "*":
		return x.distinct(n, slices.Concat(left, right, x.interact(n, left, right)))
	case "/":
		return x.distinct(n, slices.Concat(left, x.interact(n, []Term{union(left...)}, right)))
	case "%in%":
		return x.interact(n, left, []Term{union(right...)})
	default:
		return x.interact(n, left, right)
	}
}

func (x *expansion) power(n *node, base []Term) []Term {
	exponent := n.args[1].unwrapped()
	if exponent.kind != numberNode || exponent.number < 1 || exponent.number != math.Floor(exponent.number) {
		exponent.fail("in a formula, ^ takes a whole number and gives interactions; for a power write I(%s)", n)
	}
	terms := base
	for range int(min(exponent.number-1, float64(len(base)))) {
		terms = x.interact(n, base, terms)
	}
	return terms
}

func (x *expansion) interact(n *node, left, right []Term) []Term {
	x.countWork(n, len(left)*len(right))
	var terms []Term
	for _, a := range left {
		for _, b := range right {
			terms = append(terms, union(a, b))
		}
		if len(terms) > 2*mostTerms {
			terms = x.distinct(n, terms)
		}
	}
	return x.distinct(n, terms)
}

func (x *expansion) distinct(n *node, terms []Term) []Term {
	x.countWork(n, len(terms))
	terms = withoutRepeats(terms, Term.key)
	if len(terms) > mostTerms {
		n.fail(tooManyTerms, mostTerms)
	}
	return terms
}

const tooManyTerms = "the formula expands to too many terms; it can have up to %d"

func (x *expansion) countWork(n *node, work int) {
	if x.work += work; x.work > mostWork {
		n.fail(tooManyTerms, mostTerms)
	}
}

func union(terms ...Term) Term {
	all := slices.Concat(terms...)
	slices.Sort(all)
	return slices.Compact(all)
}

func (t Term) key() string {
	var key []byte
	for _, v := range t {
		key = binary.AppendUvarint(key, uint64(v))
	}
	return string(key)
}

func (x *expansion) variable(n *node) Term {
	label := n.String()
	at, known := x.index[label]
	if !known {
		at = len(x.result.Variables)
		x.index[label], x.result.Variables = at, append(x.result.Variables, &Expr{n})
		if n.callee() == "strata" {
			x.formula.Strata = append(x.formula.Strata, &Expr{n})
		}
	}
	return Term{at}
}

func (x *expansion) everyColumn(dot *node) []Term {
	x.formula.HasDot = true
	x.countWork(dot, len(x.dot))
	terms := make([]Term, len(x.dot))
	for k, name := range x.dot {
		column := *dot
		column.text = name
		terms[k] = x.variable(&column)
	}
	return terms
}

// requireTopLevel refuses a special term anywhere but in the formula's own sum.
func (x *expansion) requireTopLevel(n *node, in context) {
	if in.removed || in.interacted || x.inRandom {
		n.fail("%s can only be added to a formula, with +", n)
	}
}

func (x *expansion) special(n *node) {
	if len(n.args) != 1 {
		n.fail("%s() takes one argument", n.callee())
	}
	list := &x.formula.Offsets
	if n.callee() == "cluster" {
		list = &x.formula.Cluster
	}
	if !slices.ContainsFunc(*list, func(e *Expr) bool { return e.String() == n.args[0].String() }) {
		*list = append(*list, &Expr{n.args[0]})
	}
}

func (x *expansion) random(n *node) {
	const mostRandom = 20
	bar := n.args[0]
	inner := expansion{formula: x.formula, dot: x.dot, inRandom: true, work: x.work}
	effects, groups := inner.terms(bar.args[0]), inner.terms(bar.args[1])
	x.work = inner.work
	switch group := bar.args[1].unwrapped(); {
	case len(effects.List) == 0 && !effects.Intercept:
		n.fail("%s has no random effect", n)
	case len(groups.List) == 0 || group.is(binaryNode, "+") || group.is(binaryNode, "*"):
		group.fail("a grouping factor must follow the %s, as in (1 | subject)", bar.text)
	case len(x.formula.Random)+len(groups.List) > mostRandom:
		n.fail("a formula can have up to %d random terms", mostRandom)
	}
	for k, group := range groups.List {
		random := Random{Text: (&Expr{n}).Text(), Terms: effects, Independent: bar.text == "||"}
		for _, v := range group {
			random.Group = append(random.Group, groups.Variables[v])
		}
		if k > 0 && bar.args[1].unwrapped().is(binaryNode, "/") {
			// The outer factor keeps its own order: a:b/c gives c:(a:b).
			outer := x.formula.Random[len(x.formula.Random)-1].Group
			inner := slices.DeleteFunc(random.Group, func(e *Expr) bool { return slices.Contains(outer, e) })
			random.Group, random.Inner = slices.Concat(inner, outer), len(inner)
		}
		x.formula.Random = append(x.formula.Random, random)
	}
}
