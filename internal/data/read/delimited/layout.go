package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/textenc"
)

const sampleRows = 200

// layout is how a file is arranged, as its first rows show.
type layout struct {
	syntax   *syntax
	top      []byte // the text up to the first row of data
	skip     int    // lines above the header
	header   []string
	rowNames bool // rows have a first cell for which the header has none
	// A row has from least to most cells. Those beyond the header are empty.
	least, most int
	sample      [][]string
}

// readHead reads enough whole lines to find the layout.
func (r *reader) readHead() (head []byte, s *stream, err error) {
	if s, err = r.open(io.Discard); err != nil {
		return nil, nil, err
	}
	for size := 32 << 10; ; size *= 2 {
		var ended bool
		if head, ended, err = s.fill(head, size); err != nil || ended {
			return append(head, '\n'), s, err
		}
		lines := textenc.CountLines(head) - max(r.options.Skip, 0)
		if lines > sampleRows || size >= 4<<20 && lines > 3 {
			head = bytes.TrimSuffix(head, []byte{'\r'})
			return head[:bytes.LastIndexAny(head, "\r\n")+1], s, nil
		}
		if size > 4*mostRowSize || size >= mostRowSize && !bytes.ContainsAny(head[size-mostRowSize:], "\r\n") {
			return nil, nil, fmt.Errorf("a line is longer than the limit of %d MB", mostRowSize>>20)
		}
	}
}

// excelHint is the line with which a file can tell Excel its delimiter.
var excelHint = regexp.MustCompile(`^"?sep=([,;|\t])"?[\r\n]`)

var numeral = regexp.MustCompile(`^[-\d.,;|\s]*\d[-\d.,;|\s]*$`)

// reading is the head of a file as one delimiter splits it, from the header on.
type reading struct {
	syntax  *syntax
	records []record
	matches int     // requested names in the header; -1 where it has numbers instead
	regular float64 // share of rows as wide as the header
}

func (g reading) width() int { return len(g.records[0].cells) }

func (g reading) compare(other reading) int {
	return cmp.Or(g.matches-other.matches, min(g.width(), 2)-min(other.width(), 2), cmp.Compare(g.regular, other.regular),
		g.width()-other.width())
}

func (r *reader) findLayout(head []byte) error {
	delimiters := []byte{',', ';', '\t', '|'}
	start := 0
	if hint := excelHint.FindSubmatch(head); hint != nil {
		delimiters, start = hint[1], afterLineEnd(head, len(hint[0])-1)
	}
	if r.options.Delimiter != 0 {
		delimiters = []byte{r.options.Delimiter}
	}
	if r.options.Skip >= 0 {
		start = 0
		for line := 0; line < r.options.Skip && start < len(head); line++ {
			start = afterLineEnd(head, start+bytes.IndexAny(head[start:], "\r\n"))
		}
	}
	var readings []reading
	for _, delimiter := range delimiters {
		if g := r.split(head, start, newSyntax(delimiter)); len(g.records) > 0 {
			readings = append(readings, g)
		}
	}
	if len(readings) == 0 {
		return errors.New("there is no header and no data")
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return b.compare(a) })
	best := readings[0]
	if len(readings) > 1 && best.width() > 1 && best.compare(readings[1]) == 0 {
		return fmt.Errorf(`the delimiter may be %q or %q; set "delimiter"`, best.syntax.delimiter,
			readings[1].syntax.delimiter)
	}
	return r.adopt(best, head)
}

func (r *reader) split(head []byte, at int, s *syntax) reading {
	g := reading{syntax: s}
	var rows [][]string
	for blank := false; at < len(head) && len(rows) < sampleRows; {
		if at, blank = s.skipBlank(head, at); !blank {
			next, _ := s.record(head, at) // a title may hold anything, and the parser reports the rest
			g.records, rows, at = append(g.records, next), append(rows, next.cells), next.next
		}
	}
	if r.options.Skip >= 0 {
		rows = rows[:min(len(rows), 1)]
	}
	header, matches := cells.FindHeader(rows, r.request)
	if matches == 0 && len(rows) > 0 && slices.ContainsFunc(rows[header], numeral.MatchString) {
		matches = -1
	}
	g.records, g.matches = g.records[header:], matches
	for _, row := range g.records {
		if len(row.cells) == g.width() {
			g.regular++
		}
	}
	g.regular /= float64(max(len(g.records), 1))
	return g
}

func (r *reader) adopt(g reading, head []byte) error {
	header, rows := g.records[0], g.records[1:]
	r.syntax, r.top = g.syntax, head[:header.next]
	r.skip = textenc.CountLines(head[:header.starts[0]])
	if broken, err := g.syntax.record(head, header.starts[0]); err != nil {
		line, column := chunk{text: head}.position(broken.starts[len(broken.starts)-1])
		return r.problem(line, column, "%v", err)
	}
	if r.rowNames = r.options.RowNames != nil && *r.options.RowNames; r.options.RowNames == nil {
		r.rowNames = hasRowNames(header, rows, head)
	}
	if r.rowNames && cells.Clean(header.cells[0]) != "" {
		header.cells = append([]string{""}, header.cells...)
	}
	r.header = cells.HeaderNames(header.cells)
	r.least, r.most = len(r.header), len(r.header)
	for r.least > 1 && r.header[r.least-1] == "" {
		r.least--
	}
	for _, row := range rows {
		r.sample = append(r.sample, row.cells)
	}
	if len(rows) > 0 {
		r.most = max(r.most, len(rows[0].cells))
	}
	return nil
}

// hasRowNames recognizes R's write.table: every row starts with a quoted name of its own, for
// which the header has no cell.
func hasRowNames(header record, rows []record, head []byte) bool {
	seen, lastUsed := map[string]bool{}, false
	for _, row := range rows {
		if len(row.cells) != len(header.cells)+1 || head[row.starts[0]] != '"' || seen[row.cells[0]] {
			return false
		}
		seen[row.cells[0]], lastUsed = true, lastUsed || cells.Clean(row.cells[len(header.cells)]) != ""
	}
	return lastUsed
}

// sampled returns the clean cells of one column in the first rows.
func (l *layout) sampled(place int) []string {
	var column []string
	for _, row := range l.sample {
		if place < len(row) {
			column = append(column, cells.Clean(row[place]))
		}
	}
	return column
}

// findDecimal looks for the decimal mark in the columns used, and then in the others.
func (r *reader) findDecimal() byte {
	var used, others cells.Marks
	for place, name := range r.header {
		switch {
		case r.request.Verbatim(name) || name == r.request.ID || slices.Contains(r.request.Factors, name):
		case r.request.Wants(name):
			used.Observe(r.sampled(place), &r.request.Format)
		default:
			others.Observe(r.sampled(place), &r.request.Format)
		}
	}
	// Columns that the spec does not use may hold codes such as "1,2", so they count only where all agree.
	if others.Comma > 0 && (others.Point > 0 || r.syntax.delimiter == ',') {
		return used.Decimal()
	}
	return cmp.Or(used.Decimal(), others.Decimal())
}
