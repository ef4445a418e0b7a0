package formula

import (
	"slices"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// The edits change a formula's text in place, so that its spacing, line breaks and comments survive.

// AddTerm adds a term to a formula, which need have no response. A fixed term goes before the offsets and the random
// terms that end the formula.
func AddTerm(formula, term string) (edited string, err error) {
	defer catch(&err)
	side := rightSide(formula)
	at := side.to
	if parts := summands(side); !parse(source.Plain(term)).isSpecial() {
		for len(parts) > 1 && parts[len(parts)-1].isSpecial() {
			parts = parts[:len(parts)-1]
		}
		at = parts[len(parts)-1].to
	}
	return formula[:at] + " + " + term + formula[at:], nil
}

// RemoveTerm takes a term out of a formula: by deleting it where it stands alone, and otherwise with a minus.
func RemoveTerm(formula, term string) (edited string, err error) {
	defer catch(&err)
	side, removed := rightSide(formula), parse(source.Plain(term))
	parts := summands(side)
	switch at := slices.IndexFunc(parts, func(n *node) bool { return n.String() == removed.String() }); {
	case at > 0:
		return formula[:parts[at-1].to] + formula[parts[at].to:], nil
	case at == 0 && len(parts) > 1:
		return formula[:parts[0].from] + formula[parts[1].from:], nil
	case at == 0:
		return formula[:side.from] + "1" + formula[side.to:], nil
	case removed.isSpecial():
		removed.fail("the formula has no term %s", term)
	}
	return formula[:side.to] + " - " + term + formula[side.to:], nil
}

// ReplaceVariable puts one variable in place of another, in every fixed term that has it.
func ReplaceVariable(formula, old, replacement string) (edited string, err error) {
	defer catch(&err)
	side, replaced := rightSide(formula), parse(source.Plain(old))
	all := variables(side)
	edited = formula
	for _, n := range slices.Backward(all) {
		if n.String() == replaced.String() {
			edited = edited[:n.from] + replacement + edited[n.to:]
		}
	}
	switch {
	case replaced.kind == nameNode && slices.ContainsFunc(all, func(n *node) bool { return n.is(nameNode, ".") }):
		end := side.to + len(edited) - len(formula)
		edited = edited[:end] + " - " + old + " + " + replacement + edited[end:]
	case edited == formula:
		replaced.fail("the formula has no variable %s", old)
	}
	return edited, nil
}

// ReplaceResponse rewrites a formula's response. The function is given it in parentheses where an operator beside it
// would otherwise split it, and also bare.
func ReplaceResponse(formula string, rewrite func(operand, bare string) string) (edited string, err error) {
	defer catch(&err)
	root := parse(source.Plain(formula))
	if !root.is(binaryNode, "~") {
		root.fail("the formula has no response")
	}
	response := root.args[0]
	return formula[:response.from] + rewrite(response.spellings(formula)) + formula[response.to:], nil
}

// spellings gives a node's text as an operand, in parentheses where it needs them, and bare.
func (n *node) spellings(text string) (operand, bare string) {
	if bare = text[n.from:n.to]; n.kind == binaryNode || n.kind == unaryNode {
		return "(" + bare + ")", bare
	}
	return bare, bare
}

func rightSide(formula string) *node {
	root := parse(source.Plain(formula))
	if !root.is(binaryNode, "~") && !root.is(unaryNode, "~") {
		root.fail("the formula has no ~")
	}
	return root.args[len(root.args)-1]
}

// summands splits a sum at each + that follows its last minus.
func summands(n *node) []*node {
	if n.is(binaryNode, "+") {
		return append(summands(n.args[0]), n.args[1])
	}
	return []*node{n}
}

// isSpecial reports whether a summand has no coefficients of its own among the fixed effects.
func (n *node) isSpecial() bool {
	return n.kind == parenNode && n.args[0].isBar() || slices.Contains([]string{"offset", "strata", "cluster"}, n.callee())
}

// variables lists the operands of the fixed terms, from left to right.
func variables(n *node) (found []*node) {
	if n.isSpecial() {
		return nil
	}
	isOperator := (n.kind == binaryNode || n.kind == unaryNode) &&
		slices.Contains([]string{"+", "-", "*", ":", "/", "%in%", "^"}, n.text)
	if n.kind != parenNode && !isOperator {
		return []*node{n}
	}
	for _, arg := range n.args {
		found = append(found, variables(arg)...)
	}
	return found
}
