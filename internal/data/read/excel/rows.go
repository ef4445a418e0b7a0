package excel

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
)

// cell is a cell that is not empty.
type cell struct {
	place      int // from 0
	kind       table.Kind
	value      float64
	text       string // of a number, where a float would lose its leading zeros or last digits
	formula    bool
	uncomputed bool // a formula that was saved without its value
	zero       bool // the stored value is 0
}

func (c cell) String() string {
	if c.kind == table.Text {
		return c.text
	}
	return table.FormatValue(c.kind, c.value)
}

// row is a row that is not blank.
type row struct {
	number int // from 1, as Excel shows it
	cells  []cell
}

// spelled gives the cells as text, each at its place.
func (r row) spelled() []string {
	texts := make([]string, r.cells[len(r.cells)-1].place+1)
	for _, c := range r.cells {
		texts[c.place] = c.String()
	}
	return texts
}

// rows streams a sheet's XML. Excelize's iterator would hide each cell's type and number format,
// and take damaged XML for the end of the sheet.
type rows struct {
	*workbook
	decoder *xml.Decoder
	number  int
	merged  []string // ranges such as A2:A5, which follow the last row
}

// next returns io.EOF after the last row.
func (r *rows) next() (row, error) {
	var current row
	for place := -1; ; {
		token, err := r.decoder.Token()
		switch element := token.(type) {
		case xml.StartElement:
			switch element.Name.Local {
			case "row":
				r.number, place = whole(attribute(element, "r"), r.number+1), -1
			case "c":
				var c cell
				if c, err = r.cell(element, place); c.uncomputed || c.kind != table.Text || cells.Clean(c.text) != "" {
					current.cells = append(current.cells, c)
				}
				place = c.place
			case "mergeCell":
				r.merged = append(r.merged, attribute(element, "ref"))
			}
		case xml.EndElement:
			if element.Name.Local == "row" && current.cells != nil {
				current.number = r.number
				return current, nil
			}
		}
		if errors.Is(err, io.EOF) {
			return row{}, io.EOF
		} else if err != nil {
			return row{}, fmt.Errorf("the workbook is damaged in or after row %d: %w", r.number, err)
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func whole(text string, otherwise int) int {
	if number, err := strconv.Atoi(text); err == nil {
		return number
	}
	return otherwise
}

// content reads what is inside a cell's element.
func (r *rows) content() (value string, formula, stored bool, err error) {
	inValue := false
	for depth := 1; depth > 0 && err == nil; {
		var token xml.Token
		token, err = r.decoder.Token()
		switch element := token.(type) {
		case xml.StartElement:
			if element.Name.Local == "is" {
				var inline richText
				err = r.decoder.DecodeElement(&inline, &element)
				value = inline.String()
				continue
			}
			depth, inValue, formula = depth+1, element.Name.Local == "v", formula || element.Name.Local == "f"
			stored = stored || inValue
		case xml.EndElement:
			depth, inValue = depth-1, false
		case xml.CharData:
			if inValue {
				value += string(element)
			}
		}
	}
	return value, formula, stored, err
}

func (r *rows) cell(element xml.StartElement, previous int) (c cell, err error) {
	c = cell{place: previous + 1, kind: table.Text}
	if name := attribute(element, "r"); name != "" {
		var ok bool
		if c.place, _, ok = parseAddress(name); !ok || c.place <= previous {
			return c, fmt.Errorf("a cell is named %s", cells.Quote(name))
		}
	}
	value, formula, stored, err := r.content()
	c.formula, c.zero = formula, value == "0" || value == "0.0"
	switch cellType := attribute(element, "t"); {
	case err != nil || value == "":
		c.uncomputed = formula && (cellType != "str" || !stored) // only a text can be computed as empty
	case cellType == "s":
		index := whole(strings.TrimSpace(value), -1)
		if index < 0 || index >= len(r.strings) {
			return c, errors.New("a cell's text is absent")
		}
		c.text = r.strings[index]
	case cellType == "b":
		if c.kind = table.Logical; value == "1" || value == "true" {
			c.value = 1
		}
	case cellType == "" || cellType == "n":
		err = r.setNumber(&c, strings.TrimSpace(value), r.style(whole(attribute(element, "s"), 0)))
	default: // text, an error such as #N/A, or an ISO date
		c.text = value
	}
	return c, err
}

func (r *rows) setNumber(c *cell, digits string, format style) (err error) {
	c.kind = table.Number
	c.value, err = strconv.ParseFloat(digits, 64)
	switch {
	case format.date:
		c.kind, c.value = table.Date, r.days(c.value)
	case format.width > 0 && c.value >= 0 && c.value == math.Floor(c.value) && c.value < 1e15:
		c.text = fmt.Sprintf("%0*d", format.width, int64(c.value))
	case len(digits) > 15 && !strings.ContainsAny(digits, ".eE"):
		c.text = digits
	}
	return err
}

// days turns Excel's serial number into days since 1970, to the millisecond.
func (w *workbook) days(serial float64) float64 {
	if w.from1904 {
		serial += 1462
	}
	return table.SerialDays(serial)
}
