// Package delimited reads CSV and its relatives.
//
// The first rows give the layout. Threads then take turns to read and hash a chunk of whole rows,
// and parse their chunks side by side, straight into the columns. A column that starts as plain
// numbers and turns out to hold anything else is read again as text, in a second pass.
package delimited

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/data/textenc"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// Options is what the spec states about a file. The rest is detected.
type Options struct {
	Delimiter byte
	Encoding  string
	Skip      int // lines above the header; negative detects
	Footer    int // lines below the data; negative is none, and refuses a row of totals
	RowNames  *bool

	chunkSize int // tests make it small
}

type reader struct {
	file    cells.File
	options Options
	request *cells.Request
	layout
	mark byte // the decimal mark of plain numbers; 0 takes whole numbers only
}

// Read reads the requested columns. The sheet's ProblemAt needs the file to stay open.
func Read(ctx context.Context, file cells.File, options Options, request *cells.Request) (*cells.Sheet, error) {
	r := &reader{file: file, options: options, request: request}
	head, s, err := r.readHead()
	if err != nil {
		return nil, err
	}
	if _, err = decideEncoding(textenc.Examine(head), s.encoding); err != nil {
		return nil, err
	}
	if err = r.findLayout(head); err != nil {
		return nil, err
	}
	sheet := &cells.Sheet{Header: r.header, ProblemAt: r.problemAt, PointIsUsual: r.syntax.delimiter == ','}
	sheet.NamedRows = r.header[0] == cells.RowNames && cells.AreNames(r.sampled(0))
	places, err := sheet.Select(request)
	if err != nil {
		return nil, r.problem(r.skip+1, 1, "%v", err)
	}
	if r.mark = request.Decimal; r.mark == 0 {
		r.mark = r.findDecimal()
	}
	if sheet.Decimal = r.mark; sheet.PointIsUsual {
		r.mark = cmp.Or(r.mark, '.')
	}
	if r.mark == r.syntax.delimiter {
		r.mark = 0 // fractions are quoted, and so not plain
	}
	evidence, err := r.readColumns(ctx, sheet, places)
	if err != nil {
		return nil, err
	}
	encoding, err := decideEncoding(evidence, s.encoding)
	r.describe(sheet, encoding)
	return sheet, err
}

// decideEncoding names the encoding. Text in a sniffed or stated encoding has already been converted to UTF-8.
func decideEncoding(evidence textenc.Evidence, sniffed string) (string, error) {
	expected := ""
	if sniffed != "" {
		expected = textenc.UTF8
	}
	found, err := evidence.Decide(expected)
	if err != nil {
		return "", fmt.Errorf(`%w; save the data as UTF-8 text, or set "encoding"`, err)
	}
	return cmp.Or(sniffed, found), nil
}

func (r *reader) readColumns(ctx context.Context, sheet *cells.Sheet, places []int) (textenc.Evidence, error) {
	hash := sha256.New()
	first := &pass{reader: r}
	for _, place := range places {
		first.targets = append(first.targets, &target{place: place, mode: r.modeOf(place)})
	}
	if err := first.run(ctx, io.MultiWriter(hash, progressWriter(progress.Start(ctx, int(r.file.Size>>10))))); err != nil {
		return first.evidence, err
	}
	if r.options.Footer < 0 && first.rows > 1 {
		others := append(slices.Clone(r.sample[:min(len(r.sample), first.rows-1)]), first.cellsFromEnd(2))
		if place := cells.TotalAt(first.cellsFromEnd(1), others); place >= 0 {
			return first.evidence, r.problemAtPlace(first.rows-1, place, cells.TotalMessage)
		}
	}
	second := &pass{reader: r}
	for _, t := range first.targets {
		if t.failed.Load() {
			t.mode, t.values = asText, nil
			second.targets = append(second.targets, t)
		}
	}
	if len(second.targets) > 0 {
		again := sha256.New()
		if err := second.run(ctx, again); err != nil {
			return first.evidence, err
		}
		if !slices.Equal(again.Sum(nil), hash.Sum(nil)) {
			return first.evidence, cells.ErrChanged
		}
	}
	sheet.Rows, sheet.SHA256 = first.rows, hex.EncodeToString(hash.Sum(nil))
	for _, t := range first.targets {
		column := &table.Column{Name: r.header[t.place], Values: t.values}
		if t.mode == asText {
			column.Kind, column.Codes, column.Levels = table.Text, t.codes, t.levels
		} else if sheet.Decimal == 0 && slices.ContainsFunc(t.values, func(v float64) bool { return v > math.Floor(v) }) {
			sheet.Decimal = r.mark
		}
		sheet.Columns = append(sheet.Columns, column)
	}
	return first.evidence, nil
}

// modeOf chooses how to read a column from its first cells.
func (r *reader) modeOf(place int) mode {
	name := r.header[place]
	if kind, stated := r.request.Kinds[name]; stated && kind != table.Number {
		return asText
	}
	expected, mark := asNumber, r.mark
	if name == r.request.ID {
		expected, mark = asWhole, 0
	}
	for _, cell := range r.sampled(place) {
		if _, ok := r.plainCell([]byte(cell), mark); !ok {
			return asText
		}
	}
	return expected
}

// progressWriter reports kilobytes.
type progressWriter func(steps int)

func (advance progressWriter) Write(read []byte) (int, error) {
	advance(len(read) >> 10)
	return len(read), nil
}

func (r *reader) describe(sheet *cells.Sheet, encoding string) {
	delimiter := string(r.syntax.delimiter)
	if name, ok := map[string]string{"\t": "tab", " ": "space"}[delimiter]; ok {
		delimiter = name
	}
	sheet.Set("encoding", encoding, r.options.Encoding == "")
	sheet.Set("delimiter", delimiter, r.options.Delimiter == 0)
	sheet.SetMargins(r.skip, r.options.Skip, r.options.Footer)
	if named := r.header[0] == cells.RowNames; named || r.options.RowNames != nil {
		sheet.Set("row_names", strconv.FormatBool(named), r.options.RowNames == nil)
	}
}

func (r *reader) problem(line, column int, format string, args ...any) source.Problem {
	return cells.FileProblem(r.file.Path, line, column, fmt.Sprintf(format, args...))
}

func (r *reader) problemAt(row int, column, message string) source.Problem {
	return r.problemAtPlace(row, max(slices.Index(r.header, column), 0), message)
}

// problemAtPlace reads the file again to find a cell, so that a run without errors need not record positions.
func (r *reader) problemAtPlace(row, place int, message string) source.Problem {
	chunks, err := r.newChunker(io.Discard)
	var c chunk
	for left := row; err == nil; {
		if c, err = chunks.next(c.text); len(c.text) == 0 {
			break
		}
		for at, blank := 0, false; at < len(c.text) && err == nil; {
			if at, blank = r.syntax.skipBlank(c.text, at); blank {
				continue
			}
			var next record
			if next, err = r.syntax.record(c.text, at); left == 0 && place < len(next.starts) {
				line, character := c.position(next.starts[place])
				return r.problem(line, character, "%s", message)
			}
			at, left = next.next, left-1
		}
	}
	return r.problem(0, 0, "row %d: %s", row+1, message)
}
