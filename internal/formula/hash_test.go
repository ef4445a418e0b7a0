package formula

import (
	"math"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// The digests of "1:A17" and "7:42" are sha256sum's. A key gives the same number as text and as a number.
func TestHashDependsOnTheKeyAndSeedAlone(t *testing.T) {
	data := &table.Table{Len: 3, Columns: []*table.Column{
		{Name: "text", Kind: table.Text, Codes: []int32{1, 0, table.Missing}, Levels: []string{"42", "A17"}},
		{Name: "number", Values: []float64{5, 42, math.NaN()}},
	}}
	for _, c := range []struct {
		expression string
		row        int
		digest     uint64
	}{
		{"hash(text)", 0, 0x371531c6fd5fbe55}, {"hash(text, 7)", 1, 0x6fb44d7d504d375b},
		{"hash(number, seed = 7)", 1, 0x6fb44d7d504d375b},
	} {
		e, err := ParseExpr(source.Plain(c.expression))
		if err != nil {
			t.Fatal(err)
		}
		got, err := e.Eval(data)
		if err != nil || got.Values[c.row] != float64(c.digest>>11)/(1<<53) || !got.IsMissing(2) {
			t.Errorf("%s = %v, %v", c.expression, got, err)
		}
	}
}

func FuzzCondition(f *testing.F) {
	f.Add(`a.b >= 0.7 & (1 > coefficient("x")) | cell("a", "b", "c", "d") < ${p}`)
	f.Fuzz(func(t *testing.T, text string) {
		params := map[string]string{"p": "1"}
		if c, err := ParseCondition(source.Plain(text)); err == nil && c.Validate(params) == nil {
			if len(c.Figures) == 0 {
				t.Fatal("a condition without figures was accepted")
			}
			c.Limits(c.Figures[0].Label.Value, params)
		}
	})
}
