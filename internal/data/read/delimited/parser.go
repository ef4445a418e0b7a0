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
	run        int // how many cells from this one on are offered to cells.ScanRun
	refused    int // how many of its cells ScanRun did not read
}

// parser is one thread's state.
type parser struct {
	*reader
	slots   []slot // one for each cell that a row must have
	rows    int    // parsed so far
	numbers [mostRun]float64
}

const mostRun = 64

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

// findRuns finds the consecutive columns of numbers, without those that cells.ScanRun often refuses.
func (p *parser) findRuns() {
	var next slot
	for i := range slices.Backward(p.slots) {
		s := &p.slots[i]
		if s.run = 0; cells.ScansRuns && s.mode == asNumber && !p.oftenRefused(s) {
			if s.run = 1; s.mark == next.mark {
				s.run += next.run % mostRun
			}
		}
		next = *s
	}
}

func (p *parser) oftenRefused(s *slot) bool { return s.refused > 100+p.rows/8 }

// parseRun reads a run of numbers from text[at] on. It gives their count, and where the last one ends.
func (p *parser) parseRun(text []byte, at int, run []slot, row int) (count, end int) {
	count, end = cells.ScanRun(text, at, run[0].mark, p.syntax.delimiter, p.numbers[:len(run)])
	for k, value := range p.numbers[:count] {
		run[k].target.values[row] = value
	}
	if count == 0 {
		if run[0].refused++; p.oftenRefused(&run[0]) {
			run[0].run = 0
		}
	}
	return count, end
}

// parse puts a chunk's rows into its part of the columns, and returns where the last two start.
func (p *parser) parse(c chunk, into *part) (_ []int, err error) {
	text, padded := c.text, c.text[:len(c.text)+cells.Lookahead]
	syntax, slots := p.syntax, p.slots
	p.findRuns()
	row, lastStarts := into.offset, [2]int{}
	for start, blank := 0, false; start < len(text); {
		if start, blank = syntax.skipBlank(text, start); blank {
			continue
		}
		end := start - 1
		for i := 0; i < len(slots); i++ {
			if i > 0 && text[end] != syntax.delimiter {
				return nil, p.ragged(c, start)
			}
			s, at := &slots[i], end+1
			if s.run > 0 {
				if count, last := p.parseRun(padded, at, slots[i:i+s.run], row); count > 0 {
					i, end = i+count-1, last
					continue
				}
			}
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
		row, p.rows = row+1, p.rows+1
	}
	into.rows = row - into.offset
	return slices.Clone(lastStarts[2-min(into.rows, 2):]), nil
}

// unusualNumber stores a number that is missing, padded or quoted, or else gives up on the column.
func (p *parser) unusualNumber(s *slot, cell []byte, row int) {
	value, ok := p.plainCell(cell, s.mark)
	if s.target.values[row] = value; !ok {
		s.mode, s.run = skipped, 0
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
