package audit

import (
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// checkAcceptances validates the known findings. A name is MODEL/ID, which covers every segment, or MODEL[VALUE]/ID.
func (p *Plan) checkAcceptances() {
	var valid []string
	for _, m := range p.Models {
		for _, c := range m.Checks {
			valid = append(valid, checkName(m.Name.Value, c))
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
	}
}

func withoutSegment(name string) string {
	open, end := strings.Index(name, "["), strings.LastIndex(name, "]/")
	if open < 0 || end < open {
		return name
	}
	return name[:open] + name[end+1:]
}

// accept lowers a known failure to a warning, until the end of its last day in local time.
func (p *Plan) accept(c *result.Check, specName string, now time.Time) {
	if c.Verdict != result.Fail {
		return
	}
	for _, known := range p.Spec.Accept {
		name, until := known.Check.Value, known.Until.Value
		if (name == c.Name || name == specName) && (c.Accepted == nil || until > c.Accepted.Until) {
			c.Accepted = &result.Acceptance{Reason: known.Reason, Until: until, Expired: now.Format(time.DateOnly) > until}
		}
	}
	if c.Accepted != nil && !c.Accepted.Expired {
		c.Verdict = result.Warn
	}
}
