package dataset

import (
	"strings"
	"testing"
)

func TestReferenceMovesOneLevelToTheFront(t *testing.T) {
	const content = "g,k\nb,10\nc,2\na,1.5\n"
	for keys, want := range map[string]string{
		"reference: {g: c}":                          "g: c a b",
		"factors: {g: [c, b, a]}\nreference: {g: a}": "g: a c b",
		"reference: {k: 10}":                         "k: 10 1.5 2",
		"derive: {h: k > 5}\nreference: {h: true}":   "h: TRUE FALSE",
		"reference: {g: d}":                          `"g" has no level "d"`,
		"reference: {gg: a}":                         `unknown column "gg"`,
		"reference: {g: }":                           "needs a level",
		"filter: g != 'c'\nreference: {g: c}":        "cannot be the reference",
	} {
		loaded, _, err := load(t, content, keys)
		got := ""
		if err != nil {
			got = err.Error()
		} else if column := loaded.Column(want[:1]); column != nil {
			got = column.Name + ": " + strings.Join(column.Levels, " ")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", keys, got, want)
		}
	}
}
