package cells

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
)

// Builder gathers a column from a source whose cells have types of their own.
type Builder struct {
	Name string

	capacity   int // the rows to expect, or 0
	rows       int
	kind       table.Kind // of the first value
	values     []float64  // nil until there is a value; NaN where a row has none
	codes      []int32    // nil until there is a text
	dictionary Dictionary
	hasText    bool // a cell was text in the source, and not a value kept as digits
}

// Builders returns a builder for each of the places in the header, with room for s.Rows rows.
func (s *Sheet) Builders(places []int) []Builder {
	builders := make([]Builder, len(places))
	for i, place := range places {
		builders[i].Name, builders[i].capacity = s.Header[place], s.Rows
	}
	return builders
}

// AddTyped adds the columns of a source that declares their types, so that digits in its text stay text.
func (s *Sheet) AddTyped(builders []Builder, request *Request) {
	for i := range builders {
		if builders[i].Finish(s, request) {
			s.Declared = append(s.Declared, builders[i].Name)
		}
	}
}

// Missing adds an empty cell.
func (b *Builder) Missing() { b.rows++ }

// Value adds a number, logical or date.
func (b *Builder) Value(kind table.Kind, value float64) {
	if b.values == nil {
		b.kind, b.values = kind, make([]float64, 0, b.capacity)
	}
	if kind != b.kind {
		b.Digits([]byte(table.FormatValue(kind, value)))
		return
	}
	b.values = append(padded(b.values, b.rows, math.NaN()), value)
	b.rows++
}

// Logical adds a truth value.
func (b *Builder) Logical(truth bool) {
	if truth {
		b.Value(table.Logical, 1)
	} else {
		b.Value(table.Logical, 0)
	}
}

// Whole adds a whole number. One that is too long for a float keeps its digits, as it may be an id.
func (b *Builder) Whole(value int64) {
	if value > -1e15 && value < 1e15 {
		b.Value(table.Number, float64(value))
	} else {
		b.Digits(strconv.AppendInt(nil, value, 10))
	}
}

// Text adds a cell that the source holds as text.
func (b *Builder) Text(cell []byte) {
	b.hasText = true
	b.Digits(cell)
}

// Digits adds a value as it is spelled.
func (b *Builder) Digits(cell []byte) {
	if b.codes == nil {
		b.codes = make([]int32, 0, b.capacity)
	}
	b.codes = append(padded(b.codes, b.rows, table.Missing), b.dictionary.Code(cell))
	b.rows++
}

func padded[T any](values []T, length int, with T) []T {
	for len(values) < length {
		values = append(values, with)
	}
	return values
}

// Finish adds the column to the sheet, and reports whether the source held text in it. Where
// values and words are mixed, all become cells for Convert to type, as in a text file.
func (b *Builder) Finish(sheet *Sheet, request *Request) (hasText bool) {
	hasWord := slices.ContainsFunc(b.dictionary.Cells, func(cell string) bool { return !request.NoValue(Clean(cell)) })
	if b.codes == nil || b.values != nil && !hasWord {
		sheet.Columns = append(sheet.Columns, &table.Column{
			Name: b.Name, Kind: b.kind, Values: padded(b.values, b.rows, math.NaN()),
		})
		return false
	}
	b.codes = padded(b.codes, b.rows, table.Missing)
	for row, value := range b.values {
		if math.IsNaN(value) {
			continue
		}
		cell := table.FormatValue(b.kind, value)
		if b.kind == table.Number && value != math.Floor(value) {
			if cell = strconv.FormatFloat(value, 'g', -1, 64); request.Decimal == ',' {
				cell = strings.Replace(cell, ".", ",", 1)
			} else {
				sheet.Decimal = '.'
			}
		}
		b.codes[row] = b.dictionary.CodeOf(cell)
	}
	sheet.Columns = append(sheet.Columns, &table.Column{
		Name: b.Name, Kind: table.Text, Codes: b.codes, Levels: b.dictionary.Cells,
	})
	return b.hasText
}
