package frame

import (
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/result"
)

func coded() *table.Table {
	return &table.Table{Len: 4, Columns: []*table.Column{
		{Name: "y", Values: []float64{1, 5, 2, 7}},
		{Name: "stage", Values: []float64{2, 1, 3, 1}, MayBeCodes: true},
		{Name: "arm", Kind: table.Text, Codes: []int32{1, 2, 1, 2}, Levels: []string{"unused", "low", "high"}},
		{Name: "grade", Kind: table.Text, Codes: []int32{0, 1, 2, 0}, Levels: []string{"c", "b", "a"}, Ordered: true},
	}}
}

func TestReferenceLevelsAndCodes(t *testing.T) {
	for _, c := range []struct {
		formula    string
		references []result.Reference
		warns      bool
	}{
		{"y ~ arm + stage", []result.Reference{{Variable: "arm", Level: "low"}}, true},
		{"y ~ 0 + arm + factor(stage)", []result.Reference{{Variable: "factor(stage)", Level: "1"}}, false},
		{"y ~ stage + I(stage^2)", nil, false},
		{"y ~ grade", nil, false}, // polynomial contrasts have no reference
	} {
		f, err := Build(Recipe{Formula: plain(c.formula)}, coded())
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(f.References, c.references) || (len(f.Warnings) > 0) != c.warns {
			t.Errorf("%s: references %v, warnings %v", c.formula, f.References, f.Warnings)
		}
	}
}

func TestMatricesThatCannotFitAreRefused(t *testing.T) {
	const levels = 4000
	id := &table.Column{Name: "id"}
	for i := range levels {
		id.Values = append(id.Values, float64(i))
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(200 << 20))
	data := &table.Table{Len: levels, Columns: []*table.Column{id}}
	_, err := Build(Recipe{Formula: plain("I(2 * id) ~ factor(id)")}, data)
	if err == nil || !strings.Contains(err.Error(), "4000 coefficients need at least 366 MB") {
		t.Error(err)
	}
}
