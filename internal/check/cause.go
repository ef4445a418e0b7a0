package check

import (
	"fmt"
	"strconv"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// Cause is a fault that would make a vote significant. A check only proposes causes: the diagnosis fits their
// remedies and ranks them. They are built for every vote, so building one must not pass over the rows.
type Cause struct {
	Kind      result.CauseKind
	Variables []string // the data's column names, without backticks
	// Rows are the outliers, as rows of the fit's frame, the worst first.
	Rows []int
	// Summary states the cause in a sentence. Left empty, it is the vote's Summary.
	Summary string
	// Remedies are alternatives, beside the usual ones of its kind.
	// One that cannot be fitted, such as the logarithm of a negative number, is left out.
	Remedies []Remedy
}

// Remedy is an edit to a model's keys. Terms are written as in a formula, with backticks where a name needs them.
type Remedy struct {
	// Add and Remove list terms, such as "a:b", "(1 + x | id)" or "offset(log(t))". In a SEM, Add lists lines.
	Add, Remove []string
	// Replace puts one variable in place of another, in every fixed term that has it.
	Replace Replacement
	// Response transforms the response, in place of any power that it has; nil leaves it.
	Response *Power
	// Keys are set to one line of YAML each. An empty value removes its key.
	Keys map[string]string
}

// Replacement exchanges a variable of a formula, such as x, for another, such as log(x).
type Replacement struct{ Old, New string }

// Power is the transformation (y + Shift)^Exponent, where an exponent of 0 stands for the logarithm.
type Power struct{ Exponent, Shift float64 }

// Blame lists causes that name no variable, and that take the usual remedies of their kinds.
func Blame(kinds ...result.CauseKind) (causes []Cause) {
	for _, kind := range kinds {
		causes = append(causes, Cause{Kind: kind})
	}
	return causes
}

// SetKey is the remedy that sets one key.
func SetKey(key, value string) Remedy { return Remedy{Keys: map[string]string{key: value}} }

// AddTerm is the remedy that adds one term.
func AddTerm(term string) Remedy { return Remedy{Add: []string{term}} }

// FormCause blames the shape of a variable's effect, and proposes its logarithm, its square and a spline.
// The variable is written as in the formula, and reads the given columns.
func FormCause(variable string, columns ...string) Cause {
	return Cause{Kind: result.CauseForm, Variables: columns, Remedies: []Remedy{
		{Replace: Replacement{variable, fmt.Sprintf("log(%s)", variable)}},
		AddTerm(fmt.Sprintf("I(%s^2)", variable)),
		{Replace: Replacement{variable, fmt.Sprintf("ns(%s, 3)", variable)}},
	}}
}

// SpreadCause blames a term for the spread of the response, and proposes to add it to the dispersion formula.
func SpreadCause(rows *frame.Frame, term frame.Term) Cause {
	remedy := SetKey("dispersion", strconv.Quote(DispersionWith(rows, term.Label)))
	return Cause{Kind: result.CauseVariance, Variables: term.Inputs, Remedies: []Remedy{remedy}}
}

// DispersionWith writes a model's dispersion formula, which it may lack, with one more term.
func DispersionWith(rows *frame.Frame, term string) string {
	if part := rows.Part(string(model.DispersionPart)); part != nil {
		return part.Formula.Value + " + " + term
	}
	return "~ " + term
}

// InteractionCause blames two terms, written as in the formula, and proposes their product.
func InteractionCause(a, b string, columns ...string) Cause {
	return Cause{Kind: result.CauseInteraction, Variables: columns, Remedies: []Remedy{AddTerm(a + ":" + b)}}
}
