package content

import (
	"strings"
	"testing"
)

func TestDistinctFiguresAreShortAndDiffer(t *testing.T) {
	for want, values := range map[string][]float64{
		"0.0123|0.457|31.4|1235|98,765": {0.01234567891, 0.4567891234, 31.41592654, 1234.567891, 98765.4321},
		"0.1231|0.1234|5":               {0.123111111, 0.123422222, 5},
		"2019.2|2019.8|2021":            {2019.2345678, 2019.7654321, 2021.0123},
		"-12,345.1|-12,344.9|0":         {-12345.1234, -12344.9123, 0},
		"1e-09|2.5e+20":                 {1.00000001e-9, 2.500001e20},
		"7|7":                           {7, 7},
	} {
		if got := strings.Join(DistinctFigures(values), "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
