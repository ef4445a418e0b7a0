// Package stata reads Stata's .dta files, in the formats 113 to 119 (Stata 8 and later). StataCorp
// describes them under "help dta".
package stata

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
	"github.com/gofreport/gofreport/internal/data/textenc"
)

// layout gives the sizes, in bytes, that differ between formats.
type layout struct {
	tagged                        bool // each section stands between tags such as <data> and </data>
	variables, rows, labelLength  int  // the integers that count them
	name, format, label           int64
	variableInReference, rowInKey int // the parts of a long string's key, in a row and in the list of strings
}

var layouts = map[int]layout{
	113: {false, 2, 4, 0, 33, 12, 81, 0, 0},
	114: {false, 2, 4, 0, 33, 49, 81, 0, 0},
	115: {false, 2, 4, 0, 33, 49, 81, 0, 0},
	117: {true, 2, 4, 1, 33, 49, 81, 4, 4},
	118: {true, 2, 8, 2, 129, 57, 321, 2, 8},
	119: {true, 4, 8, 2, 129, 57, 321, 3, 8},
}

// The storage types, as formats 117 and later number them. A lower number is the width of a text.
const (
	longestText = 2045
	typeStrL    = 32768
	typeDouble  = 65526
	typeFloat   = 65527
	typeLong    = 65528
	typeInt     = 65529
	typeByte    = 65530
)

type reader struct {
	*records.Cursor
	layout
	release     int
	fields      []records.Field
	width       int64
	longStrings map[longKey]extent
}

// Read reads the requested columns. An encoding other than "" replaces the file's own.
func Read(ctx context.Context, file cells.File, encoding string, request *cells.Request) (*cells.Sheet, error) {
	r := &reader{Cursor: records.NewCursor(file, "Stata")}
	variables, rows := r.readHeader()
	labelNames := r.readFields(variables)
	r.tag("<data>")
	start := r.At()
	if r.Has(rows, r.width) {
		r.Skip(rows * r.width)
	}
	r.tag("</data>")
	r.indexLongStrings()
	labels := r.readValueLabels()
	if r.checkReferences(start, rows); r.Err != nil {
		return nil, r.Err
	}
	for i, name := range labelNames {
		if r.fields[i].Number != nil && name != "" {
			r.fields[i].ValueLabels = labels[name]
		}
	}
	declared := ""
	if r.release >= 118 {
		declared = textenc.UTF8
	}
	charset, err := records.NewCharset(encoding, declared)
	if err != nil {
		return nil, err
	}
	gathered, err := records.NewTable(ctx, file, r.fields, rows, charset, request)
	if err != nil {
		return nil, err
	}
	r.MoveTo(start)
	if err = gathered.AddAll(r.Cursor, rows, r.width); err != nil {
		return nil, err
	}
	return gathered.Finish()
}

// tag steps over tags, in the formats that have them.
func (r *reader) tag(text string) {
	if r.tagged {
		r.Expect(text)
	}
}

func (r *reader) readHeader() (variables, rows int64) {
	var little, known bool
	if r.Accept("<stata_dta>") {
		r.Expect("<header><release>")
		r.release, _ = strconv.Atoi(r.Text(3)) // 0 is no format
		r.Expect("</release><byteorder>")
		little = r.Text(3) == "LSF"
	} else {
		r.release, little = int(r.Uint(1)), r.Uint(1) == 2
		r.Skip(2)
	}
	if r.layout, known = layouts[r.release]; !known && r.Err == nil {
		r.Err = fmt.Errorf("it has Stata's format %d, and 113 to 119 are read; save it with saveold, version(14)", r.release)
	}
	if little {
		r.Order = binary.LittleEndian
	}
	r.tag("</byteorder><K>")
	variables = r.Uint(r.variables)
	r.tag("</K><N>")
	rows = r.Uint(r.rows)
	if r.tagged {
		r.Expect("</N><label>")
		r.Skip(r.Uint(r.labelLength))
		r.Expect("</label><timestamp>")
		r.Skip(r.Uint(1))
		r.Expect("</timestamp></header><map>")
		r.Skip(14 * 8)
		r.Expect("</map>")
	} else {
		r.Skip(81 + 18) // the label and the time
	}
	if variables == 0 {
		rows = 0
	}
	return variables, rows
}

// readFields reads the variables' descriptions, and returns the name of each one's value labels.
func (r *reader) readFields(variables int64) (labelNames []string) {
	if !r.Has(variables, 2*r.name+r.label) {
		return nil
	}
	r.fields = make([]records.Field, variables)
	each := func(section string, read func(field *records.Field)) {
		r.tag("<" + section + ">")
		for i := range r.fields {
			read(&r.fields[i])
		}
		r.tag("</" + section + ">")
	}
	each("variable_types", r.readType)
	each("varnames", func(f *records.Field) { f.Name = r.Text(r.name) })
	r.tag("<sortlist>")
	r.Skip((variables + 1) * int64(r.variables))
	r.tag("</sortlist>")
	each("formats", func(f *records.Field) { f.Calendar = calendarOf(r.Text(r.format)) })
	each("value_label_names", func(*records.Field) { labelNames = append(labelNames, r.Text(r.name)) })
	each("variable_labels", func(f *records.Field) { f.Label = r.Text(r.label) })
	r.tag("<characteristics>")
	for r.tagged && r.Accept("<ch>") {
		r.Skip(r.Uint(4))
		r.Expect("</ch>")
	}
	r.tag("</characteristics>")
	for more := !r.tagged; more; { // expansion fields, of which the last has the type 0
		more = r.Uint(1) != 0
		r.Skip(r.Uint(4))
	}
	return labelNames
}

func (r *reader) readType(f *records.Field) {
	var code int64
	if r.tagged {
		code = r.Uint(2)
	} else if code = r.Uint(1); code >= 251 {
		code = typeByte - (code - 251)
	}
	// The highest values of each type are the missing values ., .a, …, .z.
	below := func(value, firstMissing float64) float64 {
		if value < firstMissing {
			return value
		}
		return math.NaN()
	}
	switch order := r.Order; {
	case code == typeByte:
		f.Width, f.Number = 1, func(b []byte) float64 { return below(float64(int8(b[0])), 101) }
	case code == typeInt:
		f.Width, f.Number = 2, func(b []byte) float64 { return below(float64(int16(order.Uint16(b))), 32741) }
	case code == typeLong:
		f.Width, f.Number = 4, func(b []byte) float64 { return below(float64(int32(order.Uint32(b))), 2147483621) }
	case code == typeFloat:
		f.Width, f.Number = 4, func(b []byte) float64 {
			return below(float64(math.Float32frombits(order.Uint32(b))), 0x1p127)
		}
	case code == typeDouble:
		f.Width, f.Number = 8, func(b []byte) float64 { return below(math.Float64frombits(order.Uint64(b)), 0x1p1023) }
	case code == typeStrL:
		f.Width, f.Text = 8, r.longString
	case code >= 1 && code <= longestText:
		f.Width = int(code)
	default:
		_ = r.Failf("a variable has the unknown type %d", code)
	}
	f.Offset = int(r.width)
	r.width += int64(f.Width)
}

var (
	dateFormat = regexp.MustCompile(`^%-?t?d`)
	timeFormat = regexp.MustCompile(`^%-?t[cC]`)
)

// calendarOf finds dates and times by their display format. Weeks, months, quarters and years stay numbers.
func calendarOf(format string) records.Calendar {
	switch {
	case dateFormat.MatchString(format):
		return records.Since1960(1)
	case timeFormat.MatchString(format):
		return records.Since1960(86400e3)
	}
	return records.Calendar{}
}
