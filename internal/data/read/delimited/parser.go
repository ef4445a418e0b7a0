package delimited

import (
	"bytes"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/read/cells"
)

// slot is what one thread does with the cells at one place in a row.
type slot struct {
	mode       mode
	mark       byte
	target     *target
	dictionary *cells.Dictionary
}

// parser is one thread's state.
type parser struct {
	*reader
	slots []slot // one for each cell that a row must have
}

func newParser(r *reader, targets []*target) *parser {
	p := &parser{reader: r, slots: make([]slot, r.least)}
	for _, t := range targets {
		s := slot{mode: t.mode, target: t}
		switch t.mode {
		case asNumber:
			s.mark = r.mark
		case asWhole:
			s.mode = asNumber
		case asText:
			s.dictionary = new(cells.Dictionary)
		}
		p.slots[t.place] = s
	}
	return p
}

// parse puts a chunk's rows into its part of the columns, and returns where the last two start.
func (p *parser) parse(c chunk, into *part) (_ []int, err error) {
	text, padded := c.text, c.text[:len(c.text)+cells.Lookahead]
	syntax, slots := p.syntax, p.slots
	row, lastStarts := into.offset, [2]int{}
	for start, blank := 0, false; start < len(text); {
		if start, blank = syntax.skipBlank(text, start); blank {
			continue
		}
		end := start - 1
		for i := range slots {
			if i > 0 && text[end] != syntax.delimiter {
				return nil, p.ragged(c, start)
			}
			s, at := &slots[i], end+1
			if s.mode == asNumber {
				var value float64
				if value, end = cells.ScanPlain(padded, at, s.mark); end >= 0 && syntax.ends[text[end]] {
					s.target.values[row] = value
					continue
				}
			}
			var cell []byte
			if cell, end, err = syntax.field(text, at); err != nil {
				line, column := c.position(at)
				return nil, p.problem(line, column, "%v", err)
			}
			switch s.mode {
			case asText:
				s.target.codes[row] = s.dictionary.Code(cell)
			case asNumber:
				p.unusualNumber(s, cell, row)
			}
		}
		if text[end] == syntax.delimiter {
			if end = p.skipRest(text, end); end < 0 {
				return nil, p.ragged(c, start)
			}
		}
		lastStarts[0], lastStarts[1], start = lastStarts[1], start, afterLineEnd(text, end)
		row++
	}
	into.rows = row - into.offset
	return slices.Clone(lastStarts[2-min(into.rows, 2):]), nil
}

// unusualNumber stores a number that is missing, padded or quoted, or else gives up on the column.
func (p *parser) unusualNumber(s *slot, cell []byte, row int) {
	value, ok := p.plainCell(cell, s.mark)
	if s.target.values[row] = value; !ok {
		s.mode = skipped
		s.target.failed.Store(true)
	}
}

func (r *reader) plainCell(cell []byte, mark byte) (float64, bool) {
	var padded [48 + 1 + cells.Lookahead]byte
	if cell = bytes.TrimSpace(cell); len(cell) > 48 {
		return 0, false
	}
	copy(padded[:], cell)
	if value, end := cells.ScanPlain(padded[:], 0, mark); end == len(cell) {
		return value, true
	}
	return math.NaN(), r.request.NoValue(string(cell))
}

// skipRest steps over the cells after the last named column. It returns -1 where they should not be there.
func (p *parser) skipRest(text []byte, end int) int {
	for place := p.least; text[end] == p.syntax.delimiter; place++ {
		cell, next, err := p.syntax.field(text, end+1)
		if err != nil || place >= p.most || place >= len(p.header) && len(bytes.TrimSpace(cell)) > 0 {
			return -1
		}
		end = next
	}
	return end
}

// ragged explains a row that has too few or too many cells.
func (p *parser) ragged(c chunk, start int) error {
	row, err := p.syntax.record(c.text, start)
	count := len(row.cells)
	if err != nil {
		line, column := c.position(row.starts[count-1])
		return p.problem(line, column, "%v", err)
	}
	at, advice := start, `; if it is a note below the data, set "footer"`
	if count > len(p.header) {
		at, advice = row.starts[len(p.header)], "; a cell that holds the delimiter needs quotes"
		if count == len(p.header)+1 && count == p.most && !p.rowNames {
			advice += `, and if each row starts with its name, set "row_names: true"`
		}
	}
	line, column := c.position(at)
	return p.problem(line, column, "this row has %s, but the header on line %d has %d%s", content.Plural(count, "cell"),
		p.skip+1, len(p.header), advice)
}
