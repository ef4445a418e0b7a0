package spss

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
	"github.com/gofreport/gofreport/internal/data/textenc"
)

// The subtypes of the extension records that bear on the data.
const (
	machineInfo     = 3
	longNames       = 13
	veryLongTexts   = 14
	encodingName    = 20
	longTextLabels  = 21
	longTextMissing = 22
)

// A text of over 255 bytes is stored as several variables. Each has 255 bytes in 32 slots, and there
// is one for every 252 bytes of the text's width.
const (
	segmentBytes  = 255
	segmentStride = 256
	segmentShare  = 252
)

// pairs reads an extension of the form KEY=VALUE, with tabs between the pairs.
func (d *dictionary) pairs(subtype int64) map[string]string {
	values := map[string]string{}
	for pair := range strings.SplitSeq(string(d.extensions[subtype]), "\t") {
		key, value, _ := strings.Cut(strings.Trim(pair, "\x00 "), "=")
		values[key] = value
	}
	return values
}

// applyExtensions joins the segments of very long texts, and adds long names, labels and missing values.
func (d *dictionary) applyExtensions() {
	names, widths := d.pairs(longNames), d.pairs(veryLongTexts)
	var whole []*variable
	byName := map[string]*variable{}
	for i := 0; i < len(d.variables); i++ {
		v := d.variables[i]
		if width, err := strconv.Atoi(widths[v.short]); err == nil && v.isText && width > segmentBytes {
			if i += (width - 1) / segmentShare; i >= len(d.variables) {
				_ = d.Failf("the text variable %s is incomplete", cells.Quote(v.short))
				return
			}
			v.Width = d.variables[i].Offset + d.variables[i].Width - v.Offset
		}
		v.Name = cmp.Or(names[v.short], v.short)
		whole, byName[v.short], byName[v.Name] = append(whole, v), v, v
	}
	d.variables = whole
	d.eachVariable(longTextLabels, byName, func(c *records.Cursor, v *variable) {
		c.Skip(4) // the width
		for count := c.Int32(); count > 0 && c.Err == nil; count-- {
			v.ValueLabels = append(v.ValueLabels, cells.ValueLabel{Text: c.Text(c.Int32()), Label: c.Text(c.Int32())})
		}
	})
	d.eachVariable(longTextMissing, byName, func(c *records.Cursor, v *variable) {
		count, length := c.Uint(1), c.Int32()
		for range count {
			v.missingTexts = append(v.missingTexts, c.Text(length))
			var repeated [4]byte // some versions of PSPP repeat the length before each value
			if d.Order.PutUint32(repeated[:], uint32(length)); len(v.missingTexts) < int(count) {
				c.Accept(string(repeated[:]))
			}
		}
	})
}

// eachVariable reads an extension in which each entry starts with a variable's name.
func (d *dictionary) eachVariable(subtype int64, byName map[string]*variable, read func(*records.Cursor, *variable)) {
	content := d.extensions[subtype]
	c := records.NewCursor(cells.File{ReaderAt: bytes.NewReader(content), Size: int64(len(content))}, "SPSS")
	for c.Order = d.Order; c.Left() > 0 && c.Err == nil; {
		read(c, cmp.Or(byName[c.Text(c.Int32())], new(variable)))
	}
	if c.Err != nil {
		_ = d.Failf("the labels or missing values of its long texts are incomplete")
	}
}

// declaredEncoding is "" where the file names none.
func (d *dictionary) declaredEncoding() string {
	if name := records.Trim(d.extensions[encodingName]); len(name) > 0 {
		return string(name)
	}
	info := d.extensions[machineInfo]
	if len(info) < 32 {
		return ""
	}
	switch page := d.Order.Uint32(info[28:]); {
	case page <= 4: // old versions write 2, for ASCII, whatever the text is
		return ""
	case page == 874 || page >= 1250 && page <= 1258:
		return fmt.Sprint("windows-", page)
	case page > 28590 && page <= 28605:
		return fmt.Sprint("iso-8859-", page-28590)
	default:
		names := map[uint32]string{65001: textenc.UTF8, 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5"}
		return cmp.Or(names[page], fmt.Sprint("cp", page))
	}
}

// text joins a cell's segments, and gives "" for a value that is declared missing.
func (v *variable) text(cell []byte) (string, error) {
	var joined []byte
	for segment := range slices.Chunk(cell, segmentStride) {
		joined = append(joined, segment[:min(len(segment), segmentBytes)]...)
	}
	if text := string(records.Trim(joined)); !slices.Contains(v.missingTexts, text) {
		return text, nil
	}
	return "", nil
}
