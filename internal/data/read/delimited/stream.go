package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/textenc"
)

const (
	chunkSize   = 256 << 10 // stays in a core's cache from reading to parsing
	mostRowSize = 16 << 20
)

// stream is one pass over a file, unpacked and in UTF-8 or Windows-1252.
type stream struct {
	io.Reader
	encoding string // "" until the whole text has been seen
}

// open starts a pass. Every byte of the file that is read also goes to copyTo.
func (r *reader) open(copyTo io.Writer) (*stream, error) {
	buffered, err := r.file.Open(copyTo)
	if err != nil {
		return nil, err
	}
	head, err := buffered.Peek(buffered.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	encoding, mark, err := textenc.Sniff(head, r.options.Encoding)
	if err != nil {
		return nil, fmt.Errorf(`%w (see the key "encoding")`, err)
	}
	_, err = buffered.Discard(mark)
	return &stream{textenc.NewReader(buffered, encoding), encoding}, err
}

// decode makes a cell UTF-8. Evidence checks that the whole file has one encoding.
func decode(cell string) string {
	if !utf8.ValidString(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().String(cell) // every byte decodes
	}
	return cell
}

// fill reads until the buffer has size bytes, and reports whether the stream ended first.
func (s *stream) fill(buffer []byte, size int) (filled []byte, ended bool, err error) {
	buffer = slices.Grow(buffer, max(size-len(buffer), 0)+1+cells.Lookahead)
	for len(buffer) < size && err == nil {
		var n int
		n, err = s.Read(buffer[len(buffer):size])
		buffer = buffer[:len(buffer)+n]
	}
	if errors.Is(err, io.EOF) {
		return buffer, true, nil
	}
	return buffer, false, err
}

// chunk is some whole rows. Its text ends with a line end, and has cells.Lookahead bytes of room after it.
type chunk struct {
	text        []byte
	linesBefore int
	lines       int
}

// position gives the line and column of a byte.
func (c chunk) position(at int) (line, column int) {
	before := c.text[:at]
	inLine := before[bytes.LastIndexAny(before, "\r\n")+1:]
	return c.linesBefore + textenc.CountLines(before) + 1, utf8.RuneCount(inLine) + 1
}

// chunker cuts the rows below the header into chunks.
type chunker struct {
	*reader
	stream *stream
	rest   []byte // read, but not yet handed out
	lines  int
	ended  bool
}

func (r *reader) newChunker(copyTo io.Writer) (*chunker, error) {
	s, err := r.open(copyTo)
	if err != nil {
		return nil, err
	}
	if _, err = io.CopyN(io.Discard, s, int64(len(r.top))); errors.Is(err, io.EOF) {
		err = nil // the header had no line end of its own
	}
	return &chunker{reader: r, stream: s, lines: textenc.CountLines(r.top)}, err
}

// next reads a chunk into the buffer's storage. Its text is empty at the end.
func (c *chunker) next(buffer []byte) (chunk, error) {
	buffer = append(buffer[:0], c.rest...)
	length := 0
	for size := len(buffer) + cmp.Or(c.options.chunkSize, chunkSize); length == 0 && !c.ended; size *= 2 {
		if len(buffer) > mostRowSize {
			return chunk{}, c.problem(c.lines+1, 1, "this row is longer than the limit of %d MB; is a quote left open?",
				mostRowSize>>20)
		}
		var err error
		if buffer, c.ended, err = c.stream.fill(buffer, min(size, mostRowSize+1)); err != nil {
			return chunk{}, err
		}
		if body := c.withoutFooter(buffer); c.ended {
			buffer = append(buffer[:len(body)], '\n')
			length = len(buffer)
		} else {
			length = c.syntax.wholeRows(body)
		}
	}
	c.rest = append(c.rest[:0], buffer[length:]...)
	next := chunk{text: buffer[:length], linesBefore: c.lines, lines: textenc.CountLines(buffer[:length])}
	c.lines += next.lines
	return next, nil
}

// withoutFooter takes off the last lines that are not blank, as many as the spec says.
func (r *reader) withoutFooter(text []byte) []byte {
	for range r.options.Footer {
		if text = bytes.TrimRight(text, "\r\n \t\x1a"+string(r.syntax.delimiter)); len(text) == 0 {
			break
		}
		text = text[:bytes.LastIndexAny(text, "\r\n")+1]
	}
	return text
}
