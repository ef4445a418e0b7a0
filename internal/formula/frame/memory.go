package frame

import (
	"runtime/debug"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/task/memory"
)

// checkMemory refuses a model before its rows are repeated and its interactions multiplied out.
// The estimate is a low one, so that no fit that could succeed is refused.
func (b *builder) checkMemory() {
	const fitVectors = 4 // by row, in any fit: predictor, mean, weight and residual
	bytesARow := 8.0 * fitVectors
	for _, in := range b.inputs {
		if bytesARow += 4; !in.isFactor() {
			bytesARow += float64(8*len(in.columns) - 4)
		}
	}
	for _, s := range b.sides {
		for _, term := range s.terms.List {
			bytesARow += s.interactionBytes(term)
		}
	}
	b.require(bytesARow*float64(b.Len), content.Plural(b.Len, "row"), "use fewer rows or terms")
}

// checkMatrices refuses a model whose information matrix, its factor and its inverse cannot be held.
func (b *builder) checkMatrices() {
	if p := len(b.Names); b.Recipe.Encoding == nil {
		b.require(3*8*float64(p*p), content.Plural(p, "coefficient"), "use fewer terms, or merge a factor's levels")
	}
}

func (b *builder) require(bytes float64, what, advice string) {
	limit := memory.Limit()
	if soft := debug.SetMemoryLimit(-1); soft < limit.Bytes {
		limit = memory.Bound{Bytes: soft, Source: "GOMEMLIMIT"}
	}
	if bytes > float64(limit.Bytes) {
		b.problems.Add(b.place(), limit.Refuse("the model's "+what, int64(bytes), advice))
	}
}

// interactionBytes is the storage that one row of a term needs beyond that of its variables.
func (s side) interactionBytes(term formula.Term) (bytes float64) {
	numbers, products, factors := 0, 1.0, 0
	for _, v := range term {
		switch in := s.inputs[v]; {
		case in == nil:
		case in.contrast != "":
			numbers, products = numbers+1, products*float64(max(len(in.levels), len(in.columns[0].Levels), 2)-1)
			if len(term) == 1 {
				return 8 * products
			}
		case in.isFactor() || in.levels != nil:
			factors++
		default:
			numbers, products = numbers+1, products*float64(len(in.columns))
		}
	}
	if numbers > 1 {
		bytes += 8 * min(products, mostCoefficients)
	}
	if factors > 1 {
		bytes += 4
	}
	return bytes
}
