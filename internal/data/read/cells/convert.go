package cells

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Convert gives each column of the sheet its kind. It takes over the sheet's storage, and adds to
// its settings and warnings.
func Convert(sheet *Sheet, request *Request) (*table.Table, error) {
	converted := &table.Table{
		Len: sheet.Rows, Header: slices.DeleteFunc(slices.Clone(sheet.Header), func(name string) bool { return name == "" }),
	}
	c := converter{sheet: sheet, Request: request}
	texts := make([]*text, len(sheet.Columns))
	for i, column := range sheet.Columns {
		if column = c.applyLabels(column); column.Kind == table.Text {
			format := request.Format
			format.NAIsText = format.NAIsText || sheet.OwnNA || sheet.Levels[column.Name] != nil
			texts[i] = newText(column, &format)
		}
	}
	c.chooseDecimal(texts)
	for i, column := range sheet.Columns {
		switch {
		case column.Name == request.ID && texts[i] == nil:
			converted.IDs = column
		case column.Name == request.ID:
			converted.IDs = texts[i].asSpelled()
		case column.Name == RowNames && request.ID == "" && sheet.NamedRows && texts[i].namesEachRow():
			converted.IDs = texts[i].asSpelled()
			sheet.Set("id", RowNames, true)
		}
		converted.Header = append(converted.Header, sheet.aliases[column.Name]...)
		switch {
		case !request.uses(column.Name):
			continue
		case texts[i] != nil:
			column = c.fromText(texts[i])
		default:
			column = c.fromValues(column)
		}
		if column == nil {
			continue
		}
		converted.Columns = append(converted.Columns, column)
		for _, name := range sheet.aliases[column.Name] {
			if alias := *column; request.uses(name) {
				alias.Name = name
				converted.Columns = append(converted.Columns, &alias)
			}
		}
	}
	return converted, c.problems.Err()
}

type converter struct {
	*Request
	sheet    *Sheet
	mark     byte // the decimal mark; 0 where nothing shows it
	problems source.Problems
}

// chooseDecimal takes the mark from the spec, the reader or the cells, in that order.
func (c *converter) chooseDecimal(texts []*text) {
	if c.mark = cmp.Or(c.Decimal, c.sheet.Decimal); c.mark == 0 {
		var marks Marks
		for _, t := range texts {
			if t != nil && !c.Verbatim(t.name) && !c.mayBeText(t.name) && !c.declaredText(t.name) {
				marks.Observe(t.cells, &c.Format)
			}
		}
		c.mark = marks.Decimal()
	}
	if c.mark != 0 {
		c.sheet.Set("decimal", string(c.mark), c.Decimal == 0)
	}
	c.sheet.Set("thousands", c.Thousands, false)
	c.sheet.Set("dates", c.Dates, false)
	if c.Serials {
		c.sheet.Set("dates", "excel", false)
	}
}

func (c *converter) declaredText(name string) bool {
	_, stated := c.Kinds[name]
	return !stated && (slices.Contains(c.sheet.Declared, name) || c.sheet.Levels[name] != nil)
}

// fromValues finishes a column that the reader has typed.
func (c *converter) fromValues(column *table.Column) *table.Column {
	if column.Kind == table.Number {
		c.dropCodes(column.Values, cmp.Or(c.mark, '.'))
	}
	switch kind, stated := c.Kinds[column.Name]; {
	case !stated || kind == column.Kind:
		return column
	case kind == table.Text:
		return column.Factor()
	case kind == table.Number:
		return &table.Column{Name: column.Name, Values: column.Values}
	case kind == table.Date && column.Kind == table.Number && c.Serials:
		return c.fromSerials(column)
	default:
		return c.fromText(newText(column.Factor(), &c.Format))
	}
}

// fromText finds what a column of cells holds.
func (c *converter) fromText(t *text) *table.Column {
	// A reader returns a value for each distinct cell, or an error, or neither where the column is
	// plainly of another kind.
	readers := [...]func(*text, bool) ([]float64, *cellError){
		table.Number: c.numbers, table.Logical: c.logicals, table.Date: c.dates,
	}
	statedKind, stated := c.Kinds[t.name]
	for i, read := range readers {
		kind := table.Kind(i)
		if stated && kind != statedKind || !stated && c.sheet.Levels[t.name] != nil {
			continue
		}
		values, failure := read(t, stated)
		if failure != nil && !c.mayBeText(t.name) {
			return c.refuse(t, failure)
		}
		if values != nil {
			return t.withValues(kind, values)
		}
	}
	if at := slices.IndexFunc(t.cells, isSpreadsheetError); at >= 0 {
		return c.refuse(t, t.cellErrorf(at, "is a spreadsheet's error"))
	}
	return c.factor(t)
}

// spreadsheetError matches what a failed formula shows, in English and German. #N/A is a missing value instead.
var spreadsheetError = regexp.MustCompile(
	`^(#(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR|BEZUG|WERT|ZAHL)!|#NAME\?|` +
		`#GETTING_DATA|Err:5\d\d)$`)

func isSpreadsheetError(cell string) bool {
	return len(cell) > 4 && (cell[0] == '#' || cell[3] == ':') && spreadsheetError.MatchString(cell)
}

// refuse records why a column cannot be read.
func (c *converter) refuse(t *text, failure *cellError) *table.Column {
	if cell := t.cells[failure.cell]; isSpreadsheetError(cell) {
		failure = t.cellErrorf(failure.cell,
			`is the error of a spreadsheet's formula; correct it or, with the quotes, write missing: [%q]`, cell)
	}
	c.problems = append(c.problems, c.sheet.ProblemAt(t.firstRow(failure.cell), t.name, failure.message))
	return nil
}

// cellError is why a column that is mostly of one kind cannot be read as that kind.
type cellError struct {
	cell    int // index in the text's cells
	message string
}

// cellErrorf starts its message with the cell and its column.
func (t *text) cellErrorf(cell int, format string, args ...any) *cellError {
	return &cellError{
		cell, fmt.Sprintf("%s in column %s ", Quote(t.cells[cell]), Quote(t.name)) + fmt.Sprintf(format, args...),
	}
}

// parseCount counts the rows of a column that do and do not parse as one kind.
type parseCount struct {
	good, bad int // rows
	firstBad  int // cell
}

// mostly reports whether at least nine rows in ten parsed.
func (t parseCount) mostly() bool { return t.good >= 9*t.bad }

// read parses every cell that has a value. Unless the kind is stated, it gives up once over a
// tenth of the rows have failed.
func (c *converter) read(t *text, stated bool, parse func(cell int) (float64, bool)) ([]float64, parseCount) {
	values := make([]float64, len(t.cells))
	var count parseCount
	for i, cell := range t.cells {
		if c.NoValue(cell) {
			values[i] = math.NaN()
			continue
		}
		var ok bool
		if values[i], ok = parse(i); ok {
			count.good += t.counts[i]
			continue
		}
		if count.bad == 0 {
			count.firstBad = i
		}
		if count.bad += t.counts[i]; !stated && 10*count.bad > len(t.codes) {
			break
		}
	}
	return values, count
}

// wrongKind is the error for a word in a column of values.
func (t *text) wrongKind(count parseCount, noun string) *cellError {
	others := ""
	if count.bad > 1 {
		others = fmt.Sprintf(" (%d cells are not)", count.bad)
	}
	return t.cellErrorf(count.firstBad,
		`is not %s%s; correct it, list it under "missing", or list the column under "factors"`,
		noun, others)
}
