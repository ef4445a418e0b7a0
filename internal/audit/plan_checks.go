package audit

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Check is one entry of the list of checks. The models that it applies to share it.
type Check struct {
	id       source.Text
	entry    outline.Check
	Check    *check.Check
	analysis check.Analysis
	needs    check.Needs
	Data     *DataSet // that needs.Data names
	rule     *rule    // where the entry is one of the rules, which has no analysis
}

// listed reports whether the spec names the check, rather than getting it by default.
func (c *Check) listed() bool { return c.entry.Check.Value != outline.DefaultChecks }

func (p *Plan) planChecks() {
	entries := p.Spec.Checks.Value
	if !p.Spec.Checks.Given() {
		entries = []outline.Check{{Check: source.Plain(outline.DefaultChecks)}}
	}
	for _, entry := range entries {
		if entry.Check.Value == outline.DefaultChecks {
			p.planDefaults(entry)
		} else if c := p.planCheck(entry); c != nil {
			p.assign(c)
		}
	}
	for _, m := range p.Models {
		m.addDefaultChecks()
	}
}

// planDefaults marks the models that get the default checks.
func (p *Plan) planDefaults(entry outline.Check) {
	options := Keys{}
	if entry.Rest.CopyTo(options); entry.ID.Given() || entry.Notes != "" || len(options) > 0 {
		p.Problems.Addf(entry.Check.Pos, `"default" stands for several checks, so it takes only "model" and "severity"; `+
			"list a check by name to set its options")
	}
	models := p.Models
	if len(entry.Model) > 0 {
		models = nil
	}
	for _, name := range entry.Model {
		if m := p.FindModel(name); m != nil {
			models = append(models, m)
		}
	}
	for _, m := range models {
		if m.defaults != nil {
			p.Problems.Addf(entry.Check.Pos, "model %q already has the default checks", m.Name.Value)
		}
		m.defaults = &entry
	}
}

// addDefaultChecks puts the default checks of the model's type before those that are listed. A listed check takes
// the place of the default one that has its id. Which of them suit the fit is decided once there is one.
func (m *Model) addDefaultChecks() {
	if m.defaults == nil {
		return
	}
	var checks []*Check
	for _, c := range analyses.All() {
		if at := slices.IndexFunc(m.Checks, func(listed *Check) bool { return listed.id.Value == c.Name }); at >= 0 {
			checks = append(checks, m.Checks[at])
			m.Checks = slices.Delete(m.Checks, at, at+1)
		} else if c.Default != nil && m.servedBy(c) {
			id := source.Text{Value: c.Name, Pos: m.Name.Pos}
			checks = append(checks, &Check{id: id, entry: *m.defaults, Check: c, analysis: c.New()})
		}
	}
	m.Checks = append(checks, m.Checks...)
}

// planCheck returns nil for a check that is wrong.
func (p *Plan) planCheck(entry outline.Check) *Check {
	c := &Check{id: entry.ID, entry: entry}
	if !c.id.Given() {
		c.id = entry.Check
	}
	var names []string
	for _, known := range analyses.All() {
		if names = append(names, known.Name); known.Name == entry.Check.Value {
			c.Check, c.analysis = known, known.New()
		}
	}
	if c.Check == nil {
		if entry.Check.Given() {
			p.Problems = append(p.Problems, source.Unknown(entry.Check, "check", append(names, outline.DefaultChecks)))
		}
		return nil
	}
	p.Problems.Add(entry.Check.Pos, keys.DecodeRest(entry.Rest, c.analysis))
	if declared, ok := c.analysis.(check.HasNeeds); ok {
		c.needs = declared.Needs()
	}
	for _, name := range c.needs.Models {
		p.FindModel(name)
	}
	if c.needs.Data.Given() {
		if c.Data = p.findData(c.needs.Data); c.Data == nil {
			return nil
		}
	}
	return c
}

// assign gives a check to the models that it names, or else to all that it serves.
func (p *Plan) assign(c *Check) {
	for _, name := range c.entry.Model {
		switch m := p.FindModel(name); {
		case m == nil || m.Options == nil:
		case !m.servedBy(c.Check) && m.Entry.Score.Given():
			p.Problems.Addf(name.Pos, "%s does not serve model %q, whose score only ranks; discrimination does", c.Check.Name,
				name.Value)
		case !m.servedBy(c.Check):
			p.Problems.Addf(name.Pos, "%s does not serve model %q, whose type is %s; it serves %s", c.Check.Name, name.Value,
				m.Type.Name, c.served())
		default:
			p.attach(c, m)
		}
	}
	if len(c.entry.Model) > 0 {
		return
	}
	accounted := len(p.Models) == 0
	for _, m := range p.Models {
		serves := m.servedBy(c.Check)
		if accounted = accounted || serves || m.Options == nil; serves {
			p.attach(c, m)
		}
	}
	if !accounted && !slices.ContainsFunc(p.Models, func(m *Model) bool { return !m.Entry.Score.Given() }) {
		p.Problems.Addf(c.entry.Check.Pos, "%s does not serve a score, which only ranks; discrimination does", c.Check.Name)
	} else if !accounted {
		p.Problems.Addf(c.entry.Check.Pos, "%s serves none of these models: it needs one of type %s", c.Check.Name,
			c.served())
	}
}

func (p *Plan) attach(c *Check, m *Model) {
	if slices.ContainsFunc(m.Checks, func(other *Check) bool { return other.id.Value == c.id.Value }) {
		p.Problems.Addf(c.id.Pos, `model %q already has a check named %q; give one of them another "id"`, m.Name.Value,
			c.id.Value)
		return
	}
	m.Checks = append(m.Checks, c)
}

func (m *Model) servedBy(c *check.Check) bool {
	return m.Type != nil && c.Requires(m.Type.Fit)
}

func (c *Check) served() string {
	return strings.Replace(content.List(c.Check.Served(catalog.Types())), " and ", " or ", 1)
}

// columns lists the columns that the check's options read.
func (c *Check) columns(recipe frame.Recipe) ([]string, error) {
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
