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

// runAgreesWithScanPlain gives the number of cells that ScanRun read, and checks them.
func runAgreesWithScanPlain(t *testing.T, line string, mark byte) int {
	t.Helper()
	text, values := []byte(line+"\n"+strings.Repeat("9", 16)), make([]float64, 5)
	count, end := ScanRun(text, 0, mark, ';', values[:4])
	last := -1
	for _, got := range values[:count] {
		var want float64
		if last >= 0 && text[last] != ';' {
			t.Fatalf("%q is read beyond its end", line)
		}
		want, last = ScanPlain(text, last+1, mark)
		ended := last >= 0 && strings.IndexByte(";\r\n", text[last]) >= 0
		if !ended || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("a cell of %q is read as %v, want %v to byte %d", line, got, want, last)
		}
	}
	if end != last || values[4] != 0 {
		t.Fatalf("%d cells of %q end at %d, want %d", count, line, end, last)
	}
	return count
}

func TestRunsAreReadAsSingleNumbersAre(t *testing.T) {
	if !ScansRuns {
		t.Skip("this processor reads no runs")
	}
	for line, want := range map[string]int{
		"1;-2.5;.5;7.;9": 4, "0;-0;007": 2, "00.5;123456789012345;1234567890123456": 2, "1\r2": 1, "1e3": 0, "1;;2": 1,
		"-": 0, "-.": 0, "1.2.3": 0, "1-2": 0, "1 ;2": 0, "1\t2": 0,
	} {
		if got := runAgreesWithScanPlain(t, line, '.'); got != want {
			t.Errorf("%d cells of %q are read, want %d", got, line, want)
		}
	}
	const alphabet = "00112345678990123456789..,;;;-e \x00\xb0"
	random := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		line := make([]byte, random.IntN(30))
		for i := range line {
			line[i] = alphabet[random.IntN(len(alphabet))]
		}
		runAgreesWithScanPlain(t, string(line), ".,\x00"[random.IntN(3)])
	}
}

func FuzzScanRun(f *testing.F) {
	f.Add("1;-2.5;.5;007")
	f.Fuzz(func(t *testing.T, line string) {
		if ScansRuns {
			runAgreesWithScanPlain(t, line, '.')
		}
	})
}
