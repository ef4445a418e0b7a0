package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
)

const mostListed = 10_000 // elements of a sequence

var functions = map[string]function{
	"abs": elementwise(math.Abs), "sign": elementwise(sign), "sqrt": elementwise(math.Sqrt),
	"exp": elementwise(math.Exp), "expm1": elementwise(math.Expm1),
	"log10": elementwise(log10), "log2": elementwise(math.Log2), "log1p": elementwise(math.Log1p),
	"floor": elementwise(math.Floor), "ceiling": elementwise(math.Ceil), "trunc": elementwise(math.Trunc),
	"sin": elementwise(math.Sin), "cos": elementwise(math.Cos), "tan": elementwise(math.Tan),
	"tanh": elementwise(math.Tanh),
	"asin": elementwise(math.Asin), "acos": elementwise(math.Acos), "atan": elementwise(math.Atan),
	"asinh": elementwise(math.Asinh), "atanh": elementwise(math.Atanh),
	"plogis": elementwise(plogis), "qlogis": elementwise(qlogis), "pnorm": elementwise(pnorm), "qnorm": elementwise(qnorm),
	"log":   {"x base", 1, logarithm},
	"round": {"x digits", 1, rounded},
	"pmin":  {"... na.rm", 1, func(c call) value { return parallelExtreme(c, math.Min) }},
	"pmax":  {"... na.rm", 1, func(c call) value { return parallelExtreme(c, math.Max) }},

	"I":      {"x", 1, call.x},
	"c":      {"...", 1, func(c call) value { return concatenate(c.rest) }},
	"seq":    {"from to by length.out", 2, seq},
	"ifelse": {"test yes no", 3, ifelse},
	"is.na":  {"x", 1, isMissing},
	"is.finite": {"x", 1, func(c call) value {
		return zipped(c.x(), c.x(), table.Logical, func(x, _ float64) float64 { return truth(x-x == 0) })
	}},

	"as.numeric":   {"x", 1, asNumber},
	"as.double":    {"x", 1, asNumber},
	"as.integer":   {"x", 1, func(c call) value { return mapped(asNumber(c), table.Number, math.Trunc) }},
	"as.logical":   {"x", 1, asLogical},
	"as.character": {"x", 1, asCharacter},
	"as.Date":      {"x format origin", 1, callAsDate},
	"format":       {"x format", 1, formatDate},

	"factor":      {"x levels labels ordered", 1, factor},
	"as.factor":   {"x", 1, factor},
	"ordered":     {"x levels labels", 1, factor},
	"as.ordered":  {"x", 1, factor},
	"relevel":     {"x ref", 2, relevel},
	"cut":         {"x breaks labels include.lowest right dig.lab", 2, cut},
	"interaction": {"... sep", 1, func(c call) value { return crossed(c.rest, c.text("sep", "."), true) }},
	"strata":      {"...", 1, strata},

	"predict": {"model", 1, prediction},
	"hash":    {"x seed", 1, hashed},

	"mean":     summary(mean, true),
	"median":   summary(func(x []float64) float64 { return quantiles(x, []float64{0.5})[0] }, true),
	"min":      summary(slices.Min[[]float64], true),
	"max":      summary(slices.Max[[]float64], true),
	"sum":      summary(sum, false),
	"var":      summary(func(x []float64) float64 { return stat.Variance(x, nil) }, false),
	"sd":       summary(func(x []float64) float64 { return stat.StdDev(x, nil) }, false),
	"quantile": {"x probs na.rm", 1, quantile},

	"scale": {"x center scale", 1, scale},
	"poly":  {"x ... degree raw", 1, poly},
	"ns":    {"x df knots intercept Boundary.knots", 1, naturalSpline},
	"bs":    {"x df knots degree intercept Boundary.knots", 1, bSpline},
	"rcs":   {"x parms", 1, restrictedSpline},
}

func elementwise(f func(float64) float64) function {
	return function{"x", 1, func(c call) value { return mapped(c.x(), table.Number, f) }}
}

func logarithm(c call) value {
	if c.has("base") {
		return zipped(c.x(), c.named["base"], table.Number, logBase)
	}
	return mapped(c.x(), table.Number, math.Log)
}

func rounded(c call) value {
	if c.has("digits") {
		return zipped(c.x(), c.named["digits"], table.Number, round)
	}
	return mapped(c.x(), table.Number, math.RoundToEven)
}

// parallelExtreme is pmin or pmax.
func parallelExtreme(c call, pick func(x, y float64) float64) value {
	skipMissing := c.flag("na.rm", false)
	values, kind := commonKind(c.rest)
	if kind == table.Logical {
		kind = table.Number
	}
	best := values[0]
	for _, v := range values[1:] {
		best = zipped(best, v, kind, func(x, y float64) float64 {
			switch {
			case math.IsNaN(x) && skipMissing:
				return y
			case math.IsNaN(y) && skipMissing:
				return x
			case math.IsNaN(x) || math.IsNaN(y):
				return math.NaN()
			default:
				return pick(x, y)
			}
		})
	}
	return best
}

// commonKind finds the kind that can hold all the values. Beside a date, a string is read as one.
func commonKind(values []value) ([]value, table.Kind) {
	has := func(kind table.Kind) bool {
		return slices.ContainsFunc(values, func(v value) bool { return v.Kind == kind })
	}
	if has(table.Date) {
		values = slices.Clone(values)
		for i, v := range values {
			if v.Kind == table.Text && !v.byRow {
				values[i] = asDate(v, "")
			}
		}
	}
	for _, kind := range []table.Kind{table.Text, table.Date, table.Number} {
		if has(kind) {
			return values, kind
		}
	}
	return values, table.Logical
}

// onSharedLevels gives the values as factors with one set of levels.
func onSharedLevels(values []value) []value {
	shared, lists := make([]value, len(values)), make([][]string, len(values))
	for i, v := range values {
		shared[i] = v.asText()
		lists[i] = shared[i].Levels
	}
	levels := sortedLevels(lists...)
	for i := range shared {
		shared[i].Column = shared[i].Relevel(levels)
	}
	return shared
}

func concatenate(values []value) value {
	values, kind := commonKind(values)
	if kind == table.Text {
		values = onSharedLevels(values)
	}
	list := &table.Column{Kind: kind, Levels: values[0].Levels}
	for _, v := range values {
		if v.byRow {
			v.node.fail("c() lists constants, and %s varies by row; text goes in quotes", v.node)
		}
		if list.Values, list.Codes = append(list.Values, v.Values...),
			append(list.Codes, v.Codes...); list.Len() > mostListed {
			v.node.fail("a list can have up to %d elements", mostListed)
		}
	}
	return value{Column: list, character: true}
}

func seq(c call) value {
	from, to := c.number("from", 0), c.number("to", 0)
	if c.has("length.out") {
		count := float64(c.whole("length.out", 0, 2, mostListed))
		list := sequence(c.node, from, (to-from)/(count-1), count)
		list.Values[list.Len()-1] = to
		return list
	}
	by := c.number("by", math.Copysign(1, to-from))
	list := sequence(c.node, from, by, (to-from)/by+1)
	if last := &list.Values[list.Len()-1]; (*last-to)*by > 0 {
		*last = to
	}
	return list
}

func sequence(n *node, from, by, count float64) value {
	const fuzz = 1e-10 // so that rounding does not lose the last element
	if !(count+fuzz >= 1 && count <= mostListed) {
		n.fail("%s must have from 1 to %d elements", n, mostListed)
	}
	values := make([]float64, int(count+fuzz))
	for i := range values {
		values[i] = from + float64(float64(i)*by) // the conversion forbids a fused multiply-add
	}
	return constant(table.Number, values...)
}

func ifelse(c call) value {
	test := c.named["test"]
	branches, kind := commonKind([]value{c.named["yes"], c.named["no"]})
	if kind == table.Text {
		branches = onSharedLevels(branches)
	}
	yes, no := branches[0], branches[1]
	shape := common(test, yes, no)
	conditions, testStep, yesStep, noStep := test.numbers(), test.step(), yes.step(), no.step()
	chosen := shape.with(&table.Column{Kind: kind, Levels: yes.Levels})
	if chosen.character = kind == table.Text; chosen.character {
		chosen.Codes = make([]int32, shape.Len())
	} else {
		chosen.Values = make([]float64, shape.Len())
	}
	for i := range shape.Len() {
		condition, branch, at := conditions[i*testStep], yes.Column, i*yesStep
		if condition == 0 {
			branch, at = no.Column, i*noStep
		}
		switch {
		case kind == table.Text && math.IsNaN(condition):
			chosen.Codes[i] = table.Missing
		case kind == table.Text:
			chosen.Codes[i] = branch.Codes[at]
		case math.IsNaN(condition):
			chosen.Values[i] = condition
		default:
			chosen.Values[i] = branch.Values[at]
		}
	}
	return chosen
}

func isMissing(c call) value {
	x := c.x()
	out := make([]float64, x.Len())
	for i := range out {
		out[i] = truth(x.IsMissing(i))
	}
	return x.withValues(table.Logical, out)
}
