// Package changes compares the results of runs: two of them for a diff, and many for a history.
package changes

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/result"
)

// Changes is what differs between two runs.
type Changes struct {
	// Worse says that some verdict got worse: towards warn, then fail, then error. A check that is
	// new counts as having passed before. An acceptance, its end and --only make nothing worse.
	Worse bool

	inputs   []input
	verdicts []verdictChange
	causes   []causeChange
	figures  []figureChange
	replaced []string // frozen models
}

// input says whether the spec, a data set or the version differs, and how.
type input struct {
	name, change string // change is "" where it is the same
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
		replaced: replacedModels(older, newer), causes: causeChanges(older, newer),
	}
	c.Worse = slices.ContainsFunc(c.verdicts, func(v verdictChange) bool { return v.direction == worse })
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
		if (pair.old == nil || pair.new == nil) && !slices.Equal(older.Spec.Only, newer.Spec.Only) {
			continue // one selection did not need it
		}
		change := "differs: new"
		if pair.new == nil {
			change = "differs: gone"
		} else if pair.old != nil {
			change = describe(pair.old.SHA256 == pair.new.SHA256 && pair.old.Rows == pair.new.Rows,
				fmt.Sprintf("differs: %s, now %s", content.Plural(pair.old.Rows, "row"), content.Whole(pair.new.Rows)))
		}
		inputs = append(inputs, input{"data " + pair.name, change})
	}
	for _, name := range replacedModels(older, newer) {
		inputs = append(inputs, input{"frozen model " + name, "differs: replaced"})
	}
	was, is := older.Run.Version, newer.Run.Version
	return append(inputs, input{"version", describe(was == is, fmt.Sprintf("differs: %s, now %s", was, is))})
}

// replacedModels names the frozen models that have other parameters than before. A result without a digest of them
// still has the coefficients.
func replacedModels(older, newer *result.Result) (names []string) {
	sameEstimate := func(a, b result.Row) bool {
		return a.Name == b.Name && cmp.Compare(cell(&a, "estimate"), cell(&b, "estimate")) == 0
	}
	for _, pair := range pairUp(older.Models, newer.Models, modelName) {
		was, is := pair.values()
		if !was.Frozen || !is.Frozen || was.Status != result.StatusOK || is.Status != result.StatusOK {
			continue
		}
		if was.FrozenSHA256 != "" && is.FrozenSHA256 != "" && was.FrozenSHA256 != is.FrozenSHA256 ||
			!slices.EqualFunc(was.Tables["coefficients"], is.Tables["coefficients"], sameEstimate) {
			names = append(names, outline.NameInSpec(&is))
		}
	}
	return slices.Compact(names)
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
