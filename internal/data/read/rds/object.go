package rds

import (
	"cmp"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

// The types of R's objects, and the further codes of its serialization (R Internals, sections 1.1 and 1.8).
const (
	typeSymbol      = 1
	typePairlist    = 2
	typeClosure     = 3
	typeEnvironment = 4
	typePromise     = 5
	typeCall        = 6
	typeSpecial     = 7
	typeBuiltin     = 8
	typeString      = 9
	typeLogical     = 10
	typeInteger     = 13
	typeDouble      = 14
	typeComplex     = 15
	typeCharacter   = 16
	typeDots        = 17
	typeList        = 19
	typeExpression  = 20
	typeBytecode    = 21
	typePointer     = 22
	typeWeakRef     = 23
	typeRaw         = 24
	typeS4          = 25

	codeAltrep             = 238
	codeAttributedPairlist = 239
	codeAttributedCall     = 240
	codeBaseEnvironment    = 241
	codeEmptyEnvironment   = 242
	codeSharedUse          = 243
	codeSharedDefinition   = 244
	codePersistent         = 247
	codePackage            = 248
	codeNamespace          = 249
	codeBaseNamespace      = 250
	codeMissingArgument    = 251
	codeUnbound            = 252
	codeGlobalEnvironment  = 253
	codeNull               = 254
	codeReference          = 255
)

// The flags beside an object's type.
const (
	hasAttributes = 1 << 9
	hasTag        = 1 << 10
	isLatin1      = 1 << 14
	isUTF8        = 1 << 15
)

// object is as much of an R object as was kept.
type object struct {
	kind       int
	length     int64
	attributes map[string]*object
	symbol     string
	elements   []*object // of a list or a pairlist

	numbers []float64 // of a logical, integer or double vector; NaN is NA
	codes   []int32   // of a character vector: indexes into levels, or table.Missing
	levels  []string
}

// attribute returns an empty object where there is none of that name.
func (o *object) attribute(name string) *object {
	if found := o.attributes[name]; found != nil {
		return found
	}
	return &object{kind: codeNull}
}

// strings lists a character vector's elements, with "" for NA.
func (o *object) strings() []string {
	texts := make([]string, len(o.codes))
	for i, code := range o.codes {
		if code != table.Missing {
			texts[i] = o.levels[code]
		}
	}
	return texts
}

func (o *object) inherits(class string) bool {
	return slices.Contains(o.attribute("class").levels, class)
}

// class is the first that R's class() gives.
func (o *object) class() string {
	if classes := o.attribute("class").strings(); len(classes) > 0 {
		return classes[0]
	}
	if dimensions := o.attribute("dim").length; dimensions == 2 {
		return "matrix"
	} else if dimensions > 0 {
		return "array"
	}
	return cmp.Or(o.symbolClass(), map[int]string{
		typeLogical: "logical", typeInteger: "integer", typeDouble: "numeric", typeComplex: "complex", typeRaw: "raw",
		typeCharacter: "character", typeList: "list", typeClosure: "function", typeBuiltin: "function",
		typeSpecial: "function", typeEnvironment: "environment", typeCall: "call", typeSymbol: "name", codeNull: "NULL",
		typeExpression: "expression", typePairlist: "pairlist",
	}[o.kind], "unknown")
}

// symbolClass names an ALTREP object whose class is not known.
func (o *object) symbolClass() string {
	if o.kind == codeAltrep {
		return o.symbol
	}
	return ""
}
