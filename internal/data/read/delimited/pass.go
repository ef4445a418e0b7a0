package delimited

import (
	"context"
	"io"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/textenc"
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
	lastRows     [][]string // up to two
	err          error
}

// pass reads some columns from the whole file.
type pass struct {
	*reader
	targets  []*target
	rows     int
	lastRows [2][]string
	evidence textenc.Evidence

	turn     sync.Mutex   // held to take a chunk; guards what follows
	storage  sync.RWMutex // held for reading to fill the columns, and for writing to move them
	chunks   *chunker
	parts    []*part
	reserved int // rows that parts have been given
	capacity int
	stopped  atomic.Bool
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
		for _, row := range part.lastRows {
			p.lastRows = [2][]string{p.lastRows[1], row}
		}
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
		err = cells.CheckSize(int64(p.reserved+c.lines), len(p.targets))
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
		p.capacity = max(p.reserved, int(min(expected, cells.MostCells/8/float64(len(p.targets)+1))))
	default:
		p.capacity = p.reserved + p.reserved/2
	}
	for _, t := range p.targets {
		if t.mode == asText {
			t.codes = resized(t.codes, filled, p.capacity)
		} else {
			t.values = resized(t.values, filled, p.capacity)
		}
	}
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
	if own.err = parser.parse(c, own); own.err != nil {
		p.stopped.Store(true)
	}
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
