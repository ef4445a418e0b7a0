package formula

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// function is something that expressions may call.
type function struct {
	arguments string // their names in order; "..." takes all further unnamed ones
	required  int    // how many of the first must be given
	run       func(call) value
}

// bind matches a call's arguments as R does: by name or the start of one, then by position.
func (f function) bind(n *node) (named map[string]*node, rest []*node) {
	names := strings.Fields(f.arguments)
	named = map[string]*node{}
	for _, arg := range n.args {
		if arg.key != nil {
			name := matchArgument(n, arg.key, names)
			if named[name] != nil {
				panic(source.Errorf(n.in.At(arg.key.from), "the argument %s is given twice", name))
			}
			named[name] = arg
		}
	}
	for _, arg := range n.args {
		switch free := slices.IndexFunc(names, func(name string) bool { return named[name] == nil }); {
		case arg.key != nil:
		case free < 0:
			arg.fail("too many arguments: %s() takes %s", n.callee(), strings.Join(names, ", "))
		case names[free] == "...":
			rest = append(rest, arg)
		default:
			named[names[free]] = arg
		}
	}
	for _, name := range names[:f.required] {
		switch {
		case name == "..." && rest == nil:
			n.fail("%s() needs an argument", n.callee())
		case name != "..." && named[name] == nil:
			n.fail("%s() needs the argument %s", n.callee(), name)
		}
	}
	return named, rest
}

func matchArgument(n *node, key *token, names []string) string {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "..." })
	if slices.Contains(names, key.text) {
		return key.text
	}
	started := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, key.text) })
	if len(started) == 1 {
		return started[0]
	}
	hint := source.Hint(key.text, names)
	if slices.Contains([]string{"I", "ifelse", "as.numeric", "as.integer", "Surv"}, n.callee()) {
		hint += " (to compare, write ==)"
	}
	panic(source.Errorf(n.in.At(key.from), "%s() has no argument %q%s", n.callee(), key.text, hint))
}

// call is a function's evaluated arguments.
type call struct {
	node  *node
	scope *Scope
	named map[string]value
	rest  []value
}

func (c call) x() value { return c.named["x"] }

func (c call) has(name string) bool { return c.named[name].Column != nil }

// number is the value of a constant that must be finite.
func (v value) number() float64 {
	if values := v.numbers(); !v.isConstant() || math.IsNaN(values[0]) || math.IsInf(values[0], 0) {
		v.node.fail("%s must be a single number here", v.node)
	}
	return v.Values[0]
}

func (c call) number(name string, otherwise float64) float64 {
	if !c.has(name) {
		return otherwise
	}
	return c.named[name].number()
}

func (c call) flag(name string, otherwise bool) bool { return c.number(name, truth(otherwise)) != 0 }

func (c call) whole(name string, otherwise, least, most int) int {
	x := c.number(name, float64(otherwise))
	if x != math.Floor(x) || x < float64(least) || x > float64(most) {
		c.node.fail("in %s, %s must be a whole number from %d to %d", c.node, name, least, most)
	}
	return int(x)
}

func (c call) text(name, otherwise string) string {
	if !c.has(name) {
		return otherwise
	}
	v := c.named[name]
	if !v.isConstant() {
		v.node.fail("%s must be a single string", name)
	}
	return v.texts()[0]
}

// list is an argument that must not vary by row.
func (c call) list(name string) value {
	v := c.named[name]
	if v.byRow {
		v.node.fail("%s must be stated as a list, such as c(1, 2), not as a column", name)
	}
	return v
}

// sorted gives a list of numbers in ascending order, or nil where the argument is absent.
func (c call) sorted(name string) []float64 {
	if !c.has(name) {
		return nil
	}
	v := c.list(name)
	if v.Kind == table.Text && c.x().Kind == table.Date {
		v = asDate(v, "")
	}
	if slices.ContainsFunc(v.numbers(), math.IsNaN) {
		v.node.fail("%s may not hold NA", name)
	}
	return slices.Sorted(slices.Values(v.Values))
}

// anyCount lets learn give as many constants as the data call for.
const anyCount = -1

// learn gives the count constants that the call takes from the data, unless they are known.
func (c call) learn(count int, from func() []float64) []float64 {
	label := c.node.String()
	learned := find(c.scope.Used, label).Constants
	if learned == nil {
		learned = find(c.scope.Known, label).Constants
	}
	if learned == nil {
		learned = from()
	}
	if len(learned) != count && count != anyCount {
		c.node.fail("%s needs %d stored constants, not %d", label, count, len(learned))
	}
	if slices.ContainsFunc(learned, func(x float64) bool { return math.IsNaN(x - x) }) {
		c.node.fail("%s cannot be computed: its values are too few or too large", label)
	}
	c.scope.use(label).Constants = learned
	return learned
}

// observed lists the values to learn from: those not missing, each as often as its frequency.
// Callers do not change it.
func (c call) observed(v value) []float64 {
	values, frequency := v.numbers(), c.scope.Frequency
	if !v.byRow {
		frequency = nil
	}
	if frequency != nil || slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x - x) }) {
		values = make([]float64, 0, len(values))
		for row, x := range v.Values {
			times := 1.0
			if frequency != nil {
				times = frequency[row]
			}
			if times > 0 && (math.IsInf(x, 0) || IsUndefined(x)) {
				v.node.fail("%s is %s in row %d, so %s cannot be computed", v.node, Fault(x), c.scope.Data.Number(row), c.node)
			}
			for ; times > 0 && !math.IsNaN(x); times-- {
				values = append(values, x)
			}
		}
	}
	if len(values) == 0 {
		v.node.fail("%s has no value in any row, so %s cannot be computed", v.node, c.node)
	}
	return values
}

// Fault describes an infinite or undefined value, for a message.
func Fault(x float64) string {
	if math.IsInf(x, 0) {
		return "infinite (" + formatNumber(x) + ")"
	}
	return "not a number (NaN)"
}
