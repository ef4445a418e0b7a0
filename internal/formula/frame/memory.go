package frame

import (
	"math"
	"os"
	"regexp"
	"runtime/debug"
	"strconv"
	"sync"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula"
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
	const gigabyte = 1e9
	if need, have := bytesARow*float64(b.Len), min(machineMemory(), float64(debug.SetMemoryLimit(-1))); need > have {
		b.problems.Addf(b.place(),
			"the model needs at least %s GB of memory for %s, and there is %s GB; use fewer rows or terms",
			content.Figure(need/gigabyte), content.Plural(b.Len, "row"), content.Figure(have/gigabyte))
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

// machineMemory is the least of the limits that Linux reports, in bytes. Elsewhere it is infinite,
// and GOMEMLIMIT alone applies.
var machineMemory = sync.OnceValue(func() float64 {
	least := math.Inf(1)
	for _, limit := range []struct {
		path, pattern string
		unit          float64
	}{
		{"/proc/meminfo", `MemTotal:\s*(\d+)`, 1024},
		{"/proc/self/limits", `Max address space\s*(\d+)`, 1},
		{"/sys/fs/cgroup/memory.max", `^(\d+)`, 1},
		{"/sys/fs/cgroup/memory/memory.limit_in_bytes", `^(\d+)`, 1},
	} {
		text, _ := os.ReadFile(limit.path) // a file that is absent sets no limit
		if match := regexp.MustCompile(limit.pattern).FindSubmatch(text); match != nil {
			if amount, err := strconv.ParseFloat(string(match[1]), 64); err == nil {
				least = min(least, amount*limit.unit)
			}
		}
	}
	return least
})
