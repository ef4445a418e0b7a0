package plot

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func normals(seed uint64, n int) []float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func TestRoundKeepsWhatAReaderCanUse(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   string
	}{
		{[]float64{-1.234567, 0, 2.345678}, "[-1.235,0,2.346]"},
		{[]float64{2001.254321, 2019.5}, "[2001.25,2019.5]"},
		{[]float64{1.234567e-7, 9.87654}, "[1.23e-07,9.877]"},
		{[]float64{1.234567e-40, 5.678912e-40}, "[1.235e-40,5.679e-40]"},
		{[]float64{1234567.5, 98765432}, "[1230000,98770000]"},
		{[]float64{2020.123456, 2020.123456}, "[2020.12,2020.12]"},
		{[]float64{math.Inf(1), math.NaN(), 1, 2}, "[null,null,1,2]"},
		{[]float64{-1.7e308, 1.7e308}, "[-1.7e+308,1.7e+308]"},
	} {
		if got, _ := Round(c.values).MarshalJSON(); string(got) != c.want {
			t.Errorf("Round(%v) = %s, want %s", c.values, got, c.want)
		}
	}
}

func TestScatterKeepsSmallSamplesWhole(t *testing.T) {
	series, note := Scatter("s", []float64{1, 2, math.NaN(), 4, 5}, []float64{-9, math.Inf(1), 3, 4, 5}, strconv.Itoa)
	if !slices.Equal(series.Rows, []string{"0", "3", "4"}) || note != "" {
		t.Errorf("rows %v, note %q", series.Rows, note)
	}
	if Label(&series, 2); !slices.Equal(series.Labelled, []int{0, 2}) {
		t.Errorf("labelled %v", series.Labelled)
	}
}

func TestScatterKeepsExtremesAndStrays(t *testing.T) {
	const n = 100_000
	x, y := normals(1, n), normals(2, n)
	for i := range y {
		y[i] = y[i]/10 + math.Copysign(5, y[i]) // two bands
	}
	x[777], y[777] = 0, 0 // alone between them, and extreme in nothing
	y[5] = math.NaN()
	calls := 0
	series, note := Scatter("s", x, y, func(i int) string { calls++; return strconv.Itoa(i) })
	if len(series.X) != Budget || calls != Budget || !strings.Contains(note, "1200 of 99,999") {
		t.Errorf("%d points, %d names, note %q", len(series.X), calls, note)
	}
	y[5] = y[6]
	for _, i := range []int{777, slices.Index(x, slices.Min(x)), slices.Index(x, slices.Max(x)),
		slices.Index(y, slices.Min(y)), slices.Index(y, slices.Max(y))} {
		if !slices.Contains(series.Rows, strconv.Itoa(i)) {
			t.Errorf("row %d at (%g, %g) was dropped", i, x[i], y[i])
		}
	}
}

func TestScatterOfOnePlace(t *testing.T) {
	if series, _ := Scatter("s", make([]float64, 5000), make([]float64, 5000), nil); len(series.X) != Budget {
		t.Errorf("%d points", len(series.X))
	}
}

func TestLineKeepsEndsAndPeaks(t *testing.T) {
	y := normals(3, 50_000)
	x := make([]float64, len(y))
	for i := range x {
		x[i] = float64(i) / 49_999
	}
	y[123], y[124], y[40_000] = 50, -60, math.NaN()
	line := Line("l", x, y)
	if len(line.X) > lineBudget || line.X[0] != 0 || line.X[len(line.X)-1] != 1 || !slices.IsSorted(line.X) {
		t.Errorf("x: %v", line.X)
	}
	if slices.Max(line.Y) != 50 || slices.Min(line.Y) != -60 {
		t.Errorf("y runs from %g to %g", slices.Min(line.Y), slices.Max(line.Y))
	}
}

func TestQuantilesAreRs(t *testing.T) {
	// qqnorm(1:3)$x and qnorm((3 + 1:3) / 7)
	normal, _ := NormalScores(3).Series("n", []float64{5, math.NaN(), -7, 1}, strconv.Itoa)
	if !slices.Equal(normal.X, []float64{-0.869, 0, 0.869}) || !slices.Equal(normal.Rows, []string{"2", "3", "0"}) {
		t.Errorf("normal: %+v", normal)
	}
	half, _ := HalfNormal("h", []float64{5, -7, 1}, nil)
	if !slices.Equal(half.X, []float64{0.18, 0.5659, 1.0676}) || !slices.Equal(half.Y, []float64{1, 5, 7}) {
		t.Errorf("half-normal: %+v", half)
	}
	if empty, _ := HalfNormal("h", nil, nil); len(empty.X) != 0 {
		t.Errorf("empty: %+v", empty)
	}
}

func TestOrderedEqualsAFullSort(t *testing.T) {
	for _, n := range []int{1, 1201, 60_000} {
		values := normals(4, n)
		for i := range n / 3 {
			values[i] = math.Round(values[i]) // ties, and zeros of both signs
		}
		for _, scores := range []Scores{NormalScores(n), HalfNormalScores(n)} {
			sorted := make([]float64, n)
			for i, value := range values {
				sorted[i] = scores.size(value)
			}
			slices.Sort(sorted)
			if len(scores.Ranks) > Budget || scores.Ranks[len(scores.Ranks)-1] != n-1 {
				t.Fatalf("n = %d: ranks %v", n, scores.Ranks)
			}
			for k, got := range scores.Ordered(values) {
				if want := sorted[scores.Ranks[k]]; got != want {
					t.Fatalf("n = %d, rank %d: %g, want %g", n, scores.Ranks[k], got, want)
				}
			}
		}
	}
}

func BenchmarkScatter(b *testing.B) {
	x, y := normals(1, 1_000_000), normals(2, 1_000_000)
	for b.Loop() {
		Scatter("s", x, y, strconv.Itoa)
	}
}

func BenchmarkHalfNormal(b *testing.B) {
	values := normals(1, 1_000_000)
	for b.Loop() {
		HalfNormal("h", values, strconv.Itoa)
	}
}

func TestRoundKeepsWholeNumbersExact(t *testing.T) {
	if got := Round([]float64{1, 878383, 1e6}); got[1] != 878383 {
		t.Errorf("row 878383 became %v", got[1])
	}
}

func TestLongScatterKeepsTheExtremesOfLongData(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	x, y := make([]float64, 300_000), make([]float64, 300_000)
	for i := range x {
		x[i], y[i] = rng.NormFloat64(), rng.NormFloat64()
	}
	x[123_457], y[234_567], y[7] = 40, -30, math.NaN()
	series, note := LongScatter(600, "Rows", x, y, strconv.Itoa, TailsOf(x), TailsOf(y))
	if !slices.Contains(series.Rows, "123457") || !slices.Contains(series.Rows, "234567") || len(series.X) > Budget ||
		!strings.Contains(note, "of 300,000 points") {
		t.Errorf("%d points: %s", len(series.X), note)
	}
}
