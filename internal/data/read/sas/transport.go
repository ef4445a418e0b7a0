package sas

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// A transport file is a series of 80-byte records (SAS technical note TS-140). A header record starts each part.
const (
	recordSize  = 80
	headerStart = "HEADER RECORD*******"
	headerEnd   = "HEADER RECORD!!!!!!!"
)

// member is one data set of a transport file.
type member struct {
	name       string
	start, end int64
}

type transport struct {
	*records.Cursor
	fields []records.Field
	width  int64
}

// ReadTransport reads the requested columns of the data set that is named, or numbered from 1. The name
// may be "" where there is only one.
func ReadTransport(
	ctx context.Context, file cells.File, name, encoding string, request *cells.Request,
) (*cells.Sheet, error) {
	t := &transport{Cursor: records.NewCursor(file, "SAS transport")}
	members := t.findMembers()
	if t.Err != nil {
		return nil, t.Err
	}
	chosen, err := chooseMember(members, name)
	if err != nil {
		return nil, err
	}
	t.MoveTo(chosen.start)
	rows := t.countRows(t.readFields(), chosen.end)
	charset, err := records.NewCharset(encoding, "")
	if err = cmp.Or(t.Err, err); err != nil {
		return nil, err
	}
	gathered, err := records.NewTable(ctx, file, t.fields, rows, charset, request)
	if err != nil {
		return nil, err
	}
	if err = gathered.AddAll(t.Cursor, rows, t.width); err != nil {
		return nil, err
	}
	if len(members) > 1 {
		gathered.Sheet.Set("sheet", chosen.name, false)
	}
	return gathered.Finish()
}

// findMembers reads the whole file, since nothing but the next one's header ends a data set.
func (t *transport) findMembers() (members []member) {
	size := t.Left()
	for record := make([]byte, recordSize); t.Left() > 0 && t.Err == nil; {
		start := t.At()
		if t.Fill(record); !bytes.HasPrefix(record, []byte(headerStart+"MEMB")) || string(record[28:48]) != headerEnd {
			continue
		}
		if len(members) > 0 {
			members[len(members)-1].end = start
		}
		nameSize := int64(8)
		if strings.HasPrefix(string(record[20:]), "MEMBV8") {
			nameSize = 32
		}
		t.Skip(recordSize + 8)
		members = append(members, member{t.Text(nameSize), start, size})
		t.Skip(recordSize - 8 - nameSize)
	}
	if len(members) == 0 {
		_ = t.CutShort()
	}
	return members
}

func chooseMember(members []member, wanted string) (member, error) {
	var names []string
	for _, m := range members {
		names = append(names, m.name)
	}
	at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	if number, err := strconv.Atoi(wanted); at < 0 && err == nil && number >= 1 && number <= len(members) {
		at = number - 1
	}
	switch {
	case wanted == "" && len(members) > 1:
		return member{}, fmt.Errorf(`it holds the data sets %q; set "sheet" to one of them`, names)
	case wanted != "" && at < 0:
		return member{}, fmt.Errorf("it has no data set %q%s", wanted, source.Hint(wanted, names))
	}
	return members[max(at, 0)], nil
}

// header reads a header record. It returns its kind and the 32 bytes after it, which hold numbers.
func (t *transport) header() (kind, numbers string) {
	t.Expect(headerStart)
	kind = t.Text(8)
	t.Expect(headerEnd)
	var rest [32]byte
	t.Fill(rest[:])
	return kind, string(rest[:])
}

// leadingNumber is the first number in a header, or 0.
func leadingNumber(text string) int64 {
	var number int64
	_, _ = fmt.Sscanf(strings.TrimLeft(text, " 0"), "%d", &number)
	return number
}

func (t *transport) skipPadding() { t.Skip((recordSize - t.At()%recordSize) % recordSize) }

// readFields reads up to the first row. It returns the count of rows that version 8 may declare, or 0.
func (t *transport) readFields() (declaredRows int64) {
	_, numbers := t.header()
	entrySize := leadingNumber(numbers[26:30]) // 140, or 136 from VMS
	t.header()
	t.Skip(2 * recordSize) // the data set's name, dates and label
	kind, numbers := t.header()
	count := leadingNumber(numbers[:10])
	if entrySize != 140 && entrySize != 136 || count <= 0 {
		_ = t.Failf("its variables are not described properly")
	}
	if !t.Has(count, entrySize) {
		return 0
	}
	for entry := make([]byte, entrySize); count > 0; count-- {
		t.Fill(entry)
		t.addField(entry, kind == "NAMSTV8")
	}
	t.skipPadding()
	if kind, numbers = t.header(); kind == "LABELV8" || kind == "LABELV9" {
		t.readLongLabels(leadingNumber(numbers), kind == "LABELV9")
		kind, numbers = t.header()
	}
	if !strings.HasPrefix(kind, "OBS") {
		_ = t.Failf("%s stands where the rows should start", cells.Quote(kind))
	}
	return leadingNumber(numbers[:15])
}

func (t *transport) addField(entry []byte, longNames bool) {
	text := func(from, to int) string { return string(records.Trim(entry[from:to])) }
	field := records.Field{
		Name: text(8, 16), Label: text(16, 56), Calendar: calendarOf(text(56, 64)),
		Offset: int(t.width), Width: int(binary.BigEndian.Uint16(entry[4:])),
	}
	if longNames {
		field.Name = cmp.Or(text(88, 120), field.Name)
	}
	if binary.BigEndian.Uint16(entry) == 1 {
		field.Number = fromIBM
	}
	if field.Number != nil && (field.Width < 2 || field.Width > 8) {
		_ = t.Failf("the number %s has %d bytes", cells.Quote(field.Name), field.Width)
	}
	t.fields, t.width = append(t.fields, field), t.width+int64(field.Width)
}

// readLongLabels reads the labels of over 40 bytes and, with formats, the formats of over 8.
func (t *transport) readLongLabels(count int64, withFormats bool) {
	for ; count > 0 && t.Err == nil; count-- {
		number, nameLength, labelLength := t.Uint(2), t.Uint(2), t.Uint(2)
		var formatLength, informatLength int64
		if withFormats {
			formatLength, informatLength = t.Uint(2), t.Uint(2)
		}
		t.Skip(nameLength)
		label, format := t.Text(labelLength), t.Text(formatLength)
		if t.Skip(informatLength); number < 1 || number > int64(len(t.fields)) {
			_ = t.Failf("a label belongs to no variable")
			return
		}
		field := &t.fields[number-1]
		if field.Label = cmp.Or(label, field.Label); format != "" {
			field.Calendar = calendarOf(format)
		}
	}
	t.skipPadding()
}

// countRows tells the rows from the spaces that pad the last record, which can look like rows of empty text.
func (t *transport) countRows(declared, end int64) int64 {
	start := t.At()
	if t.width == 0 || end < start {
		_ = t.Failf("its variables are not described properly")
	}
	if t.Err != nil {
		return 0
	}
	t.MoveTo(max(start, end-recordSize+1))
	tail := t.Bytes(end - t.At())
	filled := end - start - int64(len(tail)-len(bytes.TrimRight(tail, " ")))
	rows := max((filled+t.width-1)/t.width, declared)
	if rows > (end-start)/t.width {
		_ = t.CutShort()
	}
	t.MoveTo(start)
	return rows
}

// fromIBM converts a number of IBM's System/360: a sign, 7 bits of an exponent of 16 less 64, and a
// fraction of up to 56 bits. A missing value is ".", "_" or a letter, and then zeros.
func fromIBM(cell []byte) float64 {
	var whole [8]byte
	copy(whole[:], cell)
	first, fraction := whole[0], binary.BigEndian.Uint64(whole[:])&(1<<56-1)
	if fraction == 0 && (first == '.' || first == '_' || first >= 'A' && first <= 'Z') {
		return math.NaN()
	}
	size := math.Ldexp(float64(fraction), 4*(int(first&0x7f)-64)-56)
	if first >= 0x80 {
		return -size
	}
	return size
}
