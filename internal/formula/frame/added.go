package frame

import (
	"slices"
	"strconv"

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
