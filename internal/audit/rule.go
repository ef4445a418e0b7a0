package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// rule is a policy's own limit. It stands among a model's checks, so that it is selected, accepted and reported as they
// are, but it is decided from their results once they have run.
type rule struct {
	name            source.Text
	entry           outline.Rule
	require, prefer *formula.Condition // nil where not given
	figures         []figure
}

// figure says where a rule finds a number: a value, or else a cell of a table.
type figure struct {
	label source.Text
	// check is the id of the check that has it. It is empty for a figure of the model.
	check                     source.Text
	value, table, row, column source.Text
}

const (
	ownFigures        = "model" // as in model.aic
	coefficientsTable = "coefficients"
)

var ruleCheck = &check.Check{
	Name: "rule", Title: "Rule", Descriptive: true, Help: check.Help{Question: "Is the policy's limit met?"},
}

func (p *Plan) planRules() {
	// After another mistake, a name may be missing only because its check is wrong.
	complete := len(p.Problems) == 0
	for _, entry := range p.Spec.Rules {
		if r := p.parseRule(entry); r != nil && complete {
			p.assignRule(r)
		}
	}
}

// parseRule returns nil for a rule that is wrong.
func (p *Plan) parseRule(entry keys.Entry[outline.Rule]) *rule {
	r, before := &rule{name: entry.Name, entry: entry.Value}, len(p.Problems)
	if !r.entry.Require.Given() && !r.entry.Prefer.Given() {
		p.Problems.Addf(r.name.Pos, `rule %q needs "require" or "prefer"`, r.name.Value)
	}
	parse := func(text source.Text) *formula.Condition {
		if !text.Given() {
			return nil
		}
		condition, err := formula.ParseCondition(text)
		if p.Problems.Add(text.Pos, err) || p.Problems.Add(text.Pos, condition.Validate(p.Spec.Values)) {
			return nil
		}
		for _, written := range condition.Figures {
			f, err := newFigure(written)
			known := slices.ContainsFunc(r.figures, func(other figure) bool { return other.label.Value == f.label.Value })
			if !p.Problems.Add(text.Pos, err) && !known {
				r.figures = append(r.figures, f)
			}
		}
		return condition
	}
	if r.require, r.prefer = parse(r.entry.Require), parse(r.entry.Prefer); len(p.Problems) > before {
		return nil
	}
	return r
}

func newFigure(written formula.Figure) (figure, error) {
	f, arguments := figure{label: written.Label}, written.Arguments
	switch written.Function {
	case "coefficient":
		f.table, f.row, f.column = source.Plain(coefficientsTable), arguments[0], source.Plain("estimate")
	case "cell":
		f.check, f.table, f.row, f.column = arguments[0], arguments[1], arguments[2], arguments[3]
	default:
		dot := strings.LastIndex(f.label.Value, ".")
		if dot < 1 || dot == len(f.label.Value)-1 {
			return f, source.Errorf(f.label.Pos,
				`%q is no figure; write ID.VALUE, model.VALUE, coefficient("NAME") or cell("ID", "TABLE", "ROW", "COLUMN")`,
				f.label.Value)
		}
		f.check = source.Text{Value: f.label.Value[:dot], Pos: f.label.Pos}
		f.value = source.Text{Value: f.label.Value[dot+1:], Pos: f.label.Pos}
	}
	if f.check.Value == ownFigures {
		f.check = source.Text{}
	}
	return f, nil
}

// assignRule gives a rule to the models that it names, or else to all that may have its figures.
func (p *Plan) assignRule(r *rule) {
	c := &Check{id: r.name, Check: ruleCheck, rule: r, entry: outline.Check{Notes: r.entry.Notes}}
	for _, name := range r.entry.Model {
		if m := p.FindModel(name); m != nil && !p.Problems.Add(name.Pos, r.missingFrom(m)) {
			p.attach(c, m)
		}
	}
	if len(r.entry.Model) > 0 {
		return
	}
	var reason error
	attached := false
	for _, m := range p.Models {
		if err := r.missingFrom(m); err == nil {
			p.attach(c, m)
			attached = true
		} else if reason == nil || len(r.checksOf(m)) > 0 { // the model that comes nearest gives the best hint
			reason = err
		}
	}
	if !attached {
		p.Problems.Add(r.name.Pos, reason)
	}
}

// checksOf lists those of a model's checks whose figures the rule reads.
func (r *rule) checksOf(m *Model) (checks []*Check) {
	for _, f := range r.figures {
		if c := m.findCheck(f.check.Value); c != nil {
			checks = append(checks, c)
		}
	}
	return checks
}

func (m *Model) findCheck(id string) *Check {
	for _, c := range m.Checks {
		if c.id.Value == id && c.rule == nil {
			return c
		}
	}
	return nil
}

// missingFrom reports the names that a model cannot have, whatever its data.
func (r *rule) missingFrom(m *Model) error {
	var problems source.Problems
	for _, f := range r.figures {
		if !f.check.Given() {
			if f.value.Given() && m.Type.Values != nil && !slices.Contains(m.Type.Values, f.value.Value) {
				problems.Addf(f.label.Pos, "model %q has no value %q%s", m.Name.Value, f.value.Value,
					source.Hint(f.value.Value, m.Type.Values))
			}
			continue
		}
		c := m.findCheck(f.check.Value)
		if c == nil {
			problems = append(problems, m.lacksCheck(f.check))
			continue
		}
		names := c.Check.ResultNames()
		for _, name := range []source.Text{f.value, f.table, f.column} {
			if name.Given() && !c.Check.HasResult(name.Value) {
				problems.Addf(name.Pos, "the results of %s have no %q%s", c.Check.Name, name.Value,
					source.Hint(name.Value, names))
			}
		}
	}
	return problems.Err()
}

func (m *Model) lacksCheck(id source.Text) source.Problem {
	ids := []string{ownFigures}
	for _, c := range m.Checks {
		if c.rule == nil {
			ids = append(ids, c.id.Value)
		}
	}
	hint := `; list it under "checks"`
	if _, near := source.Nearest(id.Value, ids); near {
		hint = source.Hint(id.Value, ids)
	}
	return source.Errorf(id.Pos, "model %q has no check %q%s", m.Name.Value, id.Value, hint)
}

// ValidateRules reports the coefficients that rules name and that no frame has. A rule that names no model needs them
// in only one.
func (a *Audit) ValidateRules() error {
	if slices.Contains(a.groups, nil) {
		return nil
	}
	var problems source.Problems
	var rules []*rule
	reasons, served := map[*rule]error{}, map[*rule]bool{}
	for _, g := range a.groups {
		for _, c := range g.model.Checks {
			if r := c.rule; r != nil && len(r.entry.Model) > 0 {
				problems.Add(r.name.Pos, g.missingCoefficients(r))
			} else if r != nil {
				err := g.missingCoefficients(r)
				rules, reasons[r], served[r] = append(rules, r), cmp.Or(reasons[r], err), served[r] || err == nil
			}
		}
	}
	for _, r := range rules {
		if !served[r] {
			problems.Add(r.name.Pos, reasons[r])
			served[r] = true
		}
	}
	return problems.Err()
}

// missingCoefficients cannot speak for a model without a design matrix, whose names are known only from its fit.
func (g *group) missingCoefficients(r *rule) error {
	var names []string
	for _, s := range g.instances {
		if s.frame != nil {
			names = append(names, s.frame.Names...)
		}
	}
	var problems source.Problems
	for _, f := range r.figures {
		if f.check.Given() || f.table.Value != coefficientsTable || names == nil {
			continue
		}
		// An effect that changes with time has a coefficient for each period, named after its column and a colon.
		column, _, _ := strings.Cut(f.row.Value, ":")
		_, found := findName(names, f.row.Value)
		if !found && (g.model.keys["time_varying"] == "" || !slices.Contains(names, column)) {
			problems.Addf(f.row.Pos, "model %q has no coefficient %q%s", g.model.Name.Value, f.row.Value,
				source.Hint(f.row.Value, slices.Compact(slices.Sorted(slices.Values(names)))))
		}
	}
	return problems.Err()
}
