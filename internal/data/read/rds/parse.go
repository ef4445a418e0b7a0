package rds

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
)

const mostDepth = 2000

// keep says how much of an object is stored. The rest is stepped over.
type keep uint8

const (
	keepNothing keep = iota // but its type and length
	keepOutline             // its attributes, and the type and length of each element
	keepAll
)

// parser reads one serialized object. After the first error its methods return zeros. A vector grows only
// as its bytes arrive, so a false length allocates nothing.
type parser struct {
	ctx          context.Context
	from         *bufio.Reader
	order        binary.ByteOrder
	native       *records.Charset // of strings that are not marked
	references   []*object
	sequenceRoom int64 // how many numbers may still be written out from sequences
	depth        int
	scratch      []byte
	err          error
}

var errCutShort = errors.New("the R file is cut short")

func (p *parser) failf(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("the R file is damaged: "+format, args...)
	}
}

func (p *parser) note(err error) {
	if errors.Is(err, io.EOF) {
		err = errCutShort
	}
	p.err = cmp.Or(p.err, err)
}

// next returns n bytes, at most the reader's buffer, which stay valid until the next read.
func (p *parser) next(n int) []byte {
	if p.err == nil {
		b, err := p.from.Peek(n)
		if p.note(err); err == nil {
			_, _ = p.from.Discard(n) // they are in the buffer
			return b
		}
	}
	return make([]byte, n)
}

func (p *parser) integer() int { return int(int32(p.order.Uint32(p.next(4)))) }

// each passes count items of a size to use, a few at a time.
func (p *parser) each(count int64, size int, use func([]byte)) {
	for count > 0 && p.err == nil {
		n := min(count, int64(p.from.Size()/size))
		use(p.next(int(n) * size))
		if count -= n; count > 0 {
			p.note(p.ctx.Err())
		}
	}
}

func (p *parser) skip(count int64, size int) { p.each(count, size, func([]byte) {}) }

func (p *parser) length() int64 {
	length := int64(p.integer())
	if length == -1 { // a long vector
		length = int64(p.integer())<<32 | int64(uint32(p.integer()))
	}
	if length < 0 {
		p.failf("a vector has the length %d", length)
		return 0
	}
	return length
}

// object reads the next object. It never returns nil.
func (p *parser) object(k keep) *object { return p.objectAfter(p.integer(), k) }

func (p *parser) objectAfter(flags int, k keep) *object {
	o := &object{kind: flags & 0xff}
	if !p.descend() {
		return o
	}
	defer func() { p.depth-- }()
	switch o.kind {
	case codeNull, codeBaseEnvironment, codeEmptyEnvironment, codeBaseNamespace, codeMissingArgument, codeUnbound,
		codeGlobalEnvironment:
		return o
	case codeReference:
		return p.reference(flags >> 8)
	case typeSymbol:
		name, _ := p.text(p.integer(), true)
		o.symbol, p.references = string(name), append(p.references, o)
		return o
	case codePersistent, codePackage, codeNamespace:
		p.integer()
		p.strings(o, int64(p.integer()), keepNothing)
		p.references = append(p.references, o)
		return o
	case typeEnvironment:
		p.integer() // whether it is locked
		p.references = append(p.references, o)
		p.skipObjects(4) // its parent, frame, hash table and attributes
		return o
	case typePairlist, typeCall, typeClosure, typePromise, typeDots:
		p.pairlist(o, flags, k)
		return o
	case codeAltrep:
		return p.altrep(k)
	}
	p.content(o, flags, k)
	if flags&hasAttributes != 0 {
		o.attributes = p.attributes(k)
	}
	return o
}

// descend counts a level of nesting, which bounds the stack. The caller takes it off again if it is allowed.
func (p *parser) descend() bool {
	if p.depth >= mostDepth {
		p.failf("its objects are nested more than %d deep", mostDepth)
	}
	if p.err == nil {
		p.depth++
	}
	return p.err == nil
}

func (p *parser) reference(index int) *object {
	if index == 0 {
		index = p.integer()
	}
	if index < 1 || index > len(p.references) {
		p.failf("it refers to an object that it does not hold")
		return &object{}
	}
	return p.references[index-1]
}

func (p *parser) skipObjects(count int64) {
	for ; count > 0 && p.err == nil; count-- {
		p.object(keepNothing)
	}
}

// content reads what precedes the attributes, for the types that have them last.
func (p *parser) content(o *object, flags int, k keep) {
	switch o.kind {
	case typeLogical, typeInteger, typeDouble:
		p.numbers(o, k)
	case typeCharacter:
		p.strings(o, p.length(), k)
	case typeList, typeExpression:
		o.length = p.length()
		for i := int64(0); i < o.length && p.err == nil; i++ {
			if element := p.object(keepNothing); k == keepOutline && i <= cells.MostColumns {
				o.elements = append(o.elements, element)
			}
		}
	case typeComplex:
		p.skip(p.length(), 16)
	case typeRaw, typeSpecial, typeBuiltin:
		p.skip(p.length(), 1)
	case typeString:
		p.text(flags, false)
	case typePointer:
		p.references = append(p.references, o)
		p.skipObjects(2)
	case typeWeakRef:
		p.references = append(p.references, o)
	case typeBytecode:
		p.integer() // the number of shared calls
		p.skipBytecode()
	case typeS4:
	default:
		p.failf("an object has the unknown type %d", o.kind)
	}
}

// pairlist reads a chain of cells in a loop, so that a long one does not deepen the stack.
func (p *parser) pairlist(o *object, flags int, k keep) {
	const mostKept = 3 // an ALTREP object's description and state need no more
	for p.err == nil {
		if flags&hasAttributes != 0 {
			if found := p.attributes(k); o.attributes == nil {
				o.attributes = found
			}
		}
		if flags&hasTag != 0 {
			p.object(keepNothing)
		}
		if k == keepNothing || o.kind != typePairlist || len(o.elements) == mostKept {
			p.object(keepNothing)
		} else {
			o.elements = append(o.elements, p.object(k))
		}
		if flags = p.integer(); flags&0xff != typePairlist {
			p.objectAfter(flags, keepNothing)
			return
		}
	}
}

// usedAttributes are those that bear on the data.
var usedAttributes = []string{
	"names", "row.names", "class", "levels", "dim", "units", "label", "labels", "na_values", "na_range",
	"variable.labels", "var.labels",
}

func (p *parser) attributes(k keep) (found map[string]*object) {
	flags := p.integer()
	for ; flags&0xff == typePairlist && p.err == nil; flags = p.integer() {
		if flags&hasAttributes != 0 {
			p.object(keepNothing)
		}
		name := ""
		if flags&hasTag != 0 {
			name = p.object(keepNothing).symbol
		}
		if k == keepNothing || !slices.Contains(usedAttributes, name) {
			p.object(keepNothing)
			continue
		}
		if found == nil {
			found = map[string]*object{}
		}
		found[name] = p.object(keepAll)
	}
	p.objectAfter(flags, keepNothing)
	return found
}
