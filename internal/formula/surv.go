package formula

import (
	"maps"
	"slices"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Censoring is the argument "type" of Surv().
type Censoring string

// The ways in which times are censored.
const (
	RightCensored Censoring = ""          // Surv(time, event) or Surv(start, stop, event)
	LeftCensored  Censoring = "left"      // Surv(time, event), where a time without an event is an upper limit
	IntervalCodes Censoring = "interval"  // Surv(time, time2, event), with 0 right, 1 exact, 2 left and 3 interval
	IntervalEnds  Censoring = "interval2" // Surv(lower, upper), where an open end is missing
)

// survTypes gives the censoring and the number of columns of each type.
var survTypes = map[string]struct {
	censoring Censoring
	columns   int
	form      string
}{
	"right":     {RightCensored, 2, "Surv(time, event)"},
	"counting":  {RightCensored, 3, "Surv(start, stop, event)"},
	"left":      {LeftCensored, 2, `Surv(time, event, type = "left")`},
	"interval":  {IntervalCodes, 3, `Surv(time, time2, event, type = "interval")`},
	"interval2": {IntervalEnds, 2, `Surv(lower, upper, type = "interval2")`},
}

// readSurv gives the columns of a call to Surv(), and its type.
func readSurv(n *node) ([]*node, Censoring) {
	named, _ := function{arguments: "time time2 event type", required: 1}.bind(n)
	columns := slices.DeleteFunc([]*node{named["time"], named["time2"], named["event"]}, func(n *node) bool {
		return n == nil
	})
	stated := named["type"]
	if stated == nil {
		return columns, RightCensored
	}
	kind, known := survTypes[stated.text]
	switch {
	case stated.text == "mstate":
		stated.fail(`multi-state models are not supported; fit each cause by itself, as in Surv(time, status == 1)`)
	case stated.kind != stringNode:
		stated.fail(`the type of Surv() is a word in quotes, such as "interval2"`)
	case !known:
		stated.fail("unknown type %q%s", stated.text, source.Hint(stated.text, slices.Sorted(maps.Keys(survTypes))))
	case len(columns) != kind.columns:
		n.fail("with type = %q, the response is written %s", stated.text, kind.form)
	}
	return columns, kind.censoring
}
