package audit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// checkAcceptances validates the known findings. A name is MODEL/ID, which covers every segment, or MODEL[VALUE]/ID.
func (p *Plan) checkAcceptances() {
	var valid, rules []string
	for _, m := range p.Models {
		for _, c := range m.Checks {
			if valid = append(valid, checkName(m.Name.Value, c)); c.rule != nil {
				rules = append(rules, checkName(m.Name.Value, c))
			}
		}
	}
	// After another mistake, a name may be missing only because its check is wrong.
	complete := len(p.Problems) == 0
	for _, entry := range p.Spec.Accept {
		if _, err := time.Parse(time.DateOnly, entry.Until.Value); err != nil && entry.Until.Given() {
			p.Problems.Addf(entry.Until.Pos, "%q is not a date written YYYY-MM-DD", entry.Until.Value)
		}
		name := entry.Check.Value
		if complete && !slices.Contains(valid, name) && !slices.Contains(valid, withoutSegment(name)) {
			p.Problems = append(p.Problems, source.Unknown(entry.Check, "finding", valid))
		}
		if entry.UpTo.Given() && slices.Contains(rules, withoutSegment(name)) {
			p.Problems.Addf(entry.UpTo.Pos, `a rule has no effect for "up_to" to bound; add a second rule with the wider limit`)
		}
	}
}

func withoutSegment(name string) string {
	open, end := strings.Index(name, "["), strings.LastIndex(name, "]/")
	if open < 0 || end < open {
		return name
	}
	return name[:open] + name[end+1:]
}

// accept lowers a known failure to a warning, until the end of its last day in local time. An acceptance of the one
// segment decides before one of all, and otherwise the one that lasts longest does.
func (p *Plan) accept(c *result.Check, specName string, now time.Time) {
	if c.Verdict != result.Fail {
		return
	}
	var known *outline.Acceptance
	for _, name := range []string{c.Name, specName} {
		for i, entry := range p.Spec.Accept {
			if entry.Check.Value == name && (known == nil || entry.Until.Value > known.Until.Value) {
				known = &p.Spec.Accept[i]
			}
		}
		if known != nil {
			break
		}
	}
	if known == nil {
		return
	}
	until := known.Until.Value
	c.Accepted = &result.Acceptance{Reason: known.Reason, Until: until, Expired: now.Format(time.DateOnly) > until}
	if known.UpTo.Given() {
		// A failure whose size is not known cannot be shown to be within the bound.
		c.Accepted.UpTo, c.Accepted.Exceeded = new(result.Number(known.UpTo.Value)), !(largestEffect(c) <= known.UpTo.Value)
	}
	if !c.Accepted.Expired && !c.Accepted.Exceeded {
		c.Verdict = result.Warn
	}
}

// largestEffect is that of the votes that fail, or NaN where none does.
func largestEffect(c *result.Check) float64 {
	var effects []float64
	for _, vote := range c.Votes {
		if vote.Verdict == result.Fail {
			effects = append(effects, math.Abs(float64(vote.Effect)))
		}
	}
	if len(effects) == 0 {
		return math.NaN()
	}
	return slices.Max(effects)
}

// unusedAcceptances warns of those that name a segment which the model does not have. That is no mistake in the spec,
// since segments come and go with the data.
func (p *Plan) unusedAcceptances(g *group) (warnings []result.Warning) {
	var segments []string
	for _, s := range g.instances {
		segments = append(segments, s.name)
	}
	for _, entry := range p.Spec.Accept {
		name := entry.Check.Value
		segment := name[:strings.LastIndex(name, "]/")+1]
		if strings.HasPrefix(segment, g.model.Name.Value+"[") && !slices.Contains(segments, segment) {
			warnings = append(warnings, result.Warning{Code: "unused_acceptance", Message: fmt.Sprintf(
				"The acceptance of %s applies to nothing, as there is no segment %s%s", name, segment,
				source.Hint(segment, segments))})
		}
	}
	return warnings
}
