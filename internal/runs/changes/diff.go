// Package changes compares the results of runs: two of them for a diff, and many for a history.
package changes

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// Changes is what differs between two runs.
type Changes struct {
	// Worse says that some verdict got worse: towards warn, then fail, then error. A check that is
	// new counts as having passed before.
	Worse bool

	inputs   []input
	verdicts []verdictChange
	figures  []figureChange
}

// input says whether the spec, a data set or the version differs, and how.
type input struct {
	name, change string // change is "" where it is the same
}

type verdictChange struct {
	name     string
	old, new result.Verdict // "" where the run did not have it
	summary  string
}

type figureChange struct {
	name     string
	old, new float64
	shift    float64 // in the old standard errors; NaN without one
}

// Diff compares a run with an earlier one.
func Diff(older, newer *result.Result) *Changes {
	c := &Changes{
		inputs: inputChanges(older, newer), verdicts: verdictChanges(older, newer), figures: figureChanges(older, newer),
	}
	c.Worse = slices.ContainsFunc(c.verdicts, func(v verdictChange) bool { return v.direction() == "worse" })
	return c
}

func inputChanges(older, newer *result.Result) []input {
	describe := func(same bool, change string) string {
		if same {
			return ""
		}
		return change
	}
	inputs := []input{{"spec", describe(older.Spec.SHA256 == newer.Spec.SHA256, "differs")}}
	params := slices.Concat(slices.Collect(maps.Keys(older.Spec.Params)), slices.Collect(maps.Keys(newer.Spec.Params)))
	slices.Sort(params)
	for _, name := range slices.Compact(params) {
		was, is := older.Spec.Params[name], newer.Spec.Params[name]
		inputs = append(inputs, input{"parameter " + name, describe(was == is, fmt.Sprintf("differs: %q, now %q", was, is))})
	}
	if was, is := older.Spec.Only, newer.Spec.Only; !slices.Equal(was, is) {
		inputs = append(inputs, input{
			"selection", fmt.Sprintf("differs: %s, now %s", cmp.Or(content.List(was), "all"), cmp.Or(content.List(is), "all")),
		})
	}
	for _, pair := range pairUp(older.Data, newer.Data, func(d *result.Data) string { return d.Name }) {
		change := "differs: new"
		if pair.new == nil {
			change = "differs: gone"
		} else if pair.old != nil {
			change = describe(pair.old.SHA256 == pair.new.SHA256 && pair.old.Rows == pair.new.Rows,
				fmt.Sprintf("differs: %s, now %s", content.Plural(pair.old.Rows, "row"), content.Whole(pair.new.Rows)))
		}
		inputs = append(inputs, input{"data " + pair.name, change})
	}
	was, is := older.Run.Version, newer.Run.Version
	return append(inputs, input{"version", describe(was == is, fmt.Sprintf("differs: %s, now %s", was, is))})
}

func verdictChanges(older, newer *result.Result) []verdictChange {
	var changes []verdictChange
	for _, pair := range pairUp(older.Models, newer.Models, modelName) {
		// Otherwise the model's verdict only repeats those of its checks.
		if was, is := pair.values(); pair.old == nil || pair.new == nil || was.Status != is.Status {
			changes = append(changes, verdictChange{pair.name, was.Verdict, is.Verdict, is.Error})
		}
	}
	for _, pair := range pairUp(older.Checks, newer.Checks, fullCheckName) {
		if was, is := pair.values(); was.Verdict != is.Verdict {
			changes = append(changes, verdictChange{pair.name, was.Verdict, is.Verdict, is.Summary})
		}
	}
	slices.SortStableFunc(changes, func(a, b verdictChange) int { return severity(b.new) - severity(a.new) })
	return changes
}

// severity ranks verdicts by how much they call for action.
func severity(v result.Verdict) int { return max(v.Compare(result.Pass), 0) }

func (v verdictChange) direction() string {
	switch rise := severity(v.new) - severity(v.old); {
	case rise > 0:
		return "worse"
	case v.new == "":
		return "gone"
	case v.old == "":
		return "new"
	case rise < 0 && v.new != result.Skipped:
		return "better"
	default:
		return "changed"
	}
}

// figureChanges lists the effects that moved, then the coefficients, those that moved furthest first.
func figureChanges(older, newer *result.Result) []figureChange {
	var effects, coefficients []figureChange
	for _, pair := range pairUp(older.Checks, newer.Checks, fullCheckName) {
		if pair.old != nil && pair.new != nil {
			effects = append(effects, effectChange(pair.old, pair.new))
		}
	}
	for _, pair := range pairUp(older.Models, newer.Models, modelName) {
		if pair.old == nil || pair.new == nil {
			continue
		}
		for _, row := range pairUp(pair.old.Tables["coefficients"], pair.new.Tables["coefficients"],
			func(r *result.Row) string { return r.Name }) {
			was, is := cell(row.old, "estimate"), cell(row.new, "estimate")
			coefficients = append(coefficients, figureChange{
				pair.name + " " + row.name, was, is, (is - was) / cell(row.old, "se"),
			})
		}
	}
	slices.SortStableFunc(coefficients, func(a, b figureChange) int {
		return cmp.Compare(math.Abs(b.shift), math.Abs(a.shift))
	})
	return slices.DeleteFunc(slices.Concat(effects, coefficients), func(f figureChange) bool {
		const rounding = 1e-8
		return math.IsNaN(f.old) && math.IsNaN(f.new) || math.Abs(f.new-f.old) <= rounding*math.Abs(f.old)
	})
}
