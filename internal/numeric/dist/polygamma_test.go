package dist

import (
	"math"
	"testing"
)

func TestPolygammasInClosedForm(t *testing.T) {
	const euler = 0.5772156649015329
	digammaOne, trigammaOne := Polygammas(1)
	digammaHalf, trigammaHalf := Polygammas(0.5)
	for _, pair := range [][2]float64{
		{digammaOne, -euler}, {trigammaOne, math.Pi * math.Pi / 6},
		{digammaHalf, -euler - 2*math.Ln2}, {trigammaHalf, math.Pi * math.Pi / 2},
		{TrigammaFall(0.5, 2), 4 + 1/2.25}, {TrigammaFall(1e9, 1), 1e-18},
	} {
		if !(math.Abs(pair[0]/pair[1]-1) < 1e-13) {
			t.Errorf("got %.16g, want %.16g", pair[0], pair[1])
		}
	}
}
