package formula

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// hashed gives each key a number from 0 up to 1 that depends on the key and the seed alone: the first 53 bits of the
// SHA-256 of "SEED:KEY". Specs split their data by it, so it must never change.
func hashed(c call) value {
	keys, prefix := c.x(), strconv.Itoa(c.whole("seed", 1, 0, math.MaxInt32))+":"
	out := make([]float64, keys.Len())
	parallel.Spans(len(out), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			if out[row] = math.NaN(); !keys.IsMissing(row) {
				sum := sha256.Sum256([]byte(prefix + keys.Format(row)))
				out[row] = float64(binary.BigEndian.Uint64(sum[:])>>11) / (1 << 53)
			}
		}
	})
	return keys.withValues(table.Number, out)
}
