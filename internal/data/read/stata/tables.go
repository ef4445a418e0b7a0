package stata

import (
	"errors"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
)

// longKey names a long string (strL) by the variable and the row in which it first occurs.
type longKey struct{ variable, row int64 }

// extent is where a long string is in the file.
type extent struct{ start, length int64 }

// indexLongStrings finds the long strings, which follow the rows. Only those in use are read, later.
func (r *reader) indexLongStrings() {
	r.longStrings = map[longKey]extent{}
	r.tag("<strls>")
	for r.tagged && r.Accept("GSO") {
		key := longKey{r.Uint(4), r.Uint(r.rowInKey)}
		r.Skip(1) // whether it is binary
		length := r.Uint(4)
		r.longStrings[key] = extent{r.At(), length}
		r.Skip(length)
	}
	r.tag("</strls>")
}

func (r *reader) keyIn(cell []byte) longKey {
	split := r.variableInReference
	return longKey{int64(records.Uint(r.Order, cell[:split])), int64(records.Uint(r.Order, cell[split:]))}
}

// checkReferences allows for haven, which splits a reference in format 119 as in 118. A long string's
// first cell refers to itself, and so shows the split. Rows start at the given offset.
func (r *reader) checkReferences(start, rows int64) {
	for key := range r.longStrings {
		if r.release != 119 || key.variable < 1 || key.variable > int64(len(r.fields)) || key.row < 1 || key.row > rows {
			continue
		}
		var cell [8]byte
		r.MoveTo(start + (key.row-1)*r.width + int64(r.fields[key.variable-1].Offset))
		if r.Fill(cell[:]); r.keyIn(cell[:]) != key {
			r.variableInReference = layouts[118].variableInReference
		}
		return
	}
}

// longString reads the string to which a cell refers.
func (r *reader) longString(cell []byte) (string, error) {
	key := r.keyIn(cell)
	if key == (longKey{}) {
		return "", nil
	}
	found, ok := r.longStrings[key]
	if !ok {
		return "", errors.New("the Stata file is damaged: a long string is absent")
	}
	if found.start >= r.At() {
		r.Skip(found.start - r.At())
	} else {
		r.MoveTo(found.start)
	}
	return r.Text(found.length), r.Err
}

// readValueLabels reads the sets of value labels, by name. They end the file.
func (r *reader) readValueLabels() map[string][]cells.ValueLabel {
	sets := map[string][]cells.ValueLabel{}
	r.tag("<value_labels>")
	for r.Accept("<lbl>") || !r.tagged && r.Err == nil && r.Left() > 0 {
		r.Skip(4) // the size of what follows the name
		name := r.Text(r.name)
		r.Skip(3)
		count, textLength := r.Uint(4), r.Uint(4)
		offsets, codes, texts := r.Bytes(4*count), r.Bytes(4*count), string(r.Bytes(textLength))
		for i := 0; i < len(codes) && r.Err == nil; i += 4 {
			offset := int64(r.Order.Uint32(offsets[i:]))
			if offset > textLength {
				_ = r.Failf("a value label lies outside its table")
				break
			}
			label, _, _ := strings.Cut(texts[offset:], "\x00")
			sets[name] = append(sets[name],
				cells.ValueLabel{Number: float64(int32(r.Order.Uint32(codes[i:]))), Label: label})
		}
		r.tag("</lbl>")
	}
	r.tag("</value_labels></stata_dta>")
	return sets
}
