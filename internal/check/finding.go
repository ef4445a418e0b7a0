package check

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// Finding is what a check found, before the audit's tests are adjusted together.
type Finding struct {
	content.Builder
	// Summary and Advice stand where no vote is significant.
	Summary, Advice string
	// Verdict stands where there is no vote, and is the least that votes can give: a check sets Warn
	// for what needs no test. Left empty it is Pass with votes and Info without.
	Verdict result.Verdict
	Votes   []Vote
	// Rows are per-row figures, needed only where Pass.WantRows. They follow the fit's frame.
	Rows []model.Figure
}

// Vote is a test that counts towards the verdict. A test that is not valid on the data casts none.
type Vote struct {
	Name string // its row in the table "tests", if there is one; that row gains p_adjusted
	P    float64
	// Effect is the size of the departure. Significant but within Tolerance in size is a warning.
	Effect, Tolerance float64
	// Simulations counts the draws behind P; 0 where it is analytic.
	Simulations int
	// Summary and Advice stand where this is the check's worst significant vote. Summary says what
	// is wrong, and how much, in a sentence without a p-value: the engine adds the adjusted one.
	Summary, Advice string
	// Causes are the faults that would make it significant, the likeliest first. Any but the first is named only if
	// one of its remedies improves the fit. A test of overall fit starts with result.CauseUnknown.
	Causes []Cause
	// Same names a test that another check may also cast. A model's votes with the same name are adjusted as one.
	Same string
}

// OnlyCurve is the Same of the tests of the link and of the form in a model with one numeric term.
const OnlyCurve = "the only covariate's curve"

// Skip is the finding of a check that does not apply, with the reason as a sentence.
func Skip(format string, args ...any) *Finding {
	return &Finding{Verdict: result.Skipped, Summary: fmt.Sprintf(format, args...)}
}
