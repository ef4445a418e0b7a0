package chart

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

func TestPackedPathsKeepTheirShape(t *testing.T) {
	path := result.Numbers{0.002, 7, math.NaN(), 1.234, 350}
	for _, scale := range []result.Scale{"", result.ScaleLog} {
		p := pack([]result.Numbers{path}, result.Axis{Scale: scale})
		for i, want := range path {
			code := 64*strings.IndexByte(digits, p.Lines[0][2*i]) + strings.IndexByte(digits, p.Lines[0][2*i+1])
			if scale == result.ScaleLog {
				want = math.Log(want)
			}
			if got := p.Low + float64(code)*p.Step; (code == gap) != math.IsNaN(want) || math.Abs(got-want) > p.Step/2 {
				t.Errorf("scale %q: %g became %g (code %d)", scale, want, got, code)
			}
		}
	}
}

func TestColumnsThatPackingWouldChangeStayPlain(t *testing.T) {
	ids := func(odd string) names { return append(slices.Repeat(names{"7"}, leastPacked), odd) }
	values := func(odd float64) numbers { return append(slices.Repeat(numbers{1.5}, leastPacked), odd) }
	for i, column := range []json.Marshaler{ids("007"), ids("+7"), ids(""), ids("9007199254740993"), values(math.Pi),
		values(1e-30)} {
		if text, err := json.Marshal(column); err != nil || text[0] != '[' {
			t.Errorf("column %d is %s, %v", i, text, err)
		}
	}
}

func TestAxesHoldEveryValue(t *testing.T) {
	for _, scale := range []result.Scale{"", result.ScaleLog, result.ScaleDate} {
		for _, values := range []result.Numbers{
			nil, {0}, {5, 5}, {math.NaN(), math.Inf(1)}, {-3, 0, 2}, {1e-300, 1e300}, {-math.MaxFloat64, math.MaxFloat64},
			{2026, 2026.001},
		} {
			axis := result.Axis{Scale: scale}
			encoded, err := Encode(&result.Chart{X: axis, Y: axis, Series: []result.Series{
				{Mark: result.MarkBars, X: values, Y: values}, {Mark: result.MarkLine, X: values, Paths: []result.Numbers{values}},
			}})
			if err != nil {
				t.Fatalf("%v on scale %q: %v", values, scale, err)
			}
			var option struct{ XAxis, YAxis []struct{ Min, Max float64 } }
			if err := json.Unmarshal(encoded, &option); err != nil {
				t.Fatal(err)
			}
			for _, ends := range append(option.XAxis, option.YAxis...) {
				if ends.Min >= ends.Max {
					t.Errorf("%v on scale %q: the axis is %v", values, scale, ends)
				}
				for _, value := range values {
					if onScale(value, axis) && (value < ends.Min || value > ends.Max) {
						t.Errorf("%g on scale %q is outside %v", value, scale, ends)
					}
				}
			}
		}
	}
}
