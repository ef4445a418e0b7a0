package audit

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// instanceResult is the result of one instance and its checks, before severity and acceptance.
type instanceResult struct {
	model   result.Model
	checks  []result.Check
	planned []*Check // by check
}

// absent is the error of a figure that a model does not have although all went well. Any other error is of a figure
// that could not be computed.
type absent struct{ error }

func absentf(format string, args ...any) error { return absent{fmt.Errorf(format, args...)} }

// applyRules adds the rules' findings to the results, which are by group and then by instance. A rule that names no
// model passes over those that do not have its figures, unless no model has them.
func (p *Plan) applyRules(groups []*group, results [][]instanceResult) {
	has, hasAny := map[*group]map[*rule]bool{}, map[*rule]bool{}
	for i, g := range groups {
		has[g] = map[*rule]bool{}
		for _, c := range g.model.Checks {
			if c.rule == nil {
				continue
			}
			for _, of := range results[i] {
				_, err := c.rule.values(of)
				if _, isAbsent := err.(absent); !isAbsent || len(c.rule.entry.Model) > 0 { //nolint:errorlint // never wrapped
					has[g][c.rule], hasAny[c.rule] = true, true
				}
			}
		}
	}
	for i, g := range groups {
		for _, c := range g.model.Checks {
			if c.rule == nil || !has[g][c.rule] && hasAny[c.rule] {
				continue
			}
			for k := range results[i] {
				of := &results[i][k]
				of.checks, of.planned = append(of.checks, c.rule.decide(*of, p.Spec.Values)), append(of.planned, c)
			}
		}
	}
}

// values looks up each of the rule's figures.
func (r *rule) values(in instanceResult) (values []float64, err error) {
	for _, f := range r.figures {
		value, err := f.find(in)
		if err == nil && math.IsNaN(value) {
			err = fmt.Errorf("%s has no value", f.label.Value)
		}
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

func (f figure) find(in instanceResult) (float64, error) {
	if in.model.Status != result.StatusOK {
		return 0, fmt.Errorf("model %s could not be fitted", in.model.Name)
	}
	figures, owner := in.model.Content, "model "+in.model.Name
	if f.check.Given() {
		at := slices.IndexFunc(in.planned, func(c *Check) bool { return c.id.Value == f.check.Value && c.rule == nil })
		if at < 0 {
			return 0, absentf(`%s is not among the default checks of %s; list it under "checks"`, f.check.Value, owner)
		}
		if figures, owner = in.checks[at].Content, in.checks[at].Name; in.checks[at].Verdict == result.Error {
			return 0, fmt.Errorf("%s could not be computed", owner)
		}
	}
	if f.value.Given() {
		value, err := lookUp(figures.Values, f.value.Value, owner, "value")
		return float64(value), err
	}
	rows, err := lookUp(figures.Tables, f.table.Value, owner, "table")
	if err != nil {
		return 0, err
	}
	owner = fmt.Sprintf("the table %s of %s", f.table.Value, owner)
	names := make([]string, len(rows))
	for k, row := range rows {
		names[k] = row.Name
	}
	at, found := findName(names, f.row.Value)
	if !found {
		return 0, absentf("%s has no row %q%s", owner, f.row.Value, source.Hint(f.row.Value, names))
	}
	value, err := lookUp(rows[at].Numbers, f.column.Value, owner, "column of numbers")
	return float64(value), err
}

func lookUp[T any](byName map[string]T, name, owner, noun string) (T, error) {
	value, found := byName[name]
	if !found {
		return value, absentf("%s has no %s %q%s", owner, noun, name, source.Hint(name, slices.Sorted(maps.Keys(byName))))
	}
	return value, nil
}

func findName(names []string, name string) (index int, found bool) {
	return model.NameFinder(names)(name)
}

// decide gives the rule's finding for one instance.
func (r *rule) decide(in instanceResult, params map[string]string) result.Check {
	c := result.Check{
		Name: in.model.Name + "/" + r.name.Value, Model: in.model.Name, Check: ruleCheck.Name,
		Title: ruleCheck.Title, Question: ruleCheck.Help.Question, Notes: r.entry.Notes,
		Content: new(content.Builder).Content(),
	}
	values, err := r.values(in)
	var required, preferred bool
	if err == nil {
		c.Content = r.content(values, params)
		if required, err = r.holds(r.require, values, params); err == nil {
			preferred, err = r.holds(r.prefer, values, params)
		}
	}
	requirement, preference := asWritten(r.entry.Require, params), asWritten(r.entry.Prefer, params)
	switch {
	case err != nil:
		c.Verdict, c.Summary = result.Error, "The rule could not be decided: "+strings.TrimSuffix(Message(err), ".")
	case !required:
		c.Verdict, c.Summary = result.Fail, "The requirement "+requirement+" is not met"
	case !preferred:
		c.Verdict, c.Summary = result.Warn, "The preference "+preference+" is not met"
	case r.require != nil && r.prefer != nil:
		c.Verdict, c.Summary = result.Pass, "The requirement "+requirement+" and the preference "+preference+" are met"
	default:
		c.Verdict, c.Summary = result.Pass, "The rule "+requirement+preference+" is met"
	}
	if err == nil {
		c.Summary += ": " + r.figurePhrases(values, params)
	}
	if !strings.HasSuffix(c.Summary, "?") {
		c.Summary += "."
	}
	return c
}

// asWritten is a condition on one line, with the values of its parameters.
func asWritten(condition source.Text, params map[string]string) string {
	var pairs []string
	for name, value := range params {
		pairs = append(pairs, "${"+name+"}", value)
	}
	return strings.NewReplacer(pairs...).Replace(strings.Join(strings.Fields(condition.Value), " "))
}

func (r *rule) holds(condition *formula.Condition, values []float64, params map[string]string) (bool, error) {
	if condition == nil {
		return true, nil
	}
	var own []float64
	for _, written := range condition.Figures {
		own = append(own, values[slices.IndexFunc(r.figures, func(f figure) bool {
			return f.label.Value == written.Label.Value
		})])
	}
	return condition.Holds(own, params)
}

// limits gives a figure's lower and upper limits under the requirement, and then under the preference.
func (r *rule) limits(f figure, params map[string]string) (limits []float64) {
	for _, condition := range []*formula.Condition{r.require, r.prefer} {
		low, high := math.NaN(), math.NaN()
		if condition != nil {
			low, high = condition.Limits(f.label.Value, params)
		}
		limits = append(limits, low, high)
	}
	return limits
}

// content is the table "figures". It leaves out the columns of limits that no figure has.
func (r *rule) content(values []float64, params map[string]string) result.Content {
	columns, rows := []result.Field{content.Real("value", "Value")}, make([][]float64, len(values))
	for k, value := range values {
		rows[k] = []float64{value}
	}
	for j, field := range []result.Field{
		content.Real("fail_below", "Fails below"), content.Real("fail_above", "Fails above"),
		content.Real("warn_below", "Warns below"), content.Real("warn_above", "Warns above"),
	} {
		if slices.ContainsFunc(r.figures, func(f figure) bool { return !math.IsNaN(r.limits(f, params)[j]) }) {
			columns = append(columns, field)
			for k, f := range r.figures {
				rows[k] = append(rows[k], r.limits(f, params)[j])
			}
		}
	}
	var figures content.Builder
	compared := figures.Table("figures", "The figures compared", "Figure", columns...)
	for k, f := range r.figures {
		compared.Add(f.label.Value, rows[k]...)
	}
	return figures.Content()
}

// figurePhrases writes each figure, with enough digits to show on which side of its limits it lies.
func (r *rule) figurePhrases(values []float64, params map[string]string) string {
	phrases := make([]string, len(values))
	for k, value := range values {
		written := content.Figure(value)
		if slices.ContainsFunc(r.limits(r.figures[k], params), func(limit float64) bool {
			return content.Figure(limit) == written
		}) {
			written = strconv.FormatFloat(value, 'g', 8, 64)
		}
		phrases[k] = r.figures[k].label.Value + " is " + written
	}
	return content.List(phrases)
}
