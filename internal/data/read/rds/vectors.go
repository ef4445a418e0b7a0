package rds

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
)

func (p *parser) numbers(o *object, k keep) {
	size := 4
	if o.kind == typeDouble {
		size = 8
	}
	if o.length = p.length(); k != keepAll {
		p.skip(o.length, size)
		return
	}
	p.each(o.length, size, func(b []byte) {
		if len(o.numbers)+len(b)/size > cap(o.numbers) { // by doubling, up to the declared length
			o.numbers = slices.Grow(o.numbers, int(min(int64(len(o.numbers)+len(b)), o.length-int64(len(o.numbers)))))
			p.note(cells.CheckSize(int64(cap(o.numbers)), 1))
		}
		for ; len(b) > 0; b = b[size:] {
			value := math.NaN()
			if size == 8 {
				value = math.Float64frombits(p.order.Uint64(b))
			} else if whole := int32(p.order.Uint32(b)); whole != math.MinInt32 {
				value = float64(whole)
			}
			o.numbers = append(o.numbers, value)
		}
	})
}

// text reads one string as UTF-8, which stays valid until the next is read.
func (p *parser) text(flags int, wanted bool) (text []byte, isNA bool) {
	length := p.integer()
	if flags&0xff != typeString || length < -1 {
		p.failf("a string is malformed")
	}
	if !wanted {
		p.skip(int64(length), 1)
		return nil, false
	}
	p.scratch = p.scratch[:0]
	p.each(int64(length), 1, func(b []byte) { p.scratch = append(p.scratch, b...) })
	if !slices.ContainsFunc(p.scratch, func(b byte) bool { return b >= utf8.RuneSelf }) {
		return p.scratch, length < 0
	}
	var decoded string
	var err error
	switch {
	case flags&isLatin1 != 0: // R takes it as Windows-1252
		decoded, err = charmap.Windows1252.NewDecoder().String(string(p.scratch))
	case flags&isUTF8 != 0:
		decoded = strings.ToValidUTF8(string(p.scratch), string(utf8.RuneError))
	default:
		decoded, err = p.native.Decode(string(p.scratch))
	}
	p.note(err)
	return []byte(decoded), false
}

func (p *parser) strings(o *object, length int64, k keep) {
	var distinct *cells.Dictionary
	if o.length = length; k == keepAll {
		distinct = new(cells.Dictionary)
	}
	for ; length > 0 && p.err == nil; length-- {
		switch text, isNA := p.text(p.integer(), distinct != nil); {
		case isNA:
			o.codes = append(o.codes, table.Missing)
		case distinct != nil:
			o.codes = append(o.codes, distinct.Code(text))
			o.levels = distinct.Cells
		}
	}
}
