package frame

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
)

// role is the use that a model makes of an expression.
type role uint8

const (
	asTerm     role = iota // a number, a basis or a factor to be coded
	asResponse             // any one column; a factor keeps its meaning on new data
	asNumber
	asGroup   // only which rows are equal matters
	asLimit   // an end of an interval: a number that is missing or infinite where the interval is open
	asRemoved // taken out of the formula, but as in R a row must still have it
)

// input is an evaluated expression: on all rows at first, and on the frame's after takeRows.
type input struct {
	expr    *formula.Expr
	role    role
	columns []*table.Column
	// levels are those that an encoding fixes; nil where they come from the data.
	levels []string
	// contrast is the kind of a factor's contrasts; empty for treatment contrasts.
	contrast ContrastKind
}

func (in *input) values() []float64 {
	if in == nil {
		return nil
	}
	return in.columns[0].Values
}

func (in *input) isFactor() bool { return in.columns[0].Kind == table.Text }

var logicalLevels = []string{"FALSE", "TRUE"}

// add evaluates an expression. It gives nil where there is none, or after recording a problem.
func (b *builder) add(e *formula.Expr, use role) *input {
	if e == nil {
		return nil
	}
	in := &input{expr: e, role: use}
	var err error
	if use == asTerm || use == asRemoved {
		in.columns, err = b.scope.Columns(e)
	} else {
		in.columns = make([]*table.Column, 1)
		in.columns[0], err = b.scope.Column(e)
	}
	if b.problems.Add(b.place(), err) {
		return nil
	}
	if use == asResponse && b.Recipe.FactorResponse {
		in.columns[0] = asFactor(in.columns[0])
	}
	switch first, known := in.columns[0], b.scope.Levels(e.String()); {
	case (use == asNumber || use == asLimit) && in.isFactor():
		b.fail(e, "%s is text%s, but a number is needed here", e, formula.Example(first))
		return nil
	case use == asTerm && known != nil, use == asResponse && in.isFactor():
		in.levels = known
	case use == asTerm && first.Kind == table.Logical:
		in.levels = logicalLevels
	case use == asTerm && in.isFactor() && b.Recipe.Encoding != nil && b.Recipe.added == nil:
		b.fail(e, "%s is text here%s, but was a number in the data that the model was fitted to", e, formula.Example(first))
		return nil
	}
	b.inputs = append(b.inputs, in)
	return in
}

func (b *builder) addAll(expressions []*formula.Expr, use role) []*input {
	var inputs []*input
	for _, e := range expressions {
		inputs = append(inputs, b.add(e, use))
	}
	return inputs
}

// addTerms evaluates the variables of some terms. One that no column depends on is nil.
func (b *builder) addTerms(terms formula.Terms) []*input {
	coded := make([]bool, len(terms.Variables))
	for _, term := range terms.List {
		for _, v := range term {
			coded[v] = coded[v] || !terms.IsStrata(term)
		}
	}
	inputs := make([]*input, len(terms.Variables))
	for v, e := range terms.Variables {
		switch {
		case coded[v]:
			inputs[v] = b.add(e, asTerm)
		case !b.rightSideOnly && b.Recipe.Encoding == nil:
			b.add(e, asRemoved)
		}
	}
	return inputs
}

// takeRows cuts every input down to the frame's rows, and fixes the factors' levels.
func (b *builder) takeRows() {
	if b.counts != nil {
		b.repeatRows()
	}
	for _, in := range b.inputs {
		if in.role == asRemoved || in == b.counts {
			continue
		}
		for j, column := range in.columns {
			in.columns[j] = b.take(column)
			if in.role != asLimit || slices.ContainsFunc(in.values(), formula.IsUndefined) {
				b.problems.Add(b.place(), b.checkFinite(in.expr, in.columns[j]))
			}
		}
		if in.role == asTerm || in.role == asResponse {
			b.fixLevels(in)
		}
	}
}

func (b *builder) fixLevels(in *input) {
	column := in.columns[0]
	switch {
	case in.levels != nil:
		column = asFactor(column).Relevel(in.levels)
	case !in.isFactor():
		return
	case b.Recipe.KeepLevels:
	case in.role == asResponse && b.Recipe.FactorResponse:
		for code, count := range column.LevelCounts() {
			if count == 0 {
				b.EmptyCategories = append(b.EmptyCategories, column.Levels[code])
			}
		}
		column = column.DropUnused()
	case in.role == asResponse && len(column.Levels) == 2: // which level is the event must not depend on the rows
	default:
		column = column.DropUnused()
	}
	in.columns[0] = column
	b.scope.UseLevels(in.expr.String(), column.Levels)
	switch levels := len(column.Levels); {
	case in.role != asTerm:
	case levels < 2:
		b.fail(in.expr, "%s has only the level %q in the rows used, and a factor needs two; take it out of the formula",
			in.expr, column.Levels[0])
	case in.contrast == PolynomialContrasts && levels > mostPolynomialLevels:
		b.fail(in.expr, "%s has %d levels, and polynomial contrasts can have up to %d", in.expr, levels, mostPolynomialLevels)
	case levels > mostCoefficients:
		b.fail(in.expr, "%s has %d levels, and a factor in a formula can have up to %d; is it an id?",
			in.expr, levels, mostCoefficients)
	}
}

// asFactor is Column.Factor, but quick for logicals.
func asFactor(column *table.Column) *table.Column {
	if column.Kind != table.Logical {
		return column.Factor()
	}
	codes := make([]int32, len(column.Values))
	for row, x := range column.Values {
		if codes[row] = table.Missing; !column.IsMissing(row) {
			codes[row] = int32(x)
		}
	}
	return &table.Column{Name: column.Name, Kind: table.Text, Codes: codes, Levels: logicalLevels}
}
