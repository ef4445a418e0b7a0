package keys

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

type shared struct {
	Weights source.Text `key:"weights"`
}

type item struct {
	Name string `key:"name" short:"true" required:"true"`
	Size int    `key:"size" min:"1"`
}

type sample struct {
	shared
	Count   int              `key:"count" min:"1" or:"all"`
	Seed    int64            `key:"seed"`
	Share   Placed[float64]  `key:"share" above:"0" below:"1"`
	Power   *float64         `key:"power" min:"1" max:"2"`
	Cuts    []float64        `key:"cuts" above:"0"`
	Exact   bool             `key:"exact"`
	Family  string           `key:"family" enum:"poisson,gamma"`
	Text    string           `key:"text"`
	Levels  Map[[]string]    `key:"levels"`
	Items   Placed[[]item]   `key:"items"`
	Groups  Map[item]        `key:"groups"`
	Numbers Map[Placed[int]] `key:"numbers" max:"5"`
}

func decoded(t *testing.T, text string) sample {
	t.Helper()
	s := sample{Count: 7}
	if err := FromText(text, &s); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestValues(t *testing.T) {
	const anchored = "groups:\n  a: &a {name: x, size: 2}\n  b: {<<: *a, size: 3}\n  c: *a"
	tests := []struct {
		text string
		get  func(sample) any
		want any
	}{
		{"", func(s sample) any { return s.Count }, 7},
		{"---\ncount: 010\n---\n", func(s sample) any { return s.Count }, 10},
		{"count: 1e4", func(s sample) any { return s.Count }, 10000},
		{"count: 10_000", func(s sample) any { return s.Count }, 10000},
		{"count: all", func(s sample) any { return s.Count }, math.MaxInt},
		{"seed: 9007199254740993", func(s sample) any { return s.Seed }, int64(9007199254740993)},
		{"power: 1.5", func(s sample) any { return *s.Power }, 1.5},
		{"cuts: 2", func(s sample) any { return s.Cuts }, []float64{2}},
		{"exact: TRUE", func(s sample) any { return s.Exact }, true},
		{"text: 1.10", func(s sample) any { return s.Text }, "1.10"},
		{"text: a ! b", func(s sample) any { return s.Text }, "a ! b"},
		{"text: '! a'", func(s sample) any { return s.Text }, "! a"},
		{"weights: NULL", func(s sample) any { return s.Weights.Given() }, false},
		{"\nweights:  w", func(s sample) any { return [2]int{s.Weights.Pos.Line, s.Weights.Pos.Column} }, [2]int{2, 11}},
		{
			"levels: {y: [no, y, 007, True, NULL]}", func(s sample) any { return s.Levels[0].Value },
			[]string{"no", "y", "007", "True", "NULL"},
		},
		{"levels:\n  z:\n  a:", func(s sample) any { return s.Levels.Names() }, []string{"z", "a"}},
		{"items:", func(s sample) any { return s.Items.Given() }, false},
		{"items: []", func(s sample) any { return s.Items.Given() }, true},
		{"items: [a, {name: b, size: 2}]", func(s sample) any { return s.Items.Value }, []item{{"a", 0}, {"b", 2}}},
		{anchored, func(s sample) any { return []item{s.Groups[1].Value, s.Groups[2].Value} }, []item{{"x", 3}, {"x", 2}}},
	}
	for _, test := range tests {
		if diff := cmp.Diff(test.want, test.get(decoded(t, test.text))); diff != "" {
			t.Errorf("%q:\n%s", test.text, diff)
		}
	}
}

var mistakes = []struct{ text, want string }{
	{"count: 2.7", `1:8: "count" must be a whole number of at least 1, or all, not 2.7`},
	{"count: 0x10", `1:8: "count" must be a whole number`},
	{"count: '3'", `not the text "3"`},
	{"count:", "not empty"},
	{"seed: 1e30", `"seed" must be a whole number`},
	{"share: 1", "a number above 0 and below 1, not 1"},
	{"share: .nan", `not ".nan"`},
	{"cuts: [1, .inf]", "1:11: "},
	{"cuts: [1, 1e999]", "1:11: "},
	{"cuts: [1, 0]", `1:11: "cuts" must be a number above 0`},
	{"power: 3", "a number from 1 to 2"},
	{"numbers: {a: 6}", `"a" must be a whole number of at most 5`},
	{"exact: 1", "true or false"},
	{"family: poison", `1:9: unknown family "poison"; did you mean "poisson"?`},
	{"family:", "one of poisson, gamma, not empty"},
	{"weighs: w", `1:1: unknown key "weighs"; did you mean "weights"?`},
	{"{count:3}", "put a space after the colon"},
	{"text: [a]", `"text" must be text, not a list`},
	{"levels: [a]", `"levels" must be a mapping`},
	{"items:\n  - size: 2", `2:5: the key "name" is missing`},
	{"items:\n  - nme: a", `2:5: unknown key "nme"; did you mean "name"?`},
	{"items:\n  - name: ''", `"name" needs a value`},
	{"items:\n  -", "is empty"},
	{"count: 1\ncount: 2", `2:1: the key "count" is repeated; it is first on line 1`},
	{"count: 1\n---\ncount: 2", "3:1: a second YAML document"},
	{"cuts: &a [*a]", "1:11: the alias *a is inside"},
	{"groups: {<<: 3}", `"<<" merges keys`},
	{"? [a]\n: b", "a key must be a name"},
	{"text: !is.na(x)", `1:7: YAML reads a "!"`},
	{"text: ! is.na(x)", `1:7: YAML reads a "!"`},
	{"text: !(a > 2) & b", `1:7: not valid YAML: a value cannot start with "!"`},
	{"items: [a, ns(age, 3)]", `1:12: inside [ ] or { } a comma ends the value`},
	{"groups:\n\ta: b", "2:1: not valid YAML: the line is indented with a tab"},
	{"count: 1\ntext: y ~ a: b\nseed: 1", "2:12: not valid YAML: a colon and a space"},
	{"count: 1\ntext: *x", "2:7: not valid YAML: unknown anchor"},
	{"count: 1\ntext: * x", `2:7: not valid YAML: a value cannot start with "*"`},
	{"text: `a b` ~ x", "1:7: not valid YAML: a value cannot start with \"`\""},
	{"count: 1\ntext: \"a\" == b\nseed: 1", "2:7: not valid YAML: text follows the closing quote"},
	{"count: 1\ntext: \"a\nseed: 1\n", "2:7: not valid YAML: a quote is not closed"},
	{`text: "C:\data"`, "1:10: not valid YAML: inside double quotes a backslash"},
	{"count: 1\ncuts: [1, 2\nseed: 1\n", "2:7: not valid YAML: a [ or { is not closed"},
	{"seed: 1\ngroups:\n  a:\n    name: x\n   size: 1\ncount: 1", "5:4: not valid YAML: the line does not fit"},
	{"seed: 1\ncount:3\ntext: a", `2:1: not valid YAML: expected "key: value"`},
	{"text: a\x01", "1:8: not valid YAML: the line holds a control character"},
	{"cuts: " + strings.Repeat("[", 100) + strings.Repeat("]", 100), "nested more than"},
	{aliasBomb(), "more than 500000 values"},
}

func aliasBomb() string {
	text := "a0: &a0 [x, x]\n"
	for i := 1; i < 80; i++ {
		text += fmt.Sprintf("a%d: &a%d [*a%d, *a%d]\n", i, i, i-1, i-1)
	}
	return text
}

func TestMistakes(t *testing.T) {
	for _, test := range mistakes {
		err := FromText(test.text, new(sample))
		if err == nil || !strings.Contains(err.Error(), test.want) || strings.Count(err.Error(), "spec.yaml:") != 1 {
			t.Errorf("%.60q: got %v, want one problem with %q", test.text, err, test.want)
		}
	}
}

func TestEveryMistakeIsGathered(t *testing.T) {
	var s sample
	err := FromText("count: x\ntext: kept\nfamily: y\nzzz: 1", &s)
	if err == nil || strings.Count(err.Error(), "spec.yaml:") != 3 || s.Text != "kept" {
		t.Errorf("got %v and the text %q", err, s.Text)
	}
}

func TestDefaults(t *testing.T) {
	type inner struct {
		Size int `key:"size" default:"4"`
	}
	type outer struct {
		Smooth bool            `key:"smooth" default:"true"`
		Span   Placed[float64] `key:"span" default:"0.75"`
		Lags   int             `key:"lags" otherwise:"10, or a fifth of the rows"`
		List   []inner         `key:"list"`
		Named  Map[inner]      `key:"named"`
	}
	got := Defaults(&outer{})
	if diff := cmp.Diff(&outer{Smooth: true, Span: Placed[float64]{Value: 0.75}}, got); diff != "" {
		t.Error(diff)
	}
	if err := FromText("smooth: false\nlist: [{}, {size: 0}]\nnamed: {a: }", got); err != nil {
		t.Fatal(err)
	}
	if got.Smooth || got.List[0].Size != 4 || got.List[1].Size != 0 || got.Named[0].Value.Size != 4 {
		t.Errorf("got %+v", got)
	}
}

func TestRest(t *testing.T) {
	var outer struct {
		Notes string `key:"notes"`
		Rest  Rest
	}
	if err := FromText("name: a\nnotse: b", &outer); err != nil {
		t.Fatal(err)
	}
	var inner item
	err := DecodeRest(outer.Rest, &inner)
	if err == nil || !strings.Contains(err.Error(), `2:1: unknown key "notse"; did you mean "notes"?`) ||
		inner.Name != "a" {
		t.Errorf("got %v and %+v", err, inner)
	}
	if err := DecodeRest(Rest{}, new(sample)); err != nil {
		t.Errorf("a zero Rest: %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, test := range mistakes {
		f.Add(test.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if err := FromText(text, new(sample)); err != nil && (!source.IsProblem(err) ||
			!strings.HasPrefix(err.Error(), "spec.yaml:")) {
			t.Errorf("an error without a place: %v", err)
		}
	})
}
