package formula

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Scope evaluates expressions on a table, and keeps what they learn from it.
type Scope struct {
	Data *table.Table
	// Frequency says how many times each row counts in what is learned; nil means once.
	Frequency []float64
	// Known holds constants and levels to use in place of learning them.
	Known []result.Encoding
	// Used gathers the constants and levels used so far, whether known or learned.
	Used []result.Encoding
}

var (
	constants = map[string]value{
		"TRUE": constant(table.Logical, 1), "FALSE": constant(table.Logical, 0), "NA": constant(table.Logical, math.NaN()),
		"Inf": constant(table.Number, math.Inf(1)), "NaN": constant(table.Number, math.NaN()),
	}
	// fallbacks are constants that a column of the same name hides.
	fallbacks = map[string]value{"pi": constant(table.Number, math.Pi), "T": constants["TRUE"], "F": constants["FALSE"]}
)

// Column evaluates an expression that has one value a row.
func (s *Scope) Column(e *Expr) (*table.Column, error) {
	columns, err := s.Columns(e)
	if err != nil {
		return nil, err
	}
	if len(columns) > 1 {
		return nil, source.Problems{source.Errorf(e.root.pos(), severalColumns, e, len(columns))}
	}
	return columns[0], nil
}

const severalColumns = "%s gives %d columns, so it can only be a term of a formula"

// Columns evaluates an expression that may be a basis of several columns.
func (s *Scope) Columns(e *Expr) (columns []*table.Column, err error) {
	defer catch(&err)
	if err := s.checkNames(e.root); err != nil {
		return nil, err
	}
	v := s.eval(e.root)
	if e.root.kind == nameNode && v.byRow {
		return []*table.Column{v.Column}, nil
	}
	label := e.String()
	for j, values := range v.basis {
		suffix := strconv.Itoa(j + 1)
		if v.suffixes != nil {
			suffix = v.suffixes[j]
		}
		columns = append(columns, &table.Column{Name: label + suffix, Values: values})
	}
	if columns != nil {
		return columns, nil
	}
	column := *v.spread(s.Data.Len).Column
	column.Name = label
	return []*table.Column{&column}, nil
}

// checkNames reports every unknown column.
func (s *Scope) checkNames(root *node) error {
	var problems source.Problems
	root.walk(func(n *node) {
		if n.kind != nameNode || s.Data.Column(n.text) != nil || fallbacks[n.text].Column != nil {
			return
		}
		names := slices.DeleteFunc(slices.Clone(s.Data.Header), func(name string) bool { return name == n.text })
		for _, column := range s.Data.Columns {
			if !slices.Contains(names, column.Name) {
				names = append(names, column.Name)
			}
		}
		problem := source.Unknown(source.Text{Value: n.text, Pos: n.pos()}, "column", names)
		if upper := strings.ToUpper(n.text); constants[upper].Column != nil {
			problem = source.Errorf(problem.Pos, "unknown column %q; did you mean %s?", n.text, upper)
		}
		problems = append(problems, problem)
	})
	return problems.Err()
}

func (s *Scope) eval(n *node) value {
	var v value
	switch n.kind {
	case numberNode:
		v = constant(table.Number, n.number)
	case stringNode:
		v = constantText(anyParameter.ReplaceAllStringFunc(n.text, func(match string) string {
			return s.parameter(n, match[len("${"):len(match)-1])
		}))
	case constantNode:
		v = constants[n.text]
	case parameterNode:
		v = parameterValue(s.parameter(n, n.text))
	case nameNode:
		if v = (value{Column: s.Data.Column(n.text), byRow: true}); v.Column == nil {
			v = fallbacks[n.text]
		}
	case parenNode:
		v = s.eval(n.args[0])
	case unaryNode:
		v = unary(n, s.single(n.args[0]))
	case binaryNode:
		v = operate(n, s.single(n.args[0]), s.single(n.args[1]))
	case callNode:
		v = s.call(n)
	}
	v.node = n
	return v
}

// single evaluates an operand or an argument, which may not be a basis.
func (s *Scope) single(n *node) value {
	v := s.eval(n)
	if v.basis != nil {
		n.fail(severalColumns, n, len(v.basis))
	}
	return v
}

func (s *Scope) call(n *node) value {
	f := functions[n.callee()]
	named, rest := f.bind(n)
	c := call{node: n, scope: s, named: map[string]value{}}
	for _, name := range strings.Fields(f.arguments) {
		if arg := named[name]; arg != nil {
			c.named[name] = s.single(arg)
		}
	}
	for _, arg := range rest {
		c.rest = append(c.rest, s.single(arg))
	}
	return f.run(c)
}

func (s *Scope) parameter(n *node, name string) string {
	text, known := s.Data.Params[name]
	if !known {
		n.fail("unknown parameter %q%s", name, source.Hint(name, slices.Sorted(maps.Keys(s.Data.Params))))
	}
	return text
}

// parameterValue reads a parameter as one number, logical or string, and never as code.
func parameterValue(text string) value {
	v := constantText(text)
	if number, ok := parseNumber(text); ok {
		v = constant(table.Number, number)
	} else if upper := strings.ToUpper(text); upper == "TRUE" || upper == "FALSE" {
		v = constants[upper]
	}
	v.spelled = text
	return v
}

// Levels gives the known levels of a factor, or nil.
func (s *Scope) Levels(label string) []string { return find(s.Known, label).Levels }

// UseLevels records a factor's levels.
func (s *Scope) UseLevels(label string, levels []string) { s.use(label).Levels = levels }

func (s *Scope) use(label string) *result.Encoding {
	at := slices.IndexFunc(s.Used, func(e result.Encoding) bool { return e.Expression == label })
	if at < 0 {
		at, s.Used = len(s.Used), append(s.Used, result.Encoding{Expression: label})
	}
	return &s.Used[at]
}

func find(encodings []result.Encoding, label string) result.Encoding {
	for _, encoding := range encodings {
		if encoding.Expression == label {
			return encoding
		}
	}
	return result.Encoding{}
}
