package frame

import (
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// WithColumns is the frame with further columns in its main design, as one more term that reads no data column.
// It serves a refit on the same rows, and cannot be applied to others.
func (f *Frame) WithColumns(label string, Z *design.Matrix) *Frame {
	wider, term := *f, Term{Label: label, Variables: []string{label}}
	wider.X, wider.Names = f.X.Append(Z), slices.Clone(f.Names)
	for j := range Z.Cols {
		term.Columns, wider.Names = append(term.Columns, f.X.Cols+j), append(wider.Names, label+strconv.Itoa(j+1))
	}
	wider.Terms = append(slices.Clone(f.Terms), term)
	wider.Recipe.added = append(slices.Clone(f.Recipe.added), source.Plain(label))
	return &wider
}

// Offsets lists the expressions whose sum is the main formula's offset.
func (f *Frame) Offsets() (texts []source.Text) {
	if p, err := f.Recipe.parse(columnNames(f.Data)); err == nil { // it was parsed when the frame was built
		for _, e := range p.Offsets {
			texts = append(texts, e.Text())
		}
	}
	return texts
}

// Collapsed is the frame in which some terms, by index, each have one column: their columns times the given
// coefficients. Like WithColumns it serves a refit on the same rows.
func (f *Frame) Collapsed(coefficients map[int][]float64) *Frame {
	narrow := *f
	var first []int
	if f.Intercept {
		first = []int{0}
	}
	narrow.X, narrow.Names, narrow.Terms = f.X.Select(first), slices.Clone(f.Names[:len(first)]), nil
	for k, term := range f.Terms {
		X, names := f.X.Select(term.Columns), table.Take(f.Names, term.Columns)
		if beta, ok := coefficients[k]; ok {
			X, names = design.Dense(f.Len, X.Mul(beta)), []string{term.Label}
		}
		term.Columns = nil
		for j := range names {
			term.Columns = append(term.Columns, narrow.X.Cols+j)
		}
		narrow.X, narrow.Names, narrow.Terms = narrow.X.Append(X), append(narrow.Names, names...), append(narrow.Terms, term)
	}
	narrow.Recipe.added = append(slices.Clone(f.Recipe.added), source.Plain("collapsed"))
	return &narrow
}
