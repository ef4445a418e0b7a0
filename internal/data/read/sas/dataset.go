package sas

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
)

// dataSet is a .sas7bdat file: a header, then pages of one size. SAS does not publish the format, which
// others have worked out from files. A page holds subheaders, rows or both. Subheaders describe the
// columns, and in a compressed file each row is a subheader too.
type dataSet struct {
	*records.Cursor
	word                            int // 4 or 8: the size of offsets and counts
	headerSize, pageSize, pageCount int64
	encoding                        byte
	mayOmitPadding                  bool // as files from Stat/Transfer do
	description
}

// Read reads the requested columns of a .sas7bdat file. An encoding other than "" replaces the file's own.
func Read(ctx context.Context, file cells.File, encoding string, request *cells.Request) (*cells.Sheet, error) {
	d := &dataSet{Cursor: records.NewCursor(file, "SAS"), description: description{positions: map[int64]bool{}}}
	d.readHeader()
	d.eachPage(page.hasSubheaders, d.readDescription)
	fields := d.fields()
	charset, err := records.NewCharset(encoding, encodingName(d.encoding))
	if err = cmp.Or(d.Err, err); err != nil {
		return nil, err
	}
	gathered, err := records.NewTable(ctx, file, fields, d.rows, charset, request)
	if err != nil {
		return nil, err
	}
	rows := &rowReader{dataSet: d, into: gathered, row: make([]byte, d.rowLength)}
	d.eachPage(func(page) bool { return true }, rows.readPage)
	if found := int64(gathered.Sheet.Rows); found != d.rows-d.deletedRows {
		_ = d.Failf("it declares %d rows and %d are found; copy it with a DATA step", d.rows-d.deletedRows, found)
	}
	if d.Err != nil {
		return nil, d.Err
	}
	return gathered.Finish()
}

func (d *dataSet) readHeader() {
	const wide = 0x33
	var start [196]byte
	d.Fill(start[:])
	if d.word, d.encoding = 4, start[70]; start[32] == wide {
		d.word = 8
	}
	if start[37] == 1 {
		d.Order = binary.LittleEndian
	}
	if start[35] == wide {
		d.Skip(4)
	}
	d.headerSize, d.pageSize, d.pageCount = d.Uint(4), d.Uint(4), d.Uint(d.word)
	d.Skip(8)
	d.mayOmitPadding = strings.HasSuffix(d.Text(8), ".0000M0") // the release of SAS
	if d.pageSize < 1024 || d.headerSize < d.At() {
		_ = d.Failf("its header gives pages of %d bytes", d.pageSize)
	}
	d.MoveTo(d.headerSize)
	d.Has(d.pageCount, d.pageSize)
}

// encodingName translates the header's code. It is "" where the file leaves the encoding open.
func encodingName(code byte) string {
	switch {
	case code == 0 || code == 28 || code == 204:
		return ""
	case code >= 29 && code <= 37:
		return fmt.Sprint("iso-8859-", code-28)
	case code >= 60 && code <= 68:
		return fmt.Sprint("windows-", 1190+int(code))
	}
	return cmp.Or(map[byte]string{
		20: "utf-8", 40: "iso-8859-15", 51: "windows-874", 69: "macintosh", 118: "big5", 123: "big5", 125: "gb18030",
		126: "gbk", 134: "euc-jp", 136: "euc-kr", 138: "shift_jis", 140: "euc-kr", 205: "gb18030",
	}[code], fmt.Sprint("SAS's encoding number ", code))
}

// page is one page's bytes and the counts in its header.
type page struct {
	bytes                    []byte
	kind, blocks, subheaders int
}

// The bits of a page's kind.
const (
	pageWithDeleted = 0x0080
	pageOfRows      = 0x0100
	pageOfBoth      = 0x0200
	pageKindMask    = 0x0f00
	pageOfIndex     = 0x8000 // the index of a compressed file's rows
)

func (p page) hasSubheaders() bool { return p.kind&pageKindMask != pageOfRows && p.subheaders > 0 }

func (d *dataSet) pageHeaderSize() int { return 4*d.word + 8 }

// number decodes size bytes at an offset. Beyond the end of b it fails the file, and returns 0.
func (d *dataSet) number(b []byte, offset, size int) int {
	if offset+size > len(b) {
		_ = d.Failf("a subheader is too short")
		return 0
	}
	return int(min(records.Uint(d.Order, b[offset:offset+size]), 1<<31-1))
}

// eachPage visits the pages whose header is wanted, until there is an error.
func (d *dataSet) eachPage(wanted func(page) bool, visit func(page)) {
	if d.Err != nil || d.pageCount == 0 {
		return
	}
	d.MoveTo(d.headerSize)
	p, size := page{bytes: make([]byte, d.pageSize)}, d.pageHeaderSize()
	for i := int64(0); i < d.pageCount && d.Err == nil; i++ {
		d.Fill(p.bytes[:size])
		p.kind, p.blocks = d.number(p.bytes, size-8, 2), d.number(p.bytes, size-6, 2)
		if p.subheaders = d.number(p.bytes, size-4, 2); p.kind&pageOfIndex != 0 || !wanted(p) {
			d.Skip(d.pageSize - int64(size))
		} else if d.Fill(p.bytes[size:]); d.Err == nil {
			visit(p)
		}
	}
}

// subheader is a part of a page, with the two flags of its pointer.
type subheader struct {
	bytes    []byte
	position int64 // in the file
	storage  int
	mayBeRow bool
}

// The ways in which a subheader is stored.
const (
	storedPlain      = 0
	storedCut        = 1 // it is repeated in full on the next page
	storedCompressed = 4
	storedDeleted    = 5
)

func (d *dataSet) eachSubheader(p page, visit func(subheader)) {
	for i := 0; i < p.subheaders && d.Err == nil; i++ {
		at := d.pageHeaderSize() + 3*d.word*i
		offset, length := d.number(p.bytes, at, d.word), d.number(p.bytes, at+d.word, d.word)
		s := subheader{storage: d.number(p.bytes, at+2*d.word, 1), mayBeRow: d.number(p.bytes, at+2*d.word+1, 1) == 1}
		switch {
		case length == 0 || s.storage == storedCut:
		case length > len(p.bytes)-offset:
			_ = d.Failf("a subheader lies outside its page")
		default:
			s.bytes, s.position = p.bytes[offset:offset+length], d.At()-d.pageSize+int64(offset)
			visit(s)
		}
	}
}
