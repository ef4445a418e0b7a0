package cumulative

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

const predicted = "predicted"

// ordering is a series, with what is needed to speak of it.
type ordering struct {
	cusum.Series
	role     role
	variable string // as it is written in a formula; for the prediction, its name in words
	outcome  string // whose residuals these are, in a model of several equations
	kind     table.Kind
	// repeats says that another ordering votes in its place: a covariate that puts the rows in the same order or in
	// reverse, or for a weighted rate, the predicted count.
	repeats bool
	// conditional says that the residuals are given the random effects, and so are not y less the fitted mean.
	conditional bool
}

// role is what an ordering is to the model.
type role int

const (
	prediction role = iota
	covariate
	omitted // a variable that no term reads
	equation
)

// Needs takes the right side of a pair as a column, because it may instead name a latent variable.
func (o *options) Needs() check.Needs {
	var needs check.Needs
	for _, by := range o.OrderBy {
		if by.Value != predicted {
			needs.Expressions = append(needs.Expressions, by)
		}
	}
	for _, pair := range o.Residuals {
		_, variable := sides(pair.Value)
		needs.Columns = append(needs.Columns, strings.Trim(variable, "`"))
	}
	return needs
}

func sides(pair string) (outcome, variable string) {
	outcome, variable, _ = strings.Cut(pair, "~")
	return strings.TrimSpace(outcome), strings.TrimSpace(variable)
}

// Validate finds the mistakes in order_by and residuals before anything is fitted.
func (o *options) Validate(rows *frame.Frame, prepared model.Prepared) error {
	var problems source.Problems
	for _, list := range [][]source.Text{o.OrderBy, o.Residuals} {
		for i, text := range list {
			if slices.ContainsFunc(list[:i], func(earlier source.Text) bool { return earlier.Value == text.Value }) {
				problems.Addf(text.Pos, "%s is listed twice", text.Value)
			}
		}
	}
	// A spec may give both keys to one check of several models; each model then reads its own.
	if equations, ok := prepared.(model.PairChecker); ok {
		if len(o.Residuals) > 0 {
			problems.Add(o.Residuals[0].Pos, equations.CheckPairs(o.Residuals))
		} else if len(o.OrderBy) > 0 {
			problems.Addf(o.OrderBy[0].Pos,
				"this model has a residual for each equation: in place of order_by, write residuals: [y ~ x]")
		}
		return problems.Err()
	}
	if len(o.Residuals) > 0 && len(o.OrderBy) == 0 && rows.Recipe.Formula.Given() {
		problems.Addf(o.Residuals[0].Pos,
			"residuals is for structural equation models: this model has one residual a row, so write order_by: [x]")
	}
	for _, by := range o.Needs().Expressions {
		_, err := evaluate(rows, by)
		problems.Add(by.Pos, err)
	}
	return problems.Err()
}

func evaluate(rows *frame.Frame, by source.Text) (*table.Column, error) {
	column, err := rows.Eval(by)
	if err == nil && column.Kind == table.Text {
		err = source.Errorf(by.Pos,
			"%s is a factor, and order_by needs a number; as.numeric(%s) follows the order of its levels", by.Value, by.Value)
	}
	return column, err
}

func (o *options) orderings(fit model.Fit) ([]ordering, error) {
	if equations, ok := fit.(model.Equations); ok {
		return byPairs(equations, o.Residuals)
	}
	orderings, err := o.byVariables(fit)
	at := slices.IndexFunc(orderings, func(by ordering) bool { return by.role == prediction })
	if eta := exposure.CountPredictor(fit); eta != nil && at >= 0 {
		counts := orderings[at]
		counts.Name, counts.X, counts.variable = "predicted count", eta, "the log of the predicted count"
		orderings[at].repeats = true
		return slices.Insert(orderings, at+1, counts), err
	}
	markRepeat(fit.Frame(), orderings)
	for k := range orderings {
		orderings[k].conditional = model.Is[model.Mixed](fit) && !model.Is[model.HasConditionalResiduals](fit)
	}
	return orderings, err
}

// markRepeat finds the prediction of a model with one covariate, where it rises or falls with that covariate.
func markRepeat(rows *frame.Frame, orderings []ordering) {
	find := func(r role) int { return slices.IndexFunc(orderings, func(by ordering) bool { return by.role == r }) }
	p, c := find(prediction), find(covariate)
	if p < 0 || c < 0 || len(rows.Terms) != 1 {
		return
	}
	x, y := orderings[c].X, orderings[p].X
	order := table.Sequence[int](len(x))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	direction := cmp.Compare(y[order[len(x)-1]], y[order[0]])
	for k, row := range order[1:] {
		if cmp.Compare(y[row], y[order[k]]) != direction*cmp.Compare(x[row], x[order[k]]) {
			return
		}
	}
	orderings[p].repeats = true
}

// causes are the faults that would make an ordering's path stray.
func (by *ordering) causes() []check.Cause {
	columns, _ := frame.ExprColumns(source.Plain(by.variable)) // the prediction's name reads none
	switch by.role {
	case covariate:
		cause := check.FormCause(by.variable, columns...)
		cause.Summary = "The effect of " + by.variable + " has another shape than the model gives it."
		return []check.Cause{cause}
	case omitted:
		return []check.Cause{{
			Kind: result.CauseOmitted, Variables: columns, Summary: by.variable + " matters, and the model lacks it.",
			Remedies: []check.Remedy{check.AddTerm(asTerm(by.variable, columns))},
		}}
	case prediction:
		return check.Blame(result.CauseUnknown, result.CauseLink)
	}
	return nil
}

// asTerm keeps the operators of an expression from being read as a formula's.
func asTerm(expression string, columns []string) string {
	if len(columns) == 1 && formula.Quote(columns[0]) == expression {
		return expression
	}
	return "I(" + expression + ")"
}

func byPairs(fit model.Equations, pairs []source.Text) ([]ordering, error) {
	series, err := fit.Series(pairs)
	orderings := make([]ordering, len(series))
	for i, s := range series {
		outcome, variable := sides(s.Name)
		orderings[i] = ordering{Series: s, role: equation, variable: variable, outcome: outcome}
	}
	return orderings, err
}

func (o *options) byVariables(fit model.Fit) ([]ordering, error) {
	rows := fit.Frame()
	residuals, predictions := fit.(model.Cumulative).Cumulative()
	byPrediction := ordering{
		Series: cusum.Series{Name: predicted, Source: residuals, X: predictions}, variable: "the predicted mean",
	}
	if linear, ok := fit.(model.Linear); ok && slices.Equal(linear.LinearPredictor(), predictions) {
		byPrediction.variable = "the linear predictor"
	}
	byColumn := func(name, variable string, role role, column *table.Column) ordering {
		return ordering{
			Series: cusum.Series{Name: name, Source: residuals, X: column.Values}, role: role, variable: variable,
			kind: column.Kind,
		}
	}

	if len(o.OrderBy) == 0 {
		orderings := []ordering{byPrediction}
		for _, column := range rows.Covariates() {
			if !table.HasDistinct(column.Values, 3) {
				continue
			}
			name := column.Name
			if name == predicted {
				name = "`" + name + "`"
			}
			orderings = append(orderings, byColumn(name, formula.Quote(column.Name), covariate, column))
		}
		return orderings, nil
	}
	var orderings []ordering
	for _, by := range o.OrderBy {
		if by.Value == predicted {
			orderings = append(orderings, byPrediction)
			continue
		}
		column, err := evaluate(rows, by)
		if err != nil {
			return nil, err
		}
		inputs, err := frame.ExprColumns(by)
		if err != nil {
			return nil, err
		}
		orderings = append(orderings, byColumn(by.Value, by.Value, roleOf(rows, inputs), column))
	}
	return orderings, nil
}

// roleOf tells whether the terms read every one of some columns.
func roleOf(rows *frame.Frame, inputs []string) role {
	for _, input := range inputs {
		if !slices.ContainsFunc(rows.Terms, func(term frame.Term) bool { return slices.Contains(term.Inputs, input) }) {
			return omitted
		}
	}
	return covariate
}
