package bands

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
)

// run is first, first + 1, …, with each value repeated.
func run(first float64, values, repeats int) (x []float64) {
	for k := range values * repeats {
		x = append(x, first+float64(k/repeats))
	}
	return x
}

func TestNames(t *testing.T) {
	for want, x := range map[string][]float64{
		"up to 25|up to 50|up to 75|up to 100":   run(1, 100, 1),
		"up to 20|up to 40|up to 60|100":         slices.Concat(run(1, 60, 1), run(100, 1, 2000)),
		"-999|up to 100|up to 200|up to 300":     slices.Concat(run(1, 300, 1), run(-999, 1, 12)),
		"up to -11|up to -1|0|up to 10|up to 30": slices.Concat(run(-30, 30, 1), run(0, 1, 500), run(1, 30, 1)),
		"up to 29|up to 39|up to 49|up to 59":    run(20, 40, 50), // whole years are no spikes
		"1|2":                                    {1, 2, math.NaN(), 2},
		"":                                       {math.NaN()},
	} {
		b := Cut(x, 4)
		if got := strings.Join(b.Names(table.Number), "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		for row, band := range b.Of {
			inside := int(band) < len(b.High) && b.Low[band] <= x[row] && x[row] <= b.High[band]
			if inside == math.IsNaN(x[row]) {
				t.Errorf("%s: %v is in band %d", want, x[row], band)
			}
		}
		slices.Reverse(x)
		if !slices.Equal(Cut(x, 4).High, b.High) {
			t.Errorf("%s: the order of the rows matters", want)
		}
	}
}
