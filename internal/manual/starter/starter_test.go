package starter

import (
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glm"
	"github.com/gofreport/gofreport/internal/models/glmm"
)

func TestFamilyOfNumbers(t *testing.T) {
	amounts := []float64{1.5, 2, 2.2, 3, 3.1, 4, 60}
	for _, test := range []struct {
		y      []float64
		offset bool
		kind   *model.Type
		want   string
	}{
		{[]float64{0, 3, 1, 7}, false, glm.Type, "poisson"},
		{[]float64{171, 165, 180}, false, glm.Type, "gaussian"},
		{[]float64{171, 165, 180}, true, glm.Type, "poisson"},
		{[]float64{-1, 0, 4}, false, glm.Type, "gaussian"},
		{[]float64{1, 2, 2, 1}, false, glm.Type, "gaussian"},
		{[]float64{0.1, 0.5, 0.8}, false, glm.Type, "beta"},
		{[]float64{0.1, 0.5, 1}, false, glm.Type, "quasibinomial"},
		{amounts, false, glm.Type, "gamma"},
		{amounts, false, glmm.Type, "gamma"},
		{append([]float64{0, 0}, amounts...), false, glmm.Type, "gaussian"},
		{append([]float64{0, 0}, amounts...), false, glm.Type, "tweedie"},
	} {
		if got := chooseForNumbers(test.y, test.offset, test.kind).Family; got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	for _, text := range []string{"y ~ a: b # c", "`my y` ~ x", "f =~ a + b\n  f ~ x", "null", "007", `it's "x"`,
		strings.Repeat("long + ", 40) + "x"} {
		draft, err := specView{Name: text, Path: text, Formula: text, Type: "glm"}.draft()
		if err != nil {
			t.Fatal(err)
		}
		var read struct {
			Title  string
			Data   map[string]struct{ Path string }
			Models map[string]struct{ Formula string }
		}
		err = yaml.Unmarshal([]byte(draft.Text), &read)
		if err != nil || read.Title != "Audit of "+text || read.Data["main"].Path != text ||
			read.Models["main"].Formula != text {
			t.Errorf("%q came back as %+v (%v)", text, read, err)
		}
	}
}

func TestReadLines(t *testing.T) {
	got := strings.Join(readLines(map[string]string{"a": ",", "b": "2", "c": "[x, y]", "d": "", "e": "x: y", "f": "{"}),
		"\n")
	if want := "a: ','\nb: 2\nc: [x, y]\nd: \"\"\ne: 'x: y'\nf: '{'"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
