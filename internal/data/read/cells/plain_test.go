package cells

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// agreesWithStrconv reports whether ScanPlain took the whole text, and checks what it took.
func agreesWithStrconv(t *testing.T, text string) bool {
	t.Helper()
	got, end := ScanPlain([]byte(text+"\n"+strings.Repeat("9", Lookahead)), 0, '.')
	if end < 0 {
		return false
	}
	want, err := strconv.ParseFloat(text[:end], 64)
	if err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q is read as %v, want %v (%v)", text[:end], got, want, err)
	}
	if slow, ok := new(Format).parseNumber(strings.Replace(text[:end], ".", ",", 1), ','); !ok || slow.value != want {
		t.Fatalf("%q with a decimal comma is read as %v, want %v", text[:end], slow.value, want)
	}
	return end == len(text)
}

func TestNumbersAreCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		digits := make([]byte, 1+random.IntN(24))
		for i := range digits {
			digits[i] = '0' + byte(random.IntN(10))
		}
		point := random.IntN(len(digits) + 1)
		value := math.Ldexp(1+random.Float64(), random.IntN(62))
		// Halfway between two floats is where a second rounding would show.
		halfway := new(big.Float).SetPrec(60).Add(big.NewFloat(value), big.NewFloat(math.Nextafter(value, math.Inf(1))))
		halfway.Quo(halfway, big.NewFloat(2))
		for _, text := range []string{
			"-" + string(digits[:point]) + "." + string(digits[point:]),
			strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(600)-300), 'e', -1, 64),
			halfway.Text('f', max(1, 18-int(math.Log10(value)))),
		} {
			if !agreesWithStrconv(t, text) {
				t.Fatalf("%q is not read", text)
			}
		}
	}
}

func FuzzScanPlain(f *testing.F) {
	for _, seed := range []string{"-0", "1.5e-3", "9007199254740993.0", ".", "-", "1e", "0.12345678\xff",
		"1.00000000000000000001"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { agreesWithStrconv(t, text) })
}
