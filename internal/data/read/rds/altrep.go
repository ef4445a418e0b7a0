package rds

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
)

// altrep reads a vector in one of the alternative representations of R 3.5 and later: a description,
// a state and the attributes. One from a package other than base stays of the kind codeAltrep.
func (p *parser) altrep(k keep) *object {
	o := &object{kind: codeAltrep}
	if description := p.object(keepAll); len(description.elements) > 0 {
		o.symbol = description.elements[0].symbol
	}
	switch {
	case o.symbol == "compact_intseq" || o.symbol == "compact_realseq":
		p.sequence(o, p.object(keepAll).numbers, k)
	case o.symbol == "deferred_string":
		if state := p.object(k); len(state.elements) > 0 {
			o = asCharacter(state.elements[0])
		}
	case strings.HasPrefix(o.symbol, "wrap_"):
		o = p.wrapped(k)
	default:
		p.object(keepNothing)
	}
	o.attributes = p.attributes(k)
	return o
}

// wrapped reads the state of a wrapper: a list or a pairlist of the vector and of facts about it.
func (p *parser) wrapped(k keep) *object {
	flags := p.integer()
	if flags&0xff == typeList {
		length := p.length()
		inner := *p.object(k)
		p.skipObjects(length - 1)
		return &inner
	}
	if state := p.objectAfter(flags, k); len(state.elements) > 0 {
		return new(*state.elements[0])
	}
	return &object{kind: codeAltrep}
}

// sequence writes out a vector such as 1:n, whose state is its length, its start and its step.
func (p *parser) sequence(o *object, state []float64, k keep) {
	if len(state) != 3 || !(state[0] >= 0 && state[0] < 1<<53) {
		p.failf("a sequence is malformed")
		return
	}
	if o.kind, o.length = typeDouble, int64(state[0]); o.symbol == "compact_intseq" {
		o.kind = typeInteger
	}
	if k != keepAll {
		return
	}
	if p.sequenceRoom -= o.length; p.sequenceRoom < 0 {
		p.note(errors.New("its sequences unpack to more than the limit for a file of this size"))
	}
	if p.note(cells.CheckSize(o.length, 1)); p.err == nil {
		o.numbers = make([]float64, o.length)
		for i := range o.numbers {
			o.numbers[i] = state[1] + float64(i)*state[2]
		}
	}
}

// asCharacter is R's as.character() of numbers, which R saves undone. The levels of factor(1:3) are such.
func asCharacter(from *object) *object {
	o := &object{kind: typeCharacter, length: from.length}
	var distinct cells.Dictionary
	for _, value := range from.numbers {
		code := int32(table.Missing)
		if !math.IsNaN(value) {
			code = distinct.CodeOf(spellNumber(value, from.kind == typeInteger))
		}
		o.codes = append(o.codes, code)
	}
	o.levels = distinct.Cells
	return o
}

// spellNumber writes up to 15 significant digits, with an exponent where that is shorter: 1e+05.
func spellNumber(value float64, integer bool) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 14, 64), 64) // its own output parses
	fixed, scientific := strconv.FormatFloat(rounded, 'f', -1, 64), strconv.FormatFloat(rounded, 'e', -1, 64)
	if integer || len(fixed) <= len(scientific) {
		return strings.TrimPrefix(fixed, "+") // +Inf
	}
	return scientific
}
