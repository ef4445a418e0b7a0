package zeroinflation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

const mostColumns = 30 // of one addition

// addition is a term that the formula for the zeros may lack.
type addition struct {
	label   string
	term    string // as it is added to the formula, where that is not the label
	inputs  []string
	columns *design.Matrix
}

// additions lists the mean's main terms that the zero part lacks, and the square of each number that it has.
func additions(rows *frame.Frame) (all []addition) {
	part := rows.Part(string(model.ZeroPart))
	for _, term := range rows.Terms {
		inPart := slices.ContainsFunc(part.Terms, func(t frame.Term) bool { return t.Label == term.Label })
		if !inPart && len(term.Variables) == 1 && len(term.Columns) <= mostColumns {
			all = append(all, addition{label: term.Label, inputs: term.Inputs, columns: rows.X.Select(term.Columns)})
		}
	}
	for _, term := range part.Terms {
		if len(term.Columns) != 1 || len(term.Variables) != 1 || strings.HasPrefix(term.Label, "I(") {
			continue
		}
		x := part.X.Column(term.Columns[0])
		mean := stat.Mean(x, nil)
		for row, value := range x {
			x[row] = (value - mean) * (value - mean)
		}
		all = append(all, addition{label: "I(" + term.Label + "^2)", inputs: term.Inputs, columns: design.Dense(len(x), x)})
	}
	return all
}

// testZeroPart adds a row and a vote for each of the additions and candidates that can be tested.
func (o *options) testZeroPart(
	ctx context.Context, finding *check.Finding, tests content.Table, fit model.ZeroPartTester, zeros int,
) error {
	const leastZeros, leastClusters = 10, 30 // the first applies to the counts above 0 too
	rows, key := fit.Frame(), fit.ZeroKey()
	_, units := model.Units(fit)
	if min(zeros, rows.Len-zeros) < leastZeros || units < leastClusters && !model.Is[model.MixedZeros](fit) {
		return nil
	}
	listed, err := candidates(rows)
	if err != nil {
		return err
	}
	all := additions(rows)
	for _, c := range listed {
		if !slices.ContainsFunc(all, func(a addition) bool { return a.label == c.label }) {
			all = append(all, c)
		}
	}
	for _, a := range all {
		t, err := fit.TestZeroColumns(ctx, a.columns)
		if unavailable := model.Unavailable(""); errors.As(err, &unavailable) {
			return nil
		} else if err != nil {
			return err
		}
		if math.IsNaN(t.P) {
			continue
		}
		name, term := key+": "+a.label, cmp.Or(a.term, a.label)
		tests.Add(name, math.NaN(), t.P, t.Statistic, t.DF)
		vote := check.Vote{
			Name: name, P: t.P, Effect: t.Effect, Tolerance: o.Tolerance,
			Summary: fmt.Sprintf("The chance of a zero follows %s, which %q leaves out: adding it moves that chance by "+
				"about %s", a.label, key, content.Figure(t.Effect)),
			Advice: fmt.Sprintf("Add %s to %q.", term, key),
			Causes: []check.Cause{{
				Kind: result.CauseZeros, Variables: a.inputs,
				Remedies: []check.Remedy{check.SetKey(key, fmt.Sprintf("%q", "~ "+term))},
			}},
		}
		finding.Votes = append(finding.Votes, vote)
	}
	return nil
}
