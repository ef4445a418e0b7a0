// Package interactions asks whether the effects of a model's terms add up, or depend on each other.
package interactions

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
)

// Check is the check "interactions".
var Check = &check.Check{
	Name:  "interactions",
	Title: "Interactions",
	Help: check.Help{
		Question: "Is each term's effect the same whatever the values of the others?",
		Method: "For each pair of main terms, as the formula writes them, their product is added to the model. A product " +
			"has at most 100 degrees of freedom: beyond that, a factor's lighter levels are pooled. Of many pairs, all are " +
			"screened by their raw score and up to 30 are tested in full and vote; the adjustment counts every pair. " +
			added.Method,
		Results: added.Results,
		Reading: "The dashed lines are what the model assumes, and are parallel. The solid ones are what the data suggest " +
			"in each group. A wrong link or scale of the response shows as several interactions at once.",
		Remedy: "Add the product, as in `a:b`. If many pairs fail, try another link or the response's logarithm first.",
		Source: "Harrell (2015), section 2.7.",
	},
	Requires: model.Is[model.Extensible],
	Default: func(fit model.Fit) bool {
		const many = 50 // main terms, whose products no model can all have
		variables := variablesOf(fit.Frame())
		return len(variables) > many || len(pairsOf(fit.Frame(), variables)) > 0
	},
	New: func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct{ added.Keys }

// variable is a main term.
type variable struct {
	*added.Variable
	numbers added.Block
	weights []float64 // of a factor's levels
}

func variablesOf(rows *frame.Frame) (variables []*variable) {
	for _, v := range added.Variables(rows) {
		variables = append(variables, &variable{Variable: v})
	}
	return variables
}

// width counts the variable's columns in a product.
func (v *variable) width() int { return max(len(v.Numbers), v.Levels-1) }

// block has at most so many of the variable's columns.
func (v *variable) block(most int) added.Block {
	if v.Codes != nil {
		return added.Levels(v.Codes, v.weights, most)
	}
	b := v.numbers
	b.Numbers = min(b.Numbers, most)
	return b
}

// pair is two main terms whose product the model lacks.
type pair struct{ a, b *variable }

func (p pair) name() string { return p.a.Label + ":" + p.b.Label }

// pairsOf leaves out two functions of the same columns, such as x and its square: their product is a matter of form.
func pairsOf(rows *frame.Frame, variables []*variable) (pairs []pair) {
	present := map[[2]string]bool{}
	for _, term := range rows.Terms {
		if v := term.Variables; len(v) == 2 {
			present[[2]string{v[0], v[1]}], present[[2]string{v[1], v[0]}] = true, true
		}
	}
	for k, a := range variables {
		for _, b := range variables[k+1:] {
			if !present[[2]string{a.Label, b.Label}] && !slices.Equal(a.Inputs, b.Inputs) {
				pairs = append(pairs, pair{a, b})
			}
		}
	}
	return pairs
}

// block is the pair's product within a number of columns. whole says that it has all of them.
func (p pair) block(most int) (product added.Block, whole bool) {
	a, b := p.a.width(), p.b.width()
	for whole = a*b <= most; a*b > most; {
		if a > b {
			a = max(min(a-1, most), 1)
		} else {
			b = max(min(b-1, most), 1)
		}
	}
	return added.Product(p.a.block(a), p.b.block(b)), whole
}

// Run tests one fit.
func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	variables := variablesOf(pass.Fit.Frame())
	if len(variables) < 2 {
		return check.Skip("The model has fewer than two main terms."), nil
	}
	t, err := added.New(ctx, pass)
	if err != nil {
		return nil, err
	}
	variables, unscreened := strongest(t, variables)
	for _, v := range variables {
		if v.Codes != nil {
			v.weights = t.WeightsBy(v.Codes, v.Levels)
		} else {
			v.numbers = t.Standardized(v.Numbers...)
		}
	}
	pairs := pairsOf(t.Rows, variables)
	among := len(pairs)
	pairs = screen(t, variables, pairs)
	tests := make([]*added.Test, len(pairs))
	var pooled []string
	for k, p := range pairs {
		block, whole := p.block(t.MostColumns())
		if tests[k] = (&added.Test{Name: p.name(), Block: block}); !whole {
			pooled = append(pooled, p.name())
		}
	}
	if err := t.Run(ctx, tests, among); err != nil {
		return nil, err
	}
	finding := t.Finding(added.Report{
		Keys: o.Keys, Tests: tests, Among: among, Title: "Tests of each product", RowLabel: "Pair", Fault: "an interaction",
		Note:   poolingNote(pooled, t.MostColumns()),
		Passed: func(names []string) string { return passed(names, among-len(tests)) },
		Explain: func(k int, detailed bool) added.Explanation {
			p := pairs[k]
			inputs := slices.Concat(p.a.Inputs, slices.DeleteFunc(slices.Clone(p.b.Inputs), func(name string) bool {
				return slices.Contains(p.a.Inputs, name)
			}))
			e := added.Explanation{Cause: check.InteractionCause(p.a.Label, p.b.Label, inputs...)}
			if detailed {
				p.describe(t, tests[k], &e)
			}
			return e
		},
	})
	if finding == nil {
		return check.Skip("No pair can be tested: the model spans each product, or there are too few rows or clusters."), nil
	}
	warnUnscreened(finding, unscreened)
	return finding, nil
}
