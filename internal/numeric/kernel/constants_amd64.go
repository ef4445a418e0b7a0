//go:build !purego

package kernel

import "math"

// constants are read by the assembly, which finds their offsets in go_asm.h.
type constants struct {
	one, two, minusTwo, half, threeHalves, halfPi float64
	// ln2High has so few bits that its product with an exponent is exact.
	log2E, ln2High, ln2Low float64
	// Adding rounder leaves the nearest integer, plus the exponent's bias, in the last bits.
	rounder            float64
	expLeast, expMost  float64
	leastNormal, raise float64 // raise makes a subnormal number normal
	raisePower         float64
	twoTo52, unbias    float64

	rootHalf, toRootHalf, fraction uint64
	infinity, minusInfinity        uint64
	// Four elements from 4−n mask the first n.
	tail [8]int64

	expSeries [14]float64 // 1/k!, from k = 13 down
	logSeries [10]float64 // 2/(2k+1), from k = 10 down to 1
}

const (
	ln2High      = 0x1.62e42feep-1
	rootHalfBits = 0x3fe6a09e667f3bcd
)

var _ = &table // only the assembly reads it

var table = constants{
	one: 1, two: 2, minusTwo: -2, half: 0.5, threeHalves: 1.5, halfPi: math.Pi / 2,
	log2E: math.Log2E, ln2High: ln2High, ln2Low: math.Ln2 - ln2High,
	rounder:  0x1.8p52 + 1023,
	expLeast: -750, expMost: 710,
	leastNormal: 0x1p-1022, raise: 0x1p54, raisePower: 54,
	infinity: 0x7ff << 52, minusInfinity: 0xfff << 52,
	twoTo52: 0x1p52, unbias: 0x1p52 + 1023,
	rootHalf: rootHalfBits, toRootHalf: 0x3ff<<52 - rootHalfBits, fraction: 1<<52 - 1,
	tail: [8]int64{-1, -1, -1, -1},
	expSeries: [...]float64{
		1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
		1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1, 1,
	},
	logSeries: [...]float64{
		2.0 / 21, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3,
	},
}
