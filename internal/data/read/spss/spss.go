// Package spss reads SPSS system files, .sav and .zsav. The PSPP Developers Guide describes the format.
package spss

import (
	"bufio"
	"cmp"
	"compress/zlib"
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
)

// Read reads the requested columns. An encoding other than "" replaces the file's own.
func Read(ctx context.Context, file cells.File, encoding string, request *cells.Request) (*cells.Sheet, error) {
	d, err := readDictionary(file)
	if err != nil {
		return nil, err
	}
	d.applyExtensions()
	fields := d.fields()
	stream := d.openRows(file)
	charset, err := records.NewCharset(encoding, d.declaredEncoding())
	if err = cmp.Or(d.Err, err); err != nil {
		return nil, err
	}
	gathered, err := records.NewTable(ctx, file, fields, d.rows, charset, request)
	if err != nil {
		return nil, err
	}
	row := make([]byte, slotSize*len(d.slots))
	for read := int64(0); read != d.rows; read++ {
		switch err = stream.fill(row); {
		case errors.Is(err, io.EOF) && d.rows < 0:
			return d.finish(gathered, charset)
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return nil, d.CutShort()
		case err != nil:
			return nil, d.Failf("%v", err)
		}
		if err = gathered.Add(row); err != nil {
			return nil, err
		}
	}
	if _, err = io.Copy(io.Discard, stream.from); err != nil { // zlib's checksum follows its last row
		return nil, d.Failf("%v", err)
	}
	return d.finish(gathered, charset)
}

func (d *dictionary) finish(gathered *records.Table, charset *records.Charset) (*cells.Sheet, error) {
	if weight := d.inSlot(d.weightSlot); weight != nil {
		gathered.Sheet.Warnf("case_weights", `SPSS weights this file's cases by %s. Models here do so only if `+
			`their "frequency" or "weights" names it.`, cells.Quote(charset.Lenient(weight.Name)))
	}
	return gathered.Finish()
}

func (d *dictionary) fields() []records.Field {
	fields := make([]records.Field, len(d.variables))
	for i, v := range d.variables {
		if fields[i] = v.Field; !v.isText {
			fields[i].Width, fields[i].Number = slotSize, func(cell []byte) float64 {
				value := math.Float64frombits(d.Order.Uint64(cell))
				if value == systemMissing || value >= v.low && value <= v.high || slices.Contains(v.missing, value) {
					return math.NaN()
				}
				return value
			}
		} else if v.Width > segmentBytes || v.missingTexts != nil {
			fields[i].Text = v.text
		}
		if v.Offset+v.Width > slotSize*len(d.slots) {
			_ = d.Failf("the text variable %s is incomplete", cells.Quote(v.short))
		}
	}
	return fields
}

const systemMissing = -math.MaxFloat64

// The kinds of compression. Zlib's blocks hold bytecodes in turn.
const (
	uncompressed = iota
	bytecodes
	zlibBlocks
)

// rowStream unpacks rows.
type rowStream struct {
	*dictionary
	from  *bufio.Reader
	codes [8]byte // each stands for a slot
	used  int     // of the codes
}

func (d *dictionary) openRows(file cells.File) *rowStream {
	var from io.Reader = io.NewSectionReader(file, d.At(), d.Left())
	switch d.compression {
	case uncompressed, bytecodes:
	case zlibBlocks:
		d.Skip(8) // this header's own offset
		trailer, trailerLength := d.Uint(8), d.Uint(8)
		if trailer < d.At() || trailerLength < 0 || trailer > file.Size-trailerLength {
			_ = d.CutShort()
		}
		from = &blocks{
			packed: bufio.NewReader(io.NewSectionReader(file, d.At(), trailer-d.At())), left: file.MostUnpacked(),
		}
	default:
		_ = d.Failf("it has the unknown compression %d", d.compression)
	}
	return &rowStream{dictionary: d, from: bufio.NewReaderSize(from, 64<<10), used: 8}
}

// fill reads a row. It returns io.EOF only where the data end between rows.
func (s *rowStream) fill(row []byte) error {
	if s.compression == uncompressed {
		_, err := io.ReadFull(s.from, row)
		return err
	}
	for at := 0; at < len(row); {
		var err error
		if s.used == len(s.codes) {
			_, err = io.ReadFull(s.from, s.codes[:])
			s.used = 0
		}
		code, slot := s.codes[s.used], row[at:at+slotSize]
		switch s.used++; {
		case err != nil:
		case code == 0: // padding
			continue
		case code == 252:
			err = io.EOF
		case code == 253: // the slot's bytes follow the codes
			if _, err = io.ReadFull(s.from, slot); err != nil {
				return io.ErrUnexpectedEOF
			}
		case code == 254:
			copy(slot, "        ")
		case code == 255:
			s.Order.PutUint64(slot, math.Float64bits(systemMissing))
		default:
			s.Order.PutUint64(slot, math.Float64bits(float64(code)-s.bias))
		}
		if errors.Is(err, io.EOF) && at > 0 {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		at += slotSize
	}
	return nil
}

// blocks unpacks zlib streams that follow each other.
type blocks struct {
	packed  *bufio.Reader
	current io.Reader
	left    int64 // bytes that may still be unpacked
}

func (b *blocks) Read(into []byte) (n int, err error) {
	for n == 0 && err == nil {
		if b.current == nil {
			if _, err = b.packed.Peek(1); err != nil {
				return 0, err
			}
			if b.current, err = zlib.NewReader(b.packed); err != nil {
				b.current = nil
				return 0, err
			}
		}
		if n, err = b.current.Read(into); errors.Is(err, io.EOF) {
			b.current, err = nil, nil
		}
	}
	if b.left -= int64(n); b.left < 0 {
		return n, errors.New("it unpacks to more than the limit for its size; save it as .sav")
	}
	return n, err
}
