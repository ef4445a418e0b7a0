package delimited

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/textenc"
	"github.com/gofreport/gofreport/internal/task/memory"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// mode is what is done with a column's cells.
type mode uint8

const (
	skipped mode = iota
	asNumber
	asWhole // an id, which is stored as a number only if that keeps its spelling
	asText
)

// target is a column being read.
type target struct {
	place  int
	mode   mode
	values []float64
	codes  []int32
	levels []string
	failed atomic.Bool // a cell was not a plain number
}

// part is the range of rows that one chunk fills. It has room for one row per line.
type part struct {
	offset, rows int
	linesBefore  int
	parser       *parser
	evidence     textenc.Evidence
	err          error
}

// pass reads some columns from the whole file.
type pass struct {
	*reader
	targets  []*target
	rows     int
	evidence textenc.Evidence

	turn     sync.Mutex   // held to take a chunk; guards what follows
	storage  sync.RWMutex // held for reading to fill the columns, and for writing to move them
	chunks   *chunker
	parts    []*part
	reserved int // rows that parts have been given
	capacity int
	stopped  atomic.Bool

	tailLock sync.Mutex
	tail     []tailRow // the last two rows so far
}

// tailRow is the text of a row, which is split into cells only if it is among the last of the file.
type tailRow struct {
	position int
	text     []byte
}

// keepTail offers the last rows of a part, which start at the given places in its text.
func (p *pass) keepTail(own *part, text []byte, starts []int) {
	p.tailLock.Lock()
	defer p.tailLock.Unlock()
	for i, start := range starts {
		p.tail = append(p.tail, tailRow{own.offset + own.rows - len(starts) + i, slices.Clone(text[start:])})
	}
	slices.SortFunc(p.tail, func(a, b tailRow) int { return a.position - b.position })
	p.tail = slices.Delete(p.tail, 0, max(len(p.tail)-2, 0))
}

// cellsFromEnd splits the last row for 1, and the one before it for 2.
func (p *pass) cellsFromEnd(n int) []string {
	row, _ := p.syntax.record(p.tail[len(p.tail)-n].text, 0) // it has been parsed before
	return row.cells
}

func (p *pass) run(ctx context.Context, copyTo io.Writer) (err error) {
	if p.chunks, err = p.newChunker(copyTo); err != nil {
		return err
	}
	// Reading and hashing take turns, so more threads than this would only wait.
	threads := min(runtime.GOMAXPROCS(0), 16)
	if err = parallel.Each(ctx, threads, func(int) error { return p.work(ctx) }); err != nil {
		return err
	}
	p.evidence = textenc.Examine(p.top)
	for _, part := range p.parts {
		if part.err != nil {
			return part.err
		}
		p.evidence.Add(part.evidence, part.linesBefore)
		p.rows += part.rows
	}
	parallel.Do(len(p.targets), func(i int) { p.finish(p.targets[i]) })
	return ctx.Err()
}

func (p *pass) work(ctx context.Context) error {
	parser := newParser(p.reader, p.targets)
	var c chunk
	for ctx.Err() == nil && !p.stopped.Load() {
		var own *part
		if c, own = p.take(c.text); own == nil {
			break
		}
		p.fill(own, parser, c)
	}
	return ctx.Err()
}

// take reads the next chunk and reserves its rows. It returns no part at the end or after an error.
func (p *pass) take(buffer []byte) (chunk, *part) {
	p.turn.Lock()
	defer p.turn.Unlock()
	c, err := p.chunks.next(buffer)
	if err == nil && len(c.text) == 0 {
		return c, nil
	}
	if err == nil {
		err = p.checkSize(int64(p.reserved + c.lines))
	}
	own := &part{offset: p.reserved, linesBefore: c.linesBefore, err: err}
	if p.parts = append(p.parts, own); err != nil {
		p.stopped.Store(true)
		return c, nil
	}
	// A row has a byte at least for each cell, which bounds what blank lines can reserve.
	if p.reserved += min(c.lines, len(c.text)/max(p.least, 2)+1); p.reserved > p.capacity {
		p.grow(len(c.text))
	}
	return c, own
}

// checkSize also allows for the columns' growing by half, during which they are held twice.
func (p *pass) checkSize(rows int64) error {
	if need := 24 * rows * int64(len(p.targets)); rows > int64(p.capacity) && need > memory.Limit().Bytes {
		return memory.Limit().Refuse(fmt.Sprintf("its first %d rows of %d columns", rows, len(p.targets)), need,
			"use fewer rows or columns")
	}
	return cells.CheckSize(rows, len(p.targets))
}

// grow makes room for the rows that the file's size suggests. Capacity that is never written costs no memory.
func (p *pass) grow(chunkBytes int) {
	p.storage.Lock()
	defer p.storage.Unlock()
	filled := p.parts[len(p.parts)-1].offset
	switch {
	case p.chunks.ended:
		p.capacity = p.reserved
	case filled == 0:
		expected := 1.1 * float64(p.reserved) * float64(p.file.Size) / float64(chunkBytes)
		most := min(cells.MostCells/8, memory.Limit().Bytes/10) / int64(len(p.targets)+1)
		p.capacity = max(p.reserved, int(min(expected, float64(most))))
	default:
		p.capacity = p.reserved + p.reserved/2
	}
	parallel.Do(len(p.targets), func(i int) { // clearing new memory takes long
		if t := p.targets[i]; t.mode == asText {
			t.codes = resized(t.codes, filled, p.capacity)
		} else {
			t.values = resized(t.values, filled, p.capacity)
		}
	})
}

func resized[T float64 | int32](old []T, filled, capacity int) []T {
	grown := make([]T, capacity)
	copy(grown, old[:filled])
	return grown
}

func (p *pass) fill(own *part, parser *parser, c chunk) {
	p.storage.RLock()
	defer p.storage.RUnlock()
	own.parser, own.evidence = parser, textenc.Examine(c.text)
	var lastStarts []int
	if lastStarts, own.err = parser.parse(c, own); own.err != nil {
		p.stopped.Store(true)
	}
	p.keepTail(own, c.text, lastStarts)
}

// finish closes the gaps between parts, and puts the threads' codes in terms of one dictionary.
func (p *pass) finish(t *target) {
	if t.mode != asText {
		t.values = closeGaps(t.values, p.parts)
		return
	}
	var shared *cells.Dictionary
	recodes := map[*parser][]int32{}
	for _, part := range p.parts {
		own := part.parser.slots[t.place].dictionary
		if shared == nil {
			shared = own
		}
		if own == shared {
			continue
		}
		recode, done := recodes[part.parser]
		if !done {
			recode = make([]int32, len(own.Cells))
			for i, cell := range own.Cells {
				recode[i] = shared.CodeOf(cell)
			}
			recodes[part.parser] = recode
		}
		codes := t.codes[part.offset:][:part.rows]
		for row, code := range codes {
			codes[row] = recode[code]
		}
	}
	if t.codes = closeGaps(t.codes, p.parts); shared != nil {
		for i, cell := range shared.Cells {
			shared.Cells[i] = decode(cell)
		}
		t.levels = shared.Cells
	}
}

func closeGaps[T any](values []T, parts []*part) []T {
	rows := 0
	for _, part := range parts {
		if part.offset != rows {
			copy(values[rows:], values[part.offset:][:part.rows])
		}
		rows += part.rows
	}
	return values[:rows:rows]
}
