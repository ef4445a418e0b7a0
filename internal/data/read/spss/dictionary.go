package spss

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
)

// The types of the dictionary's records.
const (
	variableRecord  = 2
	labelsRecord    = 3
	labelledRecord  = 4
	documentRecord  = 6
	extensionRecord = 7
	endRecord       = 999
)

// slotSize is the unit of a row: a number takes one slot, and a text as many as it needs.
const slotSize = 8

// variable is a field with what SPSS adds to it.
type variable struct {
	records.Field
	short        string // the name of up to 8 bytes, by which other records refer to it
	isText       bool
	missing      []float64
	low, high    float64 // a range of missing values; NaN where there is none
	missingTexts []string
}

// dictionary is all that precedes the rows.
type dictionary struct {
	*records.Cursor
	compression, rows, weightSlot int64 // rows is -1 where it is not known
	bias                          float64
	variables                     []*variable
	slots                         []*variable // nil where a slot continues a text
	extensions                    map[int64][]byte
}

func readDictionary(file cells.File) (*dictionary, error) {
	d := &dictionary{Cursor: records.NewCursor(file, "SPSS"), extensions: map[int64][]byte{}}
	d.Skip(4 + 60) // the mark and the program's name
	if layout := d.Int32(); layout != 2 && layout != 3 {
		d.Order = binary.LittleEndian
	}
	d.Skip(4) // the slots in a row, which some programs miscount
	d.compression, d.weightSlot, d.rows, d.bias = d.Int32(), d.Int32(), d.Int32(), d.Float64()
	d.Skip(9 + 8 + 64 + 3) // the date, the time, the label and padding
	for d.Err == nil {
		switch record := d.Int32(); record {
		case variableRecord:
			d.readVariable()
		case labelsRecord:
			d.readValueLabels()
		case documentRecord:
			d.Skip(80 * d.Int32())
		case extensionRecord:
			subtype, size, count := d.Int32(), d.Int32(), d.Int32()
			d.extensions[subtype] = append(d.extensions[subtype], d.Bytes(size*count)...)
		case endRecord:
			d.Skip(4)
			if len(d.slots) == 0 {
				return nil, errors.New("there is no header and no data")
			}
			return d, d.Err
		default:
			_ = d.Failf("a record has the unknown type %d", record)
		}
	}
	return nil, d.Err
}

func (d *dictionary) readVariable() {
	width, hasLabel, missingCount, format := d.Int32(), d.Int32(), d.Int32(), d.Int32()
	d.Skip(4) // the format for writing
	v := &variable{short: d.Text(8), isText: width > 0, low: math.NaN(), high: math.NaN()}
	v.Name, v.Offset, v.Width, v.Calendar = v.short, slotSize*len(d.slots), int(width), calendarOf(format>>16&0xff)
	if hasLabel != 0 {
		length := d.Int32()
		v.Label = d.Text(length)
		d.Skip(-length & 3)
	}
	if width < -1 || width > 255 || missingCount < -3 || missingCount > 3 || missingCount == -1 {
		_ = d.Failf("the variable %s is not described properly", cells.Quote(v.short))
		return
	}
	if missingCount < 0 { // -2 is a range, and -3 a range and one value
		v.low, v.high, missingCount = d.Float64(), d.Float64(), -missingCount-2
	}
	for range missingCount {
		if v.isText {
			v.missingTexts = append(v.missingTexts, d.Text(slotSize))
		} else {
			v.missing = append(v.missing, d.Float64())
		}
	}
	if width < 0 {
		d.slots = append(d.slots, nil)
		return
	}
	d.slots, d.variables = append(d.slots, v), append(d.variables, v)
}

// calendarOf finds dates and times by the number of their display format. Both count seconds from 14 October 1582.
func calendarOf(format int64) records.Calendar {
	// DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS.
	if slices.Contains([]int64{20, 22, 23, 24, 28, 29, 30, 38, 39, 41}, format) {
		return records.Calendar{PerDay: 86400, DaysTo1970: 141428}
	}
	return records.Calendar{}
}

// readValueLabels reads a set of labels, and then the list of the variables that have it.
func (d *dictionary) readValueLabels() {
	var labels []cells.ValueLabel
	for count := d.Int32(); count > 0 && d.Err == nil; count-- {
		var code [slotSize]byte
		d.Fill(code[:])
		length := d.Uint(1)
		labels = append(labels, cells.ValueLabel{
			Number: math.Float64frombits(d.Order.Uint64(code[:])), Text: string(records.Trim(code[:])), Label: d.Text(length),
		})
		d.Skip(-(length + 1) & 7)
	}
	if d.Int32() != labelledRecord {
		_ = d.Failf("value labels belong to no variable")
	}
	for count := d.Int32(); count > 0 && d.Err == nil; count-- {
		if v := d.inSlot(d.Int32()); v != nil {
			v.ValueLabels = labels
		} else {
			_ = d.Failf("value labels belong to no variable")
		}
	}
}

// inSlot returns the variable that starts in a slot, counted from 1, or nil.
func (d *dictionary) inSlot(slot int64) *variable {
	if slot < 1 || slot > int64(len(d.slots)) {
		return nil
	}
	return d.slots[slot-1]
}
