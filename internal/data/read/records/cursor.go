package records

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/gofreport/gofreport/internal/data/read/cells"
)

// Cursor reads a binary file in order. It checks each size against what is left before it allocates.
// After the first error its methods return zeros, so a caller need look at Err only in loops and at the end.
type Cursor struct {
	Order binary.ByteOrder
	Err   error

	file   cells.File
	name   string // of the format
	at     int64
	reader *bufio.Reader
}

// NewCursor starts at the beginning of a file of the named format, in big-endian order.
func NewCursor(file cells.File, name string) *Cursor {
	c := &Cursor{Order: binary.BigEndian, file: file, name: name, reader: bufio.NewReaderSize(nil, 64<<10)}
	c.MoveTo(0)
	return c
}

// Failf records that the file is damaged, unless there is an error already. It returns Err.
func (c *Cursor) Failf(format string, args ...any) error {
	if c.Err == nil {
		c.Err = fmt.Errorf("the %s file is damaged: %s", c.name, fmt.Sprintf(format, args...))
	}
	return c.Err
}

// CutShort records that the file ends too early, unless there is an error already. It returns Err.
func (c *Cursor) CutShort() error {
	if c.Err == nil {
		c.Err = fmt.Errorf("the %s file is cut short or damaged: it declares more than its %d bytes hold", c.name,
			c.file.Size)
	}
	return c.Err
}

// At is the offset of the next byte.
func (c *Cursor) At() int64 { return c.at }

// Left counts the bytes not yet read.
func (c *Cursor) Left() int64 { return c.file.Size - c.at }

// Has checks that count items of a size are left.
func (c *Cursor) Has(count, size int64) bool {
	if count < 0 || size < 0 || size > 0 && count > c.Left()/size {
		_ = c.CutShort()
	}
	return c.Err == nil
}

// MoveTo goes to an offset.
func (c *Cursor) MoveTo(offset int64) {
	if offset < 0 || offset > c.file.Size {
		_ = c.CutShort()
		return
	}
	c.at = offset
	c.reader.Reset(io.NewSectionReader(c.file, offset, c.file.Size-offset))
}

// Skip steps over n bytes.
func (c *Cursor) Skip(n int64) {
	switch {
	case !c.Has(n, 1):
	case n <= int64(c.reader.Buffered()):
		_, _ = c.reader.Discard(int(n)) // they are in the buffer
		c.at += n
	default:
		c.MoveTo(c.at + n)
	}
}

// Fill reads len(into) bytes.
func (c *Cursor) Fill(into []byte) {
	if !c.Has(int64(len(into)), 1) {
		clear(into)
		return
	}
	c.at += int64(len(into))
	if _, c.Err = io.ReadFull(c.reader, into); errors.Is(c.Err, io.EOF) || errors.Is(c.Err, io.ErrUnexpectedEOF) {
		c.Err = cells.ErrChanged
	}
}

// Bytes reads n bytes into a new slice, which is nil after an error.
func (c *Cursor) Bytes(n int64) []byte {
	if !c.Has(n, 1) {
		return nil
	}
	read := make([]byte, n)
	c.Fill(read)
	return read
}

// Text reads a field of n bytes, as Trim leaves it.
func (c *Cursor) Text(n int64) string { return string(Trim(c.Bytes(n))) }

// Uint reads an unsigned integer of 1 to 8 bytes.
func (c *Cursor) Uint(size int) int64 {
	var scratch [8]byte
	c.Fill(scratch[:size])
	return int64(Uint(c.Order, scratch[:size]))
}

// Int32 reads a signed integer of 4 bytes.
func (c *Cursor) Int32() int64 { return int64(int32(c.Uint(4))) }

// Float64 reads an IEEE 754 number of 8 bytes.
func (c *Cursor) Float64() float64 { return math.Float64frombits(uint64(c.Uint(8))) }

// Accept steps over a text if it comes next.
func (c *Cursor) Accept(text string) bool {
	next, _ := c.reader.Peek(len(text)) // fewer bytes do not match
	if c.Err != nil || string(next) != text {
		return false
	}
	c.Skip(int64(len(text)))
	return true
}

// Expect steps over a text that must come next.
func (c *Cursor) Expect(text string) {
	if c.Has(int64(len(text)), 1) && !c.Accept(text) {
		_ = c.Failf("%q is expected at byte %d", text, c.at)
	}
}

// Uint decodes an unsigned integer of up to 8 bytes.
func Uint(order binary.ByteOrder, b []byte) uint64 {
	var whole [8]byte
	if order == binary.BigEndian {
		copy(whole[8-len(b):], b)
		return binary.BigEndian.Uint64(whole[:])
	}
	copy(whole[:], b)
	return binary.LittleEndian.Uint64(whole[:])
}

// Trim ends a field of text at its first zero byte, and drops the spaces that pad it.
func Trim(field []byte) []byte {
	if end := bytes.IndexByte(field, 0); end >= 0 {
		field = field[:end]
	}
	return bytes.TrimRight(field, " ")
}
