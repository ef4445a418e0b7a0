// Package syntax reads lavaan's model syntax, and completes it with the defaults of lavaan's sem() or growth().
package syntax

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// The operators of a relation. An intercept has no right-hand side.
const (
	measuredBy  = "=~"
	regressedOn = "~"
	covariesBy  = "~~"
	hasMean     = "~1"
)

// relation is one parameter as it was written.
type relation struct {
	left, right token
	operator    string
	modifiers
}

// modifiers are what may stand before a *.
type modifiers struct {
	fixed, start *float64
	freed        bool // by NA
	label        string
	equal        *token // names another parameter
}

// Definition is a line "name := expression".
type Definition struct{ Name, Expression source.Text }

type parser struct {
	lexer
	token       token
	relations   []relation
	definitions []Definition
}

func (p *parser) advance() token {
	used := p.token
	p.token = p.scan()
	return used
}

func (p *parser) sees(symbol string) bool {
	return p.token.kind == symbolToken && p.token.text == symbol
}

func (p *parser) accept(symbol string) bool {
	seen := p.sees(symbol)
	if seen {
		p.advance()
	}
	return seen
}

var unsupported = map[string]string{
	"==": "constraints are not supported; to make parameters equal, give them the same label, as in a*y2 + a*y3",
	"<":  "inequality constraints are not supported", ">": "inequality constraints are not supported",
	"<~": "formative constructs are not supported", "~*~": "scale factors are not supported",
	"|": "thresholds are not supported: every outcome is taken as continuous",
	":": "groups and levels are not supported; the key \"by\" fits each group apart",
	"(": "a model cannot hold a function; make the column with \"derive\"",
}

func (p *parser) unexpected(wanted string) {
	switch {
	case p.token.kind == endToken:
		p.fail(p.token, "the model ends too soon: expected %s", wanted)
	case p.token.kind == symbolToken && unsupported[p.token.text] != "":
		p.fail(p.token, "%s", unsupported[p.token.text])
	default:
		p.fail(p.token, "unexpected %q; expected %s", p.token.text, wanted)
	}
}

func (p *parser) expect(kind tokenKind, wanted string) token {
	if p.token.kind != kind {
		p.unexpected(wanted)
	}
	return p.advance()
}

func (p *parser) close() {
	if !p.accept(")") {
		p.unexpected(")")
	}
}

// statements reads the whole text. A statement ends where no + follows a term, so line breaks are free.
func (p *parser) statements() {
	for p.advance(); p.token.kind != endToken; {
		if !p.accept(";") {
			p.statement()
		}
	}
}

func (p *parser) statement() {
	lefts := []token{p.expect(nameToken, "a variable")}
	if p.sees(":=") {
		p.definitions = append(p.definitions, Definition{p.place(lefts[0]), p.restOfLine()})
		p.advance()
		return
	}
	for p.accept("+") {
		lefts = append(lefts, p.expect(nameToken, "a variable"))
	}
	switch {
	case p.token.kind != symbolToken:
		p.fail(lefts[len(lefts)-1], "%s needs a + before it, or =~, ~ or ~~ after it", lefts[len(lefts)-1].text)
	case !p.sees(measuredBy) && !p.sees(regressedOn) && !p.sees(covariesBy):
		p.unexpected("+, =~, ~ or ~~")
	}
	operator := p.advance().text
	var terms []relation
	for more := true; more; more = p.accept("+") {
		terms = p.term(operator, terms)
		if len(p.relations)+len(lefts)*len(terms) > maxRelations {
			p.fail(lefts[0], "a model can state up to %d parameters", maxRelations)
		}
	}
	for _, left := range lefts {
		for _, term := range terms {
			term.left = left
			p.relations = append(p.relations, term)
		}
	}
}

// term adds a term to a statement's. A variable named again gains more modifiers: NA*y + a*y.
func (p *parser) term(operator string, terms []relation) []relation {
	r := relation{operator: operator}
	for r.right = p.factor(&r.modifiers); p.accept("*"); r.right = p.factor(&r.modifiers) {
		p.modify(&r.modifiers, r.right)
	}
	switch {
	case r.right.kind == numberToken && operator == regressedOn:
		if r.right.text != "1" {
			if r.label != "" {
				p.fail(r.right, "a value goes before its variable, as in %s*%s", r.right.text, r.label)
			}
			p.modify(&r.modifiers, r.right)
		}
		r.operator, r.right.text = hasMean, ""
	case r.right.kind != nameToken:
		p.fail(r.right, "expected a variable here")
	case operator == regressedOn && p.accept(":"):
		r.right.parts = []string{r.right.text, p.expect(nameToken, "a variable").text}
		r.right.text = strings.Join(r.right.parts, ":")
	}
	at := slices.IndexFunc(terms, func(earlier relation) bool { return earlier.right.text == r.right.text })
	if at < 0 {
		return append(terms, r)
	}
	p.merge(&terms[at].modifiers, r.modifiers, r.right)
	return terms
}

// factor reads what stands on either side of a *. A call such as start(1) takes effect at once.
func (p *parser) factor(m *modifiers) token {
	if p.token.kind != nameToken && p.token.kind != stringToken {
		return p.number()
	}
	first := p.advance()
	if first.kind != nameToken || !p.sees("(") {
		return first
	}
	var stated modifiers
	switch first.text {
	case "start":
		stated.start = new(p.value(p.number()))
	case "label", "equal":
		p.advance()
		name := p.expect(stringToken, "a name in quotes")
		p.close()
		if stated.label = name.text; first.text == "equal" {
			stated = modifiers{equal: &name}
		}
	case "c":
		p.fail(first, "%s", unsupported[":"])
	default:
		p.fail(first, "%s", unsupported["("])
	}
	p.merge(m, stated, first)
	first.kind = symbolToken
	return first
}

// number reads 1, -1 or (-1).
func (p *parser) number() token {
	bracketed := p.accept("(")
	negative := p.accept("-")
	number := p.expect(numberToken, "a variable or a number")
	if negative {
		number.text = "-" + number.text
	}
	if bracketed {
		p.close()
	}
	return number
}

func (p *parser) value(number token) float64 {
	value, err := strconv.ParseFloat(number.text, 64)
	if err != nil {
		p.fail(number, "%s is too large", number.text)
	}
	return value
}

func (p *parser) modify(m *modifiers, by token) {
	switch {
	case by.kind == numberToken:
		p.merge(m, modifiers{fixed: new(p.value(by))}, by)
	case by.kind == nameToken && by.text == "NA":
		p.merge(m, modifiers{freed: true}, by)
	case by.kind != symbolToken:
		p.merge(m, modifiers{label: by.text}, by)
	}
}

func (p *parser) merge(m *modifiers, more modifiers, at token) {
	switch {
	case (m.fixed != nil || m.freed) && (more.fixed != nil || more.freed):
		p.fail(at, "this parameter is fixed or freed twice")
	case m.label != "" && more.label != "":
		p.fail(at, "this parameter has two labels")
	}
	m.fixed, m.start, m.equal = cmp.Or(more.fixed, m.fixed), cmp.Or(more.start, m.start), cmp.Or(more.equal, m.equal)
	m.freed, m.label = m.freed || more.freed, m.label+more.label
}
