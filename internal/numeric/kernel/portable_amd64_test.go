//go:build !purego

package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// with runs f with no more than the given instruction sets.
func with(avx2, avx512 bool, f func()) {
	defer func(a, b bool) { hasAVX2, hasAVX512 = a, b }(hasAVX2, hasAVX512)
	hasAVX2, hasAVX512 = hasAVX2 && avx2, hasAVX512 && avx512
	f()
}

// kernels run a kernel at size n. Each out is longer than the kernel may write, to show a stray store.
var kernels = map[string]func(rng *rand.Rand, n int, out []float64){
	"Dot": func(r *rand.Rand, n int, out []float64) { out[0] = Dot(sample(r, n), sample(r, n+5)) },
	"Sum": func(r *rand.Rand, n int, out []float64) { out[0] = Sum(sample(r, n+5)[:n]) },
	"Range": func(r *rand.Rand, n int, out []float64) {
		values := sample(r, n+5)
		values[r.IntN(n+1)] = math.NaN()
		out[0], out[1] = Range(values[:n])
	},
	"Axpy":    func(r *rand.Rand, n int, out []float64) { Axpy(0.7, sample(r, n), out) },
	"Mul":     func(r *rand.Rand, n int, out []float64) { Mul(out[:n], out, sample(r, n)) },
	"AddMul":  func(r *rand.Rand, n int, out []float64) { AddMul(out[:n], sample(r, n), sample(r, n)) },
	"AddDots": func(r *rand.Rand, n int, out []float64) { AddDots(sample(r, n), samples(r, n%11, n+5), out) },
	"Combine": func(r *rand.Rand, n int, out []float64) { Combine(out[:n], samples(r, n%7, n), sample(r, 7)) },
	"AddByGroup": func(r *rand.Rand, n int, out []float64) {
		AddByGroup(out[:3*GroupWidth], codes(r, n, -1, 4), sample(r, n), sample(r, n), (*[4][]float64)(samples(r, 4, n)))
	},
	"Exp":     func(_ *rand.Rand, n int, out []float64) { Exp(out[:n], out) },
	"Log":     func(_ *rand.Rand, n int, out []float64) { Log(out[:n], out) },
	"Normals": func(r *rand.Rand, n int, out []float64) { Normals(r, out[:7*n]) },
	"AddProduct": func(r *rand.Rand, n int, out []float64) {
		AddProduct(out[:n%10*Lanes], sample(r, n%10*n), sample(r, n*Lanes))
	},
	"AddRows": func(r *rand.Rand, n int, out []float64) {
		AddRows(out[:3*Lanes], codes(r, n, -1, 4), sample(r, 5*Lanes), codes(r, n, -1, 6), sample(r, n))
	},
	"ScaleRows": func(r *rand.Rand, n int, out []float64) { ScaleRows(out[:n*Lanes], sample(r, n*Lanes), sample(r, n)) },
	"Cumulate":  func(_ *rand.Rand, n int, out []float64) { Cumulate(out[:n*Lanes]) },
	"Norms": func(r *rand.Rand, n int, out []float64) {
		largest, squares := Norms(sample(r, n*Lanes), sample(r, n))
		copy(out, append(largest[:], squares[:]...))
	},
}

func TestAssemblyAgreesWithPortableCode(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor lacks AVX2")
	}
	for name, twin := range kernels {
		for n := range 135 {
			run := func(avx2, avx512 bool) (out []float64) {
				rng := rand.New(rand.NewPCG(uint64(n), 1))
				out = sample(rng, (n+4)*Lanes)
				with(avx2, avx512, func() { twin(rng, n, out) })
				return out
			}
			portable, narrow, wide := run(false, false), run(true, false), run(true, true)
			for i, want := range portable {
				if math.Abs(narrow[i]-want) > 1e-13*(1+math.Abs(want)) || math.IsNaN(narrow[i]) != math.IsNaN(want) {
					t.Fatalf("%s at size %d: element %d is %v, and %v in portable code", name, n, i, narrow[i], want)
				}
				if math.Float64bits(wide[i]) != math.Float64bits(narrow[i]) {
					t.Fatalf("%s at size %d: element %d differs between AVX2 and AVX-512", name, n, i)
				}
			}
		}
	}
}

// ulps is the number of floats between two of one sign.
func ulps(a, b float64) uint64 {
	if math.IsNaN(a) && math.IsNaN(b) {
		return 0
	}
	x, y := math.Float64bits(a), math.Float64bits(b)
	return max(x, y) - min(x, y)
}

func TestExpAndLogOverTheirRange(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor lacks AVX2")
	}
	rng := rand.New(rand.NewPCG(5, 6))
	x := []float64{
		0, math.Copysign(0, -1), 1, -1, math.Inf(1), math.Inf(-1), math.NaN(), math.MaxFloat64, 710, -746, 0x1p-1022,
	}
	for range 50000 {
		x = append(x, 1450*rng.Float64()-741, rng.NormFloat64(), 1+rng.NormFloat64()/1e6, math.Exp(1400*rng.Float64()-700))
	}
	exps, logs := slices.Clone(x), slices.Clone(x)
	Exp(exps, x)
	Log(logs, x)
	for i, v := range x {
		if ulps(exps[i], math.Exp(v)) > 2 && (v < 709 || v >= 710) { // math.Exp overflows early on amd64
			t.Fatalf("exp(%v) = %v, want %v", v, exps[i], math.Exp(v))
		}
		if ulps(logs[i], math.Log(v)) > 2 {
			t.Fatalf("log(%v) = %v, want %v", v, logs[i], math.Log(v))
		}
	}
	// R: sprintf("%.17g", c(exp(709.78), exp(-745), log(2^-1074), log(3 * 2^-1030)))
	ends := []float64{709.78, -745, 0x1p-1074, 0x3p-1030}
	Exp(ends[:2], ends[:2])
	Log(ends[2:], ends[2:])
	for i, want := range []float64{1.7928227943945155e+308, 4.9406564584124654e-324, -744.44007192138122,
		-712.84298368807561} {
		if ulps(ends[i], want) > 1 {
			t.Errorf("end %d is %v, want %v", i, ends[i], want)
		}
	}
}
