package sas

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
)

// The signatures with which subheaders start.
const (
	rowSizeSignature     = 0xf7f7f7f7
	columnCountSignature = 0xf6f6f6f6
	countsSignature      = 0xfffffc00
	textSignature        = 0xfffffffd
	namesSignature       = 0xffffffff
	placesSignature      = 0xfffffffc
	formatSignature      = 0xfffffbfe
	listSignature        = 0xfffffffe
)

// description is what the subheaders say about the rows and the columns.
type description struct {
	rowLength, rowsOnMixedPage, columnCount int
	rows, deletedRows                       int64 // the rows include the deleted ones
	texts                                   []string
	names, formats, labels                  []textReference
	places                                  []records.Field
	positions                               map[int64]bool // of the subheaders that describe, and so are no rows
}

// textReference points into one of the subheaders of text.
type textReference struct{ index, offset, length int }

// signature is 0 for a subheader that is a row.
func (d *dataSet) signature(s subheader) uint32 {
	// Once the columns are known, a subheader that can be a row is one, even if it starts like another.
	described := d.columnCount > 0 && min(len(d.formats), len(d.names), len(d.places)) >= d.columnCount
	if s.storage != storedPlain || len(s.bytes) < d.word || described && d.canBeRow(s) {
		return 0
	}
	signature := d.Order.Uint32(s.bytes)
	if d.word == 8 && d.Order == binary.BigEndian && (signature == 0 || signature == math.MaxUint32) {
		signature = d.Order.Uint32(s.bytes[4:])
	}
	return signature
}

// canBeRow reports whether a subheader looks like a row that did not shrink, in a compressed file.
func (d *dataSet) canBeRow(s subheader) bool {
	return s.mayBeRow && len(s.bytes) == d.rowLength && d.namesCompression("SASYZCR")
}

func (d *dataSet) readDescription(p page) {
	w := d.word
	d.eachSubheader(p, func(s subheader) {
		b := s.bytes
		reference := func(at int) textReference {
			return textReference{d.number(b, at, 2), d.number(b, at+2, 2), d.number(b, at+4, 2)}
		}
		// A list has w+8 bytes before its entries, and w+4 after them.
		eachEntry := func(size int, read func(at int)) {
			for at := w + 8; at+size <= len(b)-w-4; at += size {
				read(at)
			}
		}
		switch d.signature(s) {
		default:
			return
		case countsSignature, listSignature:
		case rowSizeSignature:
			d.rowLength, d.rowsOnMixedPage = d.number(b, 5*w, w), d.number(b, 15*w, w)
			d.rows, d.deletedRows = int64(d.number(b, 6*w, w)), int64(d.number(b, 7*w, w))
		case columnCountSignature:
			d.columnCount = d.number(b, w, w)
		case textSignature:
			d.texts = append(d.texts, string(b[w:]))
		case namesSignature:
			eachEntry(8, func(at int) { d.names = append(d.names, reference(at)) })
		case placesSignature:
			eachEntry(w+8, func(at int) {
				field := records.Field{Offset: d.number(b, at, w), Width: d.number(b, at+w, 4)}
				if d.number(b, at+w+6, 1) == 1 {
					field.Number = d.float
				}
				d.places = append(d.places, field)
			})
		case formatSignature:
			d.formats, d.labels = append(d.formats, reference(22+3*w)), append(d.labels, reference(28+3*w))
		}
		d.positions[s.position] = true
		if max(len(d.names), len(d.places), len(d.formats), len(d.texts)) > cells.MostColumns {
			_ = d.Failf("it describes more than %d columns", cells.MostColumns)
		}
	})
}

// float reads a number, of which SAS may store only the 3 to 7 highest bytes. Every missing value is a NaN.
func (d *dataSet) float(cell []byte) float64 {
	return math.Float64frombits(records.Uint(d.Order, cell) << (64 - 8*len(cell)))
}

func (d *dataSet) text(r textReference) string {
	if r.length == 0 {
		return ""
	}
	if r.index >= len(d.texts) || r.offset+r.length > len(d.texts[r.index]) {
		_ = d.Failf("a name or a label lies outside the file's texts")
		return ""
	}
	return strings.TrimRight(d.texts[r.index][r.offset:][:r.length], " \x00")
}

// fields joins the lists that describe the columns, and checks that each lies within a row.
func (d *dataSet) fields() []records.Field {
	if d.columnCount == 0 || len(d.names) < d.columnCount || len(d.places) < d.columnCount || d.rowLength == 0 ||
		int64(d.rowLength) > d.pageSize {
		_ = d.Failf("its columns are not described in full")
		return nil
	}
	fields := d.places[:d.columnCount]
	for i := range fields {
		f := &fields[i]
		if f.Name = d.text(d.names[i]); i < len(d.formats) {
			f.Label, f.Calendar = d.text(d.labels[i]), calendarOf(d.text(d.formats[i]))
		}
		if f.Width > d.rowLength-f.Offset || f.Number != nil && (f.Width < 2 || f.Width > 8) {
			_ = d.Failf("column %s does not fit in a row", cells.Quote(f.Name))
		}
	}
	return fields
}

// compression is the method that the first text names. Files that name none can still hold run-length rows.
func (d *dataSet) compression() func(*unpacker) {
	if d.namesCompression("SASYZCR2") {
		return rossData
	}
	return runLength
}

func (d *dataSet) namesCompression(name string) bool {
	return len(d.texts) > 0 && strings.Contains(d.texts[0][:min(len(d.texts[0]), 32)], name)
}
