package rewrite

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestSetKeepsTheLayout(t *testing.T) {
	formula := func(text string) []Member {
		value, _ := json.Marshal(text)
		return []Member{{"f", string(value)}}
	}
	for name, test := range map[string]struct {
		text    string
		members []Member
		want    string
	}{
		"plain":         {"m:\n  f: y ~ x  # why\n  g: 1\n", formula("y ~ x + z"), "m:\n  f: y ~ x + z  # why\n  g: 1\n"},
		"hidden":        {"m:\n  f: y ~ x\n", formula("y ~ `\u202e`"), "m:\n  f: \"y ~ `\\u202e`\"\n"},
		"single":        {"m:\n  f: 'y ~ é'\n", formula("log(y) ~ é + `it's`"), "m:\n  f: 'log(y) ~ é + `it''s`'\n"},
		"double":        {"m: {f: \"y ~ x\"}", formula(`y ~ I(x == "a")`), `m: {f: "y ~ I(x == \"a\")"}`},
		"needs quotes":  {"m:\n  f: y ~ x\n", formula("y ~ `a: #b`"), "m:\n  f: 'y ~ `a: #b`'\n"},
		"comma in flow": {"m: {f: y ~ x, g: 1}", formula("y ~ ns(x, 3)"), `m: {f: "y ~ ns(x, 3)", g: 1}`},
		"folded": {
			"m:\n  f: >-  # c\n    y ~ a +\n    b\n  g: 1\n", formula("y ~ a + b + c"),
			"m:\n  f: >-  # c\n    y ~ a +\n    b + c\n  g: 1\n",
		},
		"folded at its start": {"m:\n  f: >\n    y ~ a +\n    b\n", formula("log(y) ~ a + b\n"),
			"m:\n  f: >\n    log(y) ~ a +\n    b\n"},
		"literal": {"m:\n  f: |\n    a =~ b # c\n", formula("a =~ b # c\nb ~~ c\n"),
			"m:\n  f: |\n    a =~ b # c\n    b ~~ c\n"},
		"added": {"m:\n  f: x # c\n\n# next\nn: 1", []Member{{"zero", `"~ 1"`}, {"k", `{"a b":[1.5]}`}},
			"m:\n  f: x # c\n  zero: ~ 1\n  k: {a b: [1.5]}\n\n# next\nn: 1"},
		"added in flow": {"m: {f: [1, 2] }", []Member{{"g", `"a, b"`}}, `m: {f: [1, 2], g: "a, b" }`},
		"removed": {"m:\n  a: 1 # c\n  b:\n    - 2\n  c: 3\n", []Member{{"a", "null"}, {"b", "null"}},
			"m:\n  # c\n  c: 3\n"},
		"removed in flow": {"m: {a: 1, b: 2, c: 3}", []Member{{"a", "null"}, {"c", "null"}}, "m: {b: 2}"},
		"mapping": {"m:\n  c:\n    a: 0.30 # kept\n    b: 1\n    x: 1\n", []Member{{"c", `{"a":0.3,"b":2,"(z)":3}`}},
			"m:\n  c:\n    a: 0.30 # kept\n    b: 2\n    (z): 3\n"},
		"inherits":          {"b: &b {f: x}\nm:\n  <<: *b\n", formula("z"), "b: &b {f: x}\nm:\n  <<: *b\n  f: z\n"},
		"alias":             {"b: &b {f: x}\nm: *b\n", formula("z"), "b: &b {f: x}\nm: {<<: *b, f: z}\n"},
		"unused anchor":     {"m: &m\n  f: &f x\n", formula("z"), "m: &m\n  f: &f z\n"},
		"is inherited from": {"m: &m # c\n  f: x\nn: *m\n", formula("z"), "m: # c\n  <<: &m\n    f: x\n  f: z\nn: *m\n"},
		"shared text":       {"m:\n  f: &f x\nn: *f\n", formula("z"), "m:\n  <<:\n    f: &f x\n  f: z\nn: *f\n"},
	} {
		if got, err := Set(test.text, []string{"m"}, test.members); got != test.want {
			t.Errorf("%s: got %v\n%s\nwant\n%s", name, err, got, test.want)
		}
	}
}

func TestMapChangesASharedTextOnce(t *testing.T) {
	text := "d:\n  a: &a {path: &p a.csv}\n  b: {<<: *a}\n  c: {path: *p}\n  e:\n    path: \"e.csv\" # c\n"
	got, err := Map(text, func(path string) string { return "../" + path }, []string{"d", "*", "path"})
	if want := strings.NewReplacer("a.csv", "../a.csv", "e.csv", "../e.csv").Replace(text); got != want {
		t.Errorf("got %v\n%s", err, got)
	}
}

func TestCommentStaysAComment(t *testing.T) {
	text, want := "models:\n  m:\n    f: x\n", "models:\n  # Row a b: 1\n  m:\n    f: x\n"
	for range 2 {
		if text, _ = Comment(text, []string{"models", "m"}, "Row a\nb: 1"); text != want {
			t.Fatalf("got\n%s", text)
		}
	}
}

// Whatever the layout, Set gives the intended document or an error.
func FuzzSet(f *testing.F) {
	f.Add("m: &m\n  f: >\n    y ~ x\n  g: {a: 'b'}\nn: {<<: *m}\n", "y ~ `a, b`\n")
	f.Add("m: {f: , g}", "é")
	f.Fuzz(func(t *testing.T, text, to string) {
		value, _ := json.Marshal(to)
		got, err := Set(text, []string{"m"}, []Member{{"f", string(value)}})
		if err != nil {
			return
		}
		before, _ := parse(text)
		member, _ := parse(string(value))
		want := before.value().with([]string{"m", "f"}, member.value())
		if after, err := parse(got); err != nil || !after.value().equal(want) {
			t.Errorf("%q became %q", text, got)
		}
	})
}
