// Package check says what a check is. A check is a plain value in a package of its own; the engine
// does all reading and writing, and gives the verdict.
package check

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Check is one question that can be asked of a model.
type Check struct {
	Name  string // in a spec
	Title string // in the report
	Help  Help
	// Requires says which interfaces a fit must have. The check serves every type of model whose fits have them.
	Requires Requirement
	// Descriptive says that it never casts a vote, so a study leaves it out.
	Descriptive bool
	// Warns says that a descriptive check can still set a verdict, so the audit of a remedy runs it.
	Warns bool
	// Default reports whether a spec without checks runs it on a fit; nil means never.
	Default func(fit model.Fit) bool
	// New returns the options at their defaults.
	New func() Analysis
}

// Served names those of some types of model that the check serves.
func (c *Check) Served(types []*model.Type) (names []string) {
	for _, t := range types {
		if c.Requires(t.Fit) {
			names = append(names, t.Name)
		}
	}
	return names
}

// ResultNames lists the keys that its results can have, which are those in its help and those that votes add.
func (c *Check) ResultNames() (names []string) {
	for k, piece := range strings.Split(c.Help.Results, "`") {
		if k%2 == 1 {
			names = append(names, piece)
		}
	}
	if !c.Descriptive {
		names = append(names, "effect", "tolerance", "p_adjusted")
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// HasResult reports whether its results can have a key. Help writes the part of a key that is the user's in capitals,
// as in by:NAME.
func (c *Check) HasResult(key string) bool {
	return slices.ContainsFunc(c.ResultNames(), func(known string) bool {
		stem := strings.TrimRight(known, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
		return known == key || stem != known && stem != "" && strings.HasPrefix(key, stem)
	})
}

// Requirement reports whether a fit has the interfaces that a check needs, such as model.Is[model.Linear].
// It looks only at the fit's type, so that it can be asked of a nil pointer before anything is fitted.
type Requirement func(fit model.Fit) bool

// Either is met by a fit that meets one of two requirements.
func Either(a, b Requirement) Requirement {
	return func(fit model.Fit) bool { return a(fit) || b(fit) }
}

// Help is what "gofreport explain" and the reference page say, in plain text with `code`.
type Help struct {
	Question string // one sentence
	Method   string // what is computed, what votes, and its effect
	Results  string // the names of its values, tables and per-row figures
	Reading  string // how to read it
	Remedy   string // what to do when it fails
	Source   string // authors and years
}

// Analysis is a pointer to a struct of a check's options, tagged for package keys.
// Run may be called for several models at once, so it does not change them.
type Analysis interface {
	// Run examines one fit. An error that is a model.Unavailable skips the check.
	Run(ctx context.Context, pass *Pass) (*Finding, error)
}

// HasNeeds is an Analysis whose options point to columns, data sets or other models.
type HasNeeds interface {
	Needs() Needs
}

// Needs is what the engine must have ready for a check, and validates before it fits anything.
type Needs struct {
	Expressions []source.Text // evaluated on the model's rows
	Columns     []string      // read if the data have them
	Terms       []source.Text // for Pass.Extend
	Data        source.Text   // a data set, for Pass.Score and Pass.Frame
	// Covariates says that Data need not hold the response.
	Covariates bool
	Models     []source.Text // for Pass.Other
}

// Validator is an Analysis whose options can be wrong for a model in ways that Needs does not show.
type Validator interface {
	// Validate returns source.Problems.
	Validate(rows *frame.Frame, prepared model.Prepared) error
}

// Pass is one check's view of one model.
type Pass struct {
	Model string // the model's name
	Fit   model.Fit
	Key   random.Key // depends on the seed and the check's name alone
	// ModelKey is the same for all checks of the model, for a simulation that they share.
	ModelKey random.Key
	Alpha    float64
	// Segments counts the copies of the model that share Alpha: 1 without "by".
	Segments int
	// Listed says that the spec names the check, rather than getting it by default. A test that assumes more than
	// the model does votes only then.
	Listed bool
	// WantRows says that Finding.Rows will be written.
	WantRows bool
	// VotesOnly says that nothing but the votes will be read, so charts may be left out.
	VotesOnly bool
	Audit
}

// Audit is what a check may ask of the rest of the spec.
type Audit interface {
	// Other returns another model's fit, in the same segment.
	Other(name string) (model.Fit, error)
	// OtherOn is Other, frozen on a data set where one is given.
	OtherOn(name string, data source.Text) (model.Fit, error)
	// Extend fits the model with more terms.
	Extend(ctx context.Context, terms []source.Text) (model.Fit, error)
	// FitAgain estimates the model afresh, even a frozen one, with more terms and without some rows of its frame.
	// A row goes with all the copies that its frequency made.
	FitAgain(ctx context.Context, without []int, terms ...source.Text) (model.Fit, error)
	// Refit estimates the model afresh on a copy of its frame, such as one with more columns.
	Refit(ctx context.Context, rows *frame.Frame) (model.Fit, error)
	// Score returns the model, frozen, on another data set.
	Score(data string) (model.Fit, error)
	// Frame returns the model's covariates in another data set, with the fit's levels and bases.
	Frame(data string) (*frame.Frame, error)
	// Regress fits a GLM with another fit's response, family and link to the design and offset of some rows.
	Regress(ctx context.Context, rows *frame.Frame, like model.Distributed) (model.Robust, error)
}

// Votes is about the number of votes that share Alpha in a default audit. It comes from the model's terms rather
// than from a count, so that adding a check never changes another's p-values.
func (p *Pass) Votes() int {
	const ofAnyModel, mostOfOneCheck = 10, 30
	rows := p.Fit.Frame()
	terms := len(rows.Terms)
	// Each term has an ordering, a form and a variance or a hazard ratio, and each pair an interaction.
	votes := ofAnyModel + terms + 2*min(terms, mostOfOneCheck) + min(terms*(terms-1)/2, mostOfOneCheck) +
		min(len(rows.Recipe.Candidates), mostOfOneCheck)
	return votes * max(p.Segments, 1)
}

// Simulations returns the number of draws asked for or, where that is 0, one that lets each of a check's votes reach
// Holm's level twice over. So many should be drawn only while a test may yet be significant.
func (p *Pass) Simulations(asked, votes int) int {
	if asked > 0 {
		return asked
	}
	needed := 2 * float64(max((votes+10)*max(p.Segments, 1), p.Votes())) / p.Alpha
	return 1000 * int(math.Ceil(needed/1000))
}
