package frame

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// ContrastKind is a way to code a factor of k levels in k − 1 columns.
type ContrastKind string

// The kinds are R's contr.treatment, contr.sum and contr.poly.
const (
	TreatmentContrasts  ContrastKind = "treatment"
	SumContrasts        ContrastKind = "sum"
	PolynomialContrasts ContrastKind = "poly"
)

const mostPolynomialLevels = 95 // as in R

// Contrast chooses the contrasts of a factor, named as in the formula or by the one column that it reads.
type Contrast struct {
	Factor source.Text
	Kind   ContrastKind
}

// chooseContrasts marks the factors that do not have treatment contrasts.
func (b *builder) chooseContrasts() {
	var variables []*input
	for _, s := range b.sides {
		variables = append(variables, s.inputs...)
	}
	variables = slices.DeleteFunc(variables, func(in *input) bool { return in == nil })
	isFactor := func(in *input) bool { return in.isFactor() || in.levels != nil }
	var factors []string
	for _, in := range variables {
		if isFactor(in) {
			factors = append(factors, in.expr.String())
		}
		if in.expr.IsOrdered() || in.columns[0].Ordered {
			in.contrast = PolynomialContrasts
		}
	}
	for _, chosen := range b.Recipe.Contrasts {
		named := variablesNamed(variables, chosen.Factor)
		switch name := chosen.Factor.Value; {
		case len(named) == 0:
			b.problems.Addf(chosen.Factor.Pos, `"contrasts" names %q, which is not a factor in the formula%s`, name,
				source.Hint(name, factors))
		case !slices.ContainsFunc(named, isFactor):
			b.problems.Addf(chosen.Factor.Pos,
				`%s is a number, so it has no contrasts; list it under the data set's "factors", or write factor(%[1]s)`, name)
		}
		for _, in := range named {
			if in.contrast = ""; isFactor(in) && chosen.Kind != TreatmentContrasts {
				in.contrast = chosen.Kind
			}
		}
	}
}

// variablesNamed finds the variables that are written as name, and those that read that column alone.
func variablesNamed(variables []*input, name source.Text) (named []*input) {
	label := formula.Quote(name.Value)
	if e, err := formula.ParseExpr(name); err == nil {
		label = e.String()
	}
	for _, in := range variables {
		if in.expr.String() == label || slices.Equal(in.expr.Columns(), []string{name.Value}) {
			named = append(named, in)
		}
	}
	return named
}

// contrasted is a factor as it enters a term whose margin is in the model. Sum and polynomial contrasts
// become columns of numbers.
func (p termVariable) contrasted() termVariable {
	if p.contrast == "" {
		return termVariable{p.input, 1}
	}
	factor, coded := p.columns[0], &input{expr: p.expr, contrast: p.contrast}
	byLevel, suffix := sumContrasts(len(factor.Levels)), strconv.Itoa
	if p.contrast == PolynomialContrasts {
		byLevel, suffix = polynomialContrasts(len(factor.Levels)), degreeSuffix
	}
	for j, values := range byLevel {
		column := &table.Column{Name: p.expr.String() + suffix(j+1), Values: table.Take(values, factor.Codes)}
		coded.columns = append(coded.columns, column)
	}
	return termVariable{input: coded}
}

// sumContrasts gives each column's value by level: 1 for its own level, and −1 for the last.
func sumContrasts(levels int) [][]float64 {
	columns := make([][]float64, levels-1)
	for j := range columns {
		columns[j] = make([]float64, levels)
		columns[j][j], columns[j][levels-1] = 1, -1
	}
	return columns
}

// polynomialContrasts gives the orthonormal polynomials of degree 1 and up on evenly spaced levels. Each is x times
// the one before, less its projection on all earlier ones.
func polynomialContrasts(levels int) [][]float64 {
	columns := [][]float64{slices.Repeat([]float64{1 / math.Sqrt(float64(levels))}, levels)}
	for degree := 1; degree < levels; degree++ {
		next := slices.Clone(columns[degree-1])
		for level := range next {
			next[level] *= float64(level) - float64(levels-1)/2
		}
		for _, earlier := range slices.Backward(columns) {
			floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
		}
		floats.Scale(1/floats.Norm(next, 2), next)
		columns = append(columns, next)
	}
	return columns[1:]
}

func degreeSuffix(degree int) string {
	if degree <= 3 {
		return [...]string{".L", ".Q", ".C"}[degree-1]
	}
	return "^" + strconv.Itoa(degree)
}
