package frame

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// FixedEncoding is the Recipe.Encoding that gives other data this frame's levels and bases. It is
// never nil, since nil asks for them to be learned.
func (f *Frame) FixedEncoding() []result.Encoding { return append([]result.Encoding{}, f.Encoding...) }

// Eval gives any expression on the frame's rows. It may hold missing values, but an infinite or
// undefined one is an error. A factor has no unused level.
func (f *Frame) Eval(text source.Text) (*table.Column, error) {
	e, err := formula.ParseExpr(text)
	if err != nil {
		return nil, err
	}
	scope := formula.Scope{Data: f.Data, Frequency: f.frequency, Known: f.Recipe.Encoding}
	column, err := scope.Column(e)
	if err != nil {
		return nil, err
	}
	column = f.used(column)
	if err := f.checkFinite(e, column); err != nil {
		return nil, err
	}
	return column, nil
}

// EvalNamed gives each expression as Eval does, under the name of its text.
func (f *Frame) EvalNamed(texts ...source.Text) (columns []*table.Column, err error) {
	for _, text := range texts {
		column, err := f.Eval(text)
		if err != nil {
			return nil, err
		}
		named := *column // it may be the data's own
		named.Name = text.Value
		columns = append(columns, &named)
	}
	return columns, nil
}

func (f *Frame) used(column *table.Column) *table.Column {
	if column = f.take(column); column.Kind == table.Text {
		return column.DropUnused()
	}
	return column
}

// Covariates are the data columns that the fixed terms of any part read, once each, on the frame's
// rows. One may hold missing values where its term allows for them, as is.na(x) does. formula.Quote
// turns a column's name into an expression.
func (f *Frame) Covariates() []*table.Column {
	terms := slices.Clone(f.Terms)
	for _, part := range f.Parts {
		terms = append(terms, part.Terms...)
	}
	var columns []*table.Column
	seen := map[string]bool{}
	for _, term := range terms {
		for _, name := range term.Inputs {
			if !seen[name] {
				seen[name], columns = true, append(columns, f.used(f.Data.Column(name)))
			}
		}
	}
	return columns
}

// FindTerm gives a term's index in Terms, whatever its spaces and the order of an interaction's parts.
func (d *Design) FindTerm(text source.Text) (int, error) {
	parsed, err := formula.ParseTerms(text)
	if err != nil {
		return 0, err
	}
	if len(parsed.List) > 1 {
		return 0, source.Errorf(text.Pos, "%s stands for %d terms; name one at a time, with : for an interaction", text.Value,
			len(parsed.List))
	}
	var wanted, labels []string
	if len(parsed.List) == 1 {
		wanted = parsed.Labels(parsed.List[0])
	}
	for i, term := range d.Terms {
		if len(wanted) == len(term.Variables) && containsAll(term.Variables, wanted) {
			return i, nil
		}
		labels = append(labels, term.Label)
	}
	return 0, source.Unknown(text, "term", labels)
}

// Droppable lists the terms that no other term contains, as R's drop1 does.
func (d *Design) Droppable() []int {
	var droppable []int
	for i, term := range d.Terms {
		if !slices.ContainsFunc(d.Terms, func(other Term) bool {
			return len(other.Variables) > len(term.Variables) && containsAll(other.Variables, term.Variables)
		}) {
			droppable = append(droppable, i)
		}
	}
	return droppable
}

func containsAll(whole, parts []string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool { return !slices.Contains(whole, part) })
}

// ColumnsOf counts the columns of the main effects that read just the given data columns: how flexible their
// effect is already. A natural spline with more degrees of freedom is therefore new to the model.
func (d *Design) ColumnsOf(inputs []string) (count int) {
	for _, term := range d.Terms {
		if len(term.Variables) == 1 && len(term.Inputs) == len(inputs) && containsAll(term.Inputs, inputs) {
			count += len(term.Columns)
		}
	}
	return count
}
