package engine

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// checkPlan is one entry of the list of checks. The models that it applies to share it.
type checkPlan struct {
	id       source.Text
	entry    outline.Check
	check    *check.Check
	analysis check.Analysis
	needs    check.Needs
	data     *dataPlan // that needs.Data names
}

func (p *plan) planChecks() {
	if !p.spec.Checks.Given() {
		p.planDefaultChecks()
		return
	}
	for _, entry := range p.spec.Checks.Value {
		if c := p.planCheck(entry); c != nil {
			p.assign(c)
		}
	}
}

func (p *plan) planDefaultChecks() {
	for _, m := range p.models {
		m.byDefault = true
		for _, c := range analyses.All() {
			if c.Default != nil && slices.Contains(c.Serves, m.kind) {
				m.checks = append(m.checks, &checkPlan{
					id: source.Text{Value: c.Name, Pos: m.name.Pos}, check: c, analysis: c.New(),
				})
			}
		}
	}
}

// planCheck returns nil for a check that is wrong.
func (p *plan) planCheck(entry outline.Check) *checkPlan {
	c := &checkPlan{id: entry.ID, entry: entry}
	if !c.id.Given() {
		c.id = entry.Check
	}
	var names []string
	for _, known := range analyses.All() {
		if names = append(names, known.Name); known.Name == entry.Check.Value {
			c.check, c.analysis = known, known.New()
		}
	}
	if c.check == nil {
		if entry.Check.Given() {
			p.problems = append(p.problems, source.Unknown(entry.Check, "check", names))
		}
		return nil
	}
	p.problems.Add(entry.Check.Pos, keys.DecodeRest(entry.Rest, c.analysis))
	if needy, ok := c.analysis.(check.HasNeeds); ok {
		c.needs = needy.Needs()
	}
	for _, name := range c.needs.Models {
		p.findModel(name)
	}
	if c.needs.Data.Given() {
		if c.data = p.findData(c.needs.Data); c.data == nil {
			return nil
		}
	}
	return c
}

// assign gives a check to the models that it names, or else to all that it serves.
func (p *plan) assign(c *checkPlan) {
	for _, name := range c.entry.Model {
		switch m := p.findModel(name); {
		case m == nil || m.options == nil:
		case !slices.Contains(c.check.Serves, m.kind):
			p.problems.Addf(name.Pos, "%s does not serve model %q, whose type is %s; it serves %s", c.check.Name, name.Value,
				m.kind, c.served())
		default:
			p.attach(c, m)
		}
	}
	if len(c.entry.Model) > 0 {
		return
	}
	accounted := len(p.models) == 0
	for _, m := range p.models {
		serves := slices.Contains(c.check.Serves, m.kind)
		if accounted = accounted || serves || m.options == nil; serves {
			p.attach(c, m)
		}
	}
	if !accounted {
		p.problems.Addf(c.entry.Check.Pos, "%s serves none of these models: it needs one of type %s", c.check.Name,
			c.served())
	}
}

func (p *plan) attach(c *checkPlan, m *modelPlan) {
	if slices.ContainsFunc(m.checks, func(other *checkPlan) bool { return other.id.Value == c.id.Value }) {
		p.problems.Addf(c.id.Pos, `model %q already has a check named %q; give one of them another "id"`, m.name.Value,
			c.id.Value)
		return
	}
	m.checks = append(m.checks, c)
}

func (c *checkPlan) served() string {
	names := make([]string, len(c.check.Serves))
	for i, kind := range c.check.Serves {
		names[i] = string(kind)
	}
	return strings.Replace(content.List(names), " and ", " or ", 1)
}

// columns lists the columns that the check's options read.
func (c *checkPlan) columns(recipe frame.Recipe) ([]string, error) {
	columns, err := frame.ExprColumns(c.needs.Expressions...)
	if err != nil {
		return nil, err
	}
	columns = append(columns, c.needs.Columns...)
	if len(c.needs.Terms) == 0 {
		return columns, nil
	}
	extended, err := frame.Extended(recipe, c.needs.Terms)
	if err != nil {
		return nil, err
	}
	added, _, err := extended.Columns()
	return append(columns, added...), err
}
