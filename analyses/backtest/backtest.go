// Package backtest tests, grade by grade, whether there were more events than predicted.
package backtest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "backtest".
var Check = &check.Check{
	Name:  "backtest",
	Title: "Backtest by grade",
	Help: check.Help{
		Question: "Did any grade have more events than predicted?",
		Method: "Each grade's events are tested against its mean predicted probability, and so are all together. The " +
			"tests are one-sided, so predictions that are too high pass. The binomial p is the chance of at least as many " +
			"events, and it votes. The Jeffreys p is the probability that the true rate is at most the predicted one, under " +
			"a beta(events + ½, non-events + ½) distribution. It does not vote, since it can be small in a safe grade with " +
			"no event at all. The effect is the share by which the events exceed those expected. Both tests take the " +
			"predictions as given and the events as independent. A warning names neighbouring grades whose observed rates " +
			"are in the opposite order to their predictions.",
		Results: "Values `n`, `events`, `expected`, `predicted`, `observed`, `jeffreys_p` and `binomial_p` for all grades " +
			"together, and `inversions`. Table `grades`, by rising prediction, with the first seven.",
		Reading: "A small p says that the grade's risk is understated. Events that share a cause, such as a recession, " +
			"make both p-values too small.",
		Remedy: "Raise the predictions of the grades that fail. If most fail, `calibration` gives the shift in level.",
		Source: "Brown, Cai and DasGupta (2001).",
	},
	Requires: model.Is[model.Distributed],
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	By        source.Text `key:"by" required:"true" doc:"The column or expression that names the grades."`
	Data      source.Text `key:"data" otherwise:"the model's own" doc:"The data set to score."`
	Tolerance float64     `key:"tolerance" min:"0" default:"0.05" doc:"The relative excess of events up to which a significant test only warns."`
}

const mostGrades = 200

func (o *options) Needs() check.Needs {
	return check.Needs{Data: o.Data, Expressions: []source.Text{o.By}}
}

func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	_, err := rows.EvalGroups(o.By, mostGrades)
	return err
}

// grade holds the totals of one grade, or of all.
type grade struct {
	name                string
	n, events, expected float64
}

func (g grade) predicted() float64 { return g.expected / g.n }
func (g grade) observed() float64  { return g.events / g.n }

// betaBelow is P(B ≤ the predicted probability) for a beta(a, b) variable.
func (g grade) betaBelow(a, b float64) float64 {
	switch p := g.predicted(); {
	case a == 0 || p >= 1:
		return 1
	case p <= 0:
		return 0
	default:
		below, _ := dist.LogBetaTails(a, b, p, 1-p)
		return math.Exp(below)
	}
}

func (g grade) jeffreysP() float64 { return g.betaBelow(g.events+0.5, g.n-g.events+0.5) }

// binomialP is P(X ≥ events), by the binomial's identity with the beta.
func (g grade) binomialP() float64 { return g.betaBelow(g.events, g.n-g.events+1) }

// interval is Jeffreys' central 90% interval for the rate, whose lower end is the limit of the one-sided 5% test.
func (g grade) interval() (low, high float64) {
	a, b := g.events+0.5, g.n-g.events+0.5
	return min(mathext.InvRegIncBeta(a, b, 0.05), g.observed()), max(mathext.InvRegIncBeta(a, b, 0.95), g.observed())
}

var fields = []result.Field{
	content.Count("n", "Observations"), content.Count("events", "Events"), content.Real("expected", "Expected"),
	content.Percent("predicted", "Predicted rate"), content.Percent("observed", "Observed rate"),
	content.P("jeffreys_p", "Jeffreys p"), content.P("binomial_p", "Binomial p"),
}

// figures gives the values of fields.
func (g grade) figures() []float64 {
	return []float64{g.n, g.events, g.expected, g.predicted(), g.observed(), g.jeffreysP(), g.binomialP()}
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	finding := new(check.Finding)
	scored, err := pass.On(o.Data, finding)
	if err != nil {
		return nil, err
	}
	fit := scored.(model.Distributed)
	if fit.Family().Support != family.Proportions {
		return check.Skip("The backtest is for a binomial response; `calibration` tests the others."), nil
	}
	groups, err := fit.Frame().EvalGroups(o.By, mostGrades)
	if err != nil {
		return nil, err
	}
	grades, all, whole := sumByGrade(fit, groups)
	for k, value := range all.figures() {
		finding.Value(fields[k], value)
	}
	byGrade := finding.Table("grades", "Grades", o.By.Value, fields...)
	byGrade.Note(assumption)
	for _, g := range grades {
		byGrade.Add(g.name, g.figures()...)
	}
	warnOfOrder(finding, grades)
	finding.Chart(chart(o.By.Value, grades))
	switch {
	case !whole:
		finding.Verdict, finding.Summary = result.Warn, notCounts
	case fit.Frame().Data == pass.Fit.Frame().Data && !pass.Fit.Estimates().Frozen:
		finding.Summary = ownRows
	default:
		finding.Summary = passSentence(len(grades), all)
		columns, _ := frame.ExprColumns(o.By) // it has been evaluated
		inGrade := check.Cause{Kind: result.CauseCoefficient, Variables: columns}
		for _, g := range grades {
			finding.Votes = append(finding.Votes, o.vote(g, o.By.Value+" "+g.name, inGrade))
		}
		if len(grades) > 1 {
			finding.Votes = append(finding.Votes, o.vote(all, "all grades together", check.Cause{Kind: result.CauseLevel}))
		}
	}
	return finding, nil
}

// sumByGrade lists the grades by rising prediction. whole says that the weights count observations.
func sumByGrade(fit model.Distributed, groups *table.Column) (grades []grade, all grade, whole bool) {
	grades, whole = make([]grade, len(groups.Levels)), true
	y, weights := fit.Response()
	for row, mu := range fit.Fitted() {
		g, w := &grades[groups.Codes[row]], model.Weight(weights, row)
		events := w * y[row]
		if rounded := math.Round(events); math.Abs(events-rounded) < 1e-6 && w == math.Round(w) {
			events = rounded
		} else {
			whole = false
		}
		g.n, g.events, g.expected = g.n+w, g.events+events, g.expected+w*mu
	}
	for code, g := range grades {
		grades[code].name = groups.Levels[code]
		all.n, all.events, all.expected = all.n+g.n, all.events+g.events, all.expected+g.expected
	}
	slices.SortStableFunc(grades, func(a, b grade) int { return cmp.Compare(a.predicted(), b.predicted()) })
	return grades, all, whole
}

func (o *options) vote(g grade, name string, cause check.Cause) check.Vote {
	vote := check.Vote{
		Name: name, P: g.binomialP(), Tolerance: o.Tolerance, Summary: excessSentence(g, name), Causes: []check.Cause{cause},
	}
	if vote.Advice = excessAdvice(g, name); g.events > g.expected {
		vote.Effect = min(g.events/g.expected-1, math.MaxFloat64)
	}
	return vote
}

func warnOfOrder(finding *check.Finding, grades []grade) {
	var inversions []string
	for k := 1; k < len(grades); k++ {
		safer, riskier := grades[k-1], grades[k]
		if safer.observed() > riskier.observed() && safer.predicted() < riskier.predicted()*(1-1e-9) {
			inversions = append(inversions, inversionPhrase(safer, riskier))
		}
	}
	finding.Value(content.Count("inversions", "Grades out of order"), float64(len(inversions)))
	if len(inversions) > 0 {
		finding.Warn("grade_order", "The observed rates are not in the order of the grades: %s.", content.List(inversions))
	}
}
