package sas

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/data/read/records"
)

// rowReader passes the rows of a data set's pages to a table.
type rowReader struct {
	*dataSet
	into *records.Table
	row  []byte // an unpacked row
	seen int64  // rows so far, deleted ones included
}

func (r *rowReader) readPage(p page) {
	start := r.pageHeaderSize()
	if p.hasSubheaders() {
		r.eachSubheader(p, r.readSubheader)
		start += 3 * r.word * p.subheaders
	}
	switch p.kind & pageKindMask {
	case pageOfRows:
		r.readBlock(p, start, p.blocks)
	case pageOfBoth:
		if start%8 != 0 && start+4 <= len(p.bytes) { // rows start at a multiple of 8
			padding := string(p.bytes[start : start+4])
			if !r.mayOmitPadding || padding == "\x00\x00\x00\x00" || padding == "    " {
				start += 4
			}
		}
		r.readBlock(p, start, r.rowsOnMixedPage)
	}
}

func (r *rowReader) readSubheader(s subheader) {
	switch {
	case s.storage == storedDeleted:
		r.seen++
	case s.storage == storedCompressed:
		if err := unpack(r.compression(), s.bytes, r.row); err != nil {
			_ = r.Failf("%v", err)
		}
		r.add(r.row)
	case s.storage != storedPlain:
		r.Err = fmt.Errorf("the SAS file has rows that were changed in place (storage %d); copy it with a DATA step",
			s.storage)
	case r.canBeRow(s) && !r.positions[s.position]:
		r.add(s.bytes)
	}
}

// readBlock reads rows that follow each other. After them a page may have a bit for each, set if it is deleted.
func (r *rowReader) readBlock(p page, start, count int) {
	count = int(max(min(int64(count), r.rows-r.seen), 0))
	if int64(start)+int64(count)*int64(r.rowLength) > int64(len(p.bytes)) {
		_ = r.Failf("rows lie outside their page")
		return
	}
	var deleted []byte
	if p.kind&pageWithDeleted != 0 {
		gap := r.number(p.bytes, 3*r.word, r.word)
		end := start + count*r.rowLength
		if gap > len(p.bytes)-end-(count+7)/8 {
			_ = r.Failf("the marks of deleted rows lie outside their page")
			return
		}
		deleted = p.bytes[end+gap:]
	}
	for i := range count {
		if deleted != nil && deleted[i/8]&(0x80>>(i%8)) != 0 {
			r.seen++
		} else {
			r.add(p.bytes[start+i*r.rowLength:][:r.rowLength])
		}
	}
}

func (r *rowReader) add(row []byte) {
	if r.seen++; r.Err == nil {
		r.Err = r.into.Add(row)
	}
}
