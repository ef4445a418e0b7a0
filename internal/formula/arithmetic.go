package formula

import (
	"math"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

var arithmetic = map[string]func(x, y float64) float64{
	"+":   func(x, y float64) float64 { return x + y },
	"-":   func(x, y float64) float64 { return x - y },
	"*":   func(x, y float64) float64 { return x * y },
	"/":   func(x, y float64) float64 { return x / y },
	"^":   power,
	"%%":  modulo,
	"%/%": quotient,
}

func unary(n *node, v value) value {
	switch n.text {
	case "!":
		return mapped(v, table.Logical, func(x float64) float64 { return truth(x == 0) })
	case "-":
		return mapped(v, table.Number, func(x float64) float64 { return -x })
	default:
		return v.withValues(table.Number, v.numbers())
	}
}

func operate(n *node, a, b value) value {
	switch operator := n.text; {
	case operator == "&":
		return zipped(a, b, table.Logical, and)
	case operator == "|":
		return zipped(a, b, table.Logical, or)
	case operator == "%in%":
		return member(a, b)
	case operator == ":" && (a.byRow || b.byRow):
		return crossed([]value{a, b}, ":", false)
	case operator == ":":
		from, to := a.number(), b.number()
		return sequence(n, from, math.Copysign(1, to-from), math.Abs(to-from)+1)
	case comparisons[operator] != nil:
		return compare(n, a, b)
	case a.Kind == table.Date || b.Kind == table.Date:
		return dateArithmetic(n, a, b)
	default:
		return zipped(a, b, table.Number, arithmetic[operator])
	}
}

// and is false where either side is, even if the other is missing.
func and(x, y float64) float64 {
	switch {
	case x == 0 || y == 0:
		return 0
	case math.IsNaN(x) || math.IsNaN(y):
		return math.NaN()
	default:
		return 1
	}
}

// or is true where either side is, even if the other is missing.
func or(x, y float64) float64 {
	switch {
	case math.Abs(x) > 0 || math.Abs(y) > 0:
		return 1
	case math.IsNaN(x) || math.IsNaN(y):
		return math.NaN()
	default:
		return 0
	}
}

func power(x, y float64) float64 {
	if y == 2 {
		return x * x
	}
	return math.Pow(x, y)
}

// modulo has the sign of y.
func modulo(x, y float64) float64 {
	rest := math.Mod(x, y)
	if rest != 0 && rest < 0 != (y < 0) {
		rest += y
	}
	return rest
}

// quotient keeps x = y·(x %/% y) + x %% y, which floor(x/y) does not: 1 %/% 0.2 is 4.
func quotient(x, y float64) float64 {
	if whole := math.Round((x - modulo(x, y)) / y); !math.IsNaN(whole) {
		return whole
	}
	return math.Floor(x / y)
}

// log10 is exact at powers of ten, so that floor(log10(1000)) is 3.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(y-whole) < 1e-12 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

func logBase(x, base float64) float64 {
	switch base {
	case 10:
		return log10(x)
	case 2:
		return math.Log2(x)
	default:
		return math.Log(x) / math.Log(base)
	}
}

// round takes the nearer of the two candidates as they are stored, and the even one in a tie, as R 4 does.
func round(x, digits float64) float64 {
	if math.IsNaN(digits) {
		return digits
	}
	scale := math.Pow10(int(min(math.Abs(math.Round(digits)), 308)))
	scaled, unscale := x*scale, func(whole float64) float64 { return whole / scale }
	if digits < 0 {
		scaled, unscale = x/scale, func(whole float64) float64 { return whole * scale }
	}
	if !(math.Abs(scaled) < 1e15) {
		return x
	}
	below, above := unscale(math.Floor(scaled)), unscale(math.Ceil(scaled))
	if down, up := x-below, above-x; down < up || down == up && math.Mod(math.Floor(scaled), 2) == 0 {
		return below
	}
	return above
}

func sign(x float64) float64 { return truth(x > 0) - truth(x < 0) }

func plogis(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func qlogis(p float64) float64 { return math.Log(p / (1 - p)) }

func pnorm(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

func qnorm(p float64) float64 {
	if p < 0 || p > 1 {
		return math.NaN()
	}
	return dist.NormalQuantile(p)
}
