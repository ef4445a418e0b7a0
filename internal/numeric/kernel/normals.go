package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// streams is four generators side by side, by word and then by generator. Each is Blackman and
// Vigna's xoshiro256+, whose upper 52 bits are used.
type streams [4][4]uint64

// Normals fills dst with independent standard normals, by Box and Muller's method. Given the same rng,
// all slices of at least Lanes elements start with the same values.
func Normals(rng *rand.Rand, dst []float64) {
	if len(dst) < Lanes { // not worth seeding the streams
		for i := range dst {
			dst[i] = rng.NormFloat64()
		}
		return
	}
	var state streams
	for k := range 16 {
		state[k/4][k%4] = rng.Uint64()
	}
	const group = 8               // normals from one pair of draws of each stream
	var radii, turns [240]float64 // whole rounds of the assembly, which takes twelve at a time
	fill := func(dst []float64) {
		radii, turns := radii[:len(dst)/2], turns[:len(dst)/2]
		state.uniforms(radii, turns)
		Log(radii, radii)
		polar(dst, radii, turns)
	}
	for len(dst) >= group {
		size := min(len(dst)&^(group-1), 2*len(radii))
		fill(dst[:size])
		dst = dst[size:]
	}
	if len(dst) > 0 {
		var last [group]float64
		fill(last[:])
		copy(dst, last[:])
	}
}

// uniforms fills radii from (0, 1] and turns from [−½, ½). Their length is a multiple of 4.
func (s *streams) uniforms(radii, turns []float64) {
	if hasAVX2 {
		uniformsAVX2(s, radii, turns)
		return
	}
	for i := range radii {
		radii[i] = 2 - s.next(i%4)
		turns[i] = s.next(i%4) - 1.5
	}
}

// next draws from [1, 2) with one generator.
func (s *streams) next(k int) float64 {
	a, b, c, d := s[0][k], s[1][k], s[2][k]^s[0][k], s[3][k]^s[1][k]
	draw := a + s[3][k]
	s[0][k], s[1][k], s[2][k], s[3][k] = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	return math.Float64frombits(draw>>12 | 0x3ff<<52)
}

// sineSeries is the Taylor series of sin(x)/x in x², from the highest power; enough for |x| ≤ π/4.
var sineSeries = [...]float64{
	-1.0 / 1307674368000, 1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880, -1.0 / 5040, 1.0 / 120, -1.0 / 6, 1,
}

// cosineSeries is the Taylor series of cos(x), in the same form.
var cosineSeries = [...]float64{
	-1.0 / 87178291200, 1.0 / 479001600, -1.0 / 3628800, 1.0 / 40320, -1.0 / 720, 1.0 / 24, -1.0 / 2, 1,
}

// polar writes r·cos(2π·turn) for four pairs, then r·sin(2π·turn), and so on, where r = √(−2·log).
// It takes a quarter of the angle and doubles that twice.
func polar(dst, logs, turns []float64) {
	if hasAVX2 {
		polarAVX2(dst, logs, turns)
		return
	}
	for i, log := range logs {
		x := turns[i] * (math.Pi / 2)
		sin, cos := 0.0, 0.0
		for k := range sineSeries {
			sin, cos = sin*(x*x)+sineSeries[k], cos*(x*x)+cosineSeries[k]
		}
		sin *= x
		sin, cos = 2*sin*cos, 1-2*sin*sin
		sin, cos = 2*sin*cos, 1-2*sin*sin
		r, at := math.Sqrt(-2*log), i+i&^3
		dst[at], dst[at+4] = r*cos, r*sin
	}
}
