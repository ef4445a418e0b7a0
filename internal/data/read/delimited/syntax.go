package delimited

import (
	"bytes"
	"errors"
)

// syntax splits text at one delimiter. Text given to its methods ends with a line end.
type syntax struct {
	delimiter byte
	ends      [256]bool // the bytes that end a field
}

func newSyntax(delimiter byte) *syntax {
	s := &syntax{delimiter: delimiter}
	s.ends[delimiter], s.ends['\n'], s.ends['\r'] = true, true, true
	return s
}

var (
	errUnclosed   = errors.New("this quote is never closed")
	errAfterQuote = errors.New(
		`this quoted cell goes on after its closing quote; a quote inside one is written twice ("")`)
)

func (s *syntax) pads(b byte) bool { return (b == ' ' || b == '\t') && b != s.delimiter }

func (s *syntax) skipPadding(text []byte, at int) int {
	for s.pads(text[at]) {
		at++
	}
	return at
}

// field returns the cell that starts at text[at], and the place of the delimiter or line end after
// it. A quote has a meaning only at the start of a cell.
func (s *syntax) field(text []byte, at int) (cell []byte, end int, err error) {
	if end = s.skipPadding(text, at); text[end] != '"' {
		for !s.ends[text[end]] {
			end++
		}
		return text[at:end], end, nil
	}
	open := end
	closing, doubled := closingQuote(text, open)
	if closing < 0 {
		return nil, 0, errUnclosed
	}
	if end = s.skipPadding(text, closing+1); !s.ends[text[end]] {
		return nil, 0, errAfterQuote
	}
	if cell = text[open+1 : closing]; doubled {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	return cell, end, nil
}

// closingQuote finds the end of the quotation that opens at text[open], or returns -1.
func closingQuote(text []byte, open int) (at int, doubled bool) {
	for at = open + 1; ; at += 2 {
		if at = nextQuote(text, at); at < 0 || at+1 == len(text) || text[at+1] != '"' {
			return at, doubled
		}
		doubled = true
	}
}

// nextQuote tries the next few bytes first, which is faster than IndexByte where quotes are frequent.
func nextQuote(text []byte, at int) int {
	for near := min(at+8, len(text)); at < near; at++ {
		if text[at] == '"' {
			return at
		}
	}
	if found := bytes.IndexByte(text[at:], '"'); found >= 0 {
		return at + found
	}
	return -1
}

// afterLineEnd steps over the line end at text[at].
func afterLineEnd(text []byte, at int) int {
	if text[at] == '\r' && at+1 < len(text) && text[at+1] == '\n' {
		return at + 2
	}
	return at + 1
}

// skipBlank steps over a row that has nothing in any cell, if one starts at text[at].
func (s *syntax) skipBlank(text []byte, at int) (next int, blank bool) {
	const endOfFileMark = 0x1a // of DOS
	for next = at; ; next++ {
		switch b := text[next]; {
		case b == '\n' || b == '\r':
			return afterLineEnd(text, next), true
		case b == '"' && text[next+1] == '"' && s.ends[text[next+2]]:
			next++
		case b != s.delimiter && b != ' ' && b != '\t' && b != endOfFileMark:
			return at, false
		}
	}
}

// record is a row with all its cells. It is slow to make, and so serves only the first rows and errors.
type record struct {
	cells  []string
	starts []int // of each cell in the text
	next   int   // where the next row starts
}

// record splits the row that starts at text[at]. After an error, next is the start of the next line.
func (s *syntax) record(text []byte, at int) (record, error) {
	var r record
	for {
		cell, end, err := s.field(text, at)
		r.cells, r.starts = append(r.cells, decode(string(cell))), append(r.starts, at)
		if err != nil {
			end = at + bytes.IndexAny(text[at:], "\r\n")
		}
		if text[end] != s.delimiter {
			r.next = afterLineEnd(text, end)
			return r, err
		}
		at = end + 1
	}
}

// wholeRows returns the length of the whole rows with which text starts. Here it may end anywhere.
func (s *syntax) wholeRows(text []byte) int {
	text = bytes.TrimSuffix(text, []byte{'\r'}) // an LF may be about to follow
	// Only the stretches between quotations can hold the end of a row, and the last that does is
	// near the end. So first try the stretches there, and only then all.
	for _, from := range []int{len(text) - 4096, 0} {
		if length := s.lastRowEnd(text, from); length > 0 || from <= 0 {
			return length
		}
	}
	return 0
}

// lastRowEnd finds the last line end outside quotes, looking at none in stretches that end before from.
func (s *syntax) lastRowEnd(text []byte, from int) int {
	length := 0
	for at := 0; ; {
		quote := nextQuote(text, at)
		stretch := text[at:]
		if quote >= 0 {
			stretch = text[at:quote]
		}
		if at+len(stretch) >= from {
			if last := bytes.LastIndexAny(stretch, "\r\n"); last >= 0 {
				length = at + last + 1
			}
		}
		if quote >= 0 && s.opens(text, quote) {
			quote, _ = closingQuote(text, quote)
		}
		if quote < 0 {
			return length
		}
		at = quote + 1
	}
}

// opens reports whether a quote is at the start of a cell.
func (s *syntax) opens(text []byte, quote int) bool {
	for quote > 0 && s.pads(text[quote-1]) {
		quote--
	}
	return quote == 0 || s.ends[text[quote-1]]
}
