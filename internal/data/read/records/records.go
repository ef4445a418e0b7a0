// Package records has what the readers of SAS, SPSS and Stata files share. Each of those formats holds a
// list of fields and then rows of one width. A reader describes the fields, and passes in each row's bytes.
package records

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// Field is one variable of a file. Its texts are in the file's encoding.
type Field struct {
	Name, Label   string
	Offset, Width int // in a row
	ValueLabels   []cells.ValueLabel

	// A numeric field has Number, which gives NaN for a missing value.
	Number   func(cell []byte) float64
	Calendar Calendar
	// Text replaces Trim for a field of text. It is called once for each distinct cell.
	Text func(cell []byte) (string, error)
}

// Calendar says how a number stands for a date. The zero value is no date.
type Calendar struct {
	PerDay     float64 // units in a day
	DaysTo1970 float64 // from the day that the count starts
}

// Since1960 is the calendar of SAS and Stata.
func Since1960(perDay float64) Calendar { return Calendar{perDay, 3653} }

// Table gathers the requested fields from rows.
type Table struct {
	Sheet *cells.Sheet

	ctx     context.Context
	file    cells.File
	charset *Charset
	columns []column
	advance func(steps int)
}

type column struct {
	*Field
	table.Column
	dictionary *cells.Dictionary
}

// rowsAStep is how often progress is reported and the limits are checked.
const rowsAStep = 4096

// NewTable selects the fields to read. Rows is the count that the file declares, or 0.
func NewTable(
	ctx context.Context, file cells.File, fields []Field, rows int64, charset *Charset, request *cells.Request,
) (*Table, error) {
	names := make([]string, len(fields))
	for i := range fields {
		names[i] = charset.Lenient(fields[i].Name)
	}
	t := &Table{Sheet: cells.NewSheet(file.Path, names), ctx: ctx, file: file, charset: charset}
	places, err := t.Sheet.Select(request)
	if err != nil {
		return nil, err
	}
	// The rows are not yet known to exist, so the room for them is bounded by the file's size.
	capacity := max(min(rows, file.Size/int64(max(len(places), 1))), 0)
	if err = cells.CheckSize(capacity, len(places)); err != nil {
		return nil, err
	}
	for _, place := range places {
		c := column{Field: &fields[place], Column: table.Column{Name: t.Sheet.Header[place]}}
		if c.Number != nil {
			c.Values = make([]float64, 0, capacity)
		} else {
			c.Kind, c.Codes, c.dictionary = table.Text, make([]int32, 0, capacity), new(cells.Dictionary)
		}
		t.columns = append(t.columns, c)
	}
	t.advance = progress.Start(ctx, int(capacity/rowsAStep))
	return t, nil
}

// Add takes the next row. The reader has checked that every field lies within it.
func (t *Table) Add(row []byte) error {
	for i := range t.columns {
		c := &t.columns[i]
		switch cell := row[c.Offset:][:c.Width]; {
		case c.Number != nil:
			c.Values = append(c.Values, c.Number(cell))
		case c.Text != nil:
			c.Codes = append(c.Codes, c.dictionary.Code(cell))
		default:
			c.Codes = append(c.Codes, c.dictionary.Code(Trim(cell)))
		}
	}
	if t.Sheet.Rows++; t.Sheet.Rows%rowsAStep != 0 {
		return nil
	}
	t.advance(1)
	if int64(t.Sheet.Rows)*int64(len(t.columns)) > t.file.MostUnpacked()/8 {
		return fmt.Errorf("the columns in use unpack to more than %d MB, the limit for a file of this size",
			t.file.MostUnpacked()>>20)
	}
	return cmp.Or(t.ctx.Err(), cells.CheckSize(int64(t.Sheet.Rows), len(t.columns)))
}

// AddAll reads rows that follow each other.
func (t *Table) AddAll(from *Cursor, rows, width int64) error {
	if rows == 0 || !from.Has(rows, width) {
		return from.Err
	}
	row := make([]byte, width)
	for ; rows > 0 && from.Err == nil; rows-- {
		from.Fill(row)
		if err := t.Add(row); err != nil {
			return err
		}
	}
	return from.Err
}

// Finish decodes the text and the dates, and attaches the labels.
func (t *Table) Finish() (_ *cells.Sheet, err error) {
	sheet := t.Sheet
	for i := range t.columns {
		c := &t.columns[i]
		name := c.Column.Name
		if c.Number == nil {
			if row, err := t.decode(c); err != nil {
				return nil, sheet.ProblemAt(row, name, fmt.Sprintf("column %s: %v", cells.Quote(name), err))
			}
			sheet.Declared = append(sheet.Declared, name)
		} else if c.Calendar.PerDay > 0 {
			c.Kind = table.Date
			for row, value := range c.Values {
				c.Values[row] = (value - c.Calendar.DaysTo1970*c.Calendar.PerDay) / c.Calendar.PerDay
			}
		}
		for _, l := range c.ValueLabels {
			l.Text, l.Label = t.charset.Lenient(l.Text), t.charset.Lenient(l.Label)
			sheet.ValueLabels[name] = append(sheet.ValueLabels[name], l)
		}
		sheet.Columns, sheet.Labels[name] = append(sheet.Columns, new(c.Column)), t.charset.Lenient(c.Label)
	}
	t.charset.Describe(sheet)
	sheet.SHA256, err = t.file.Hash()
	return sheet, err
}

// decode makes levels of a column's distinct cells. With an error it returns the first row that has the cell.
func (t *Table) decode(c *column) (row int, err error) {
	var levels cells.Dictionary
	recode := make([]int32, len(c.dictionary.Cells))
	for code, cell := range c.dictionary.Cells {
		if c.Text != nil {
			cell, err = c.Text([]byte(cell))
		}
		if err == nil {
			cell, err = t.charset.Decode(cell)
		}
		if err != nil {
			return slices.Index(c.Codes, int32(code)), err
		}
		recode[code] = levels.CodeOf(cell)
	}
	c.Codes, c.Levels = table.Take(recode, c.Codes), levels.Cells
	return 0, nil
}
