package audit

import (
	"strings"

	"github.com/gofreport/gofreport/internal/verdict"
	"github.com/gofreport/gofreport/result"
)

// decide adjusts all the votes of a model's instances together, and gives each check its own.
func (g *group) decide(alpha float64) {
	var cast []result.Vote
	for t := range g.findings {
		for _, vote := range t.finding.Votes {
			cast = append(cast, result.Vote{
				Name: vote.Name, P: result.Number(vote.P), Effect: result.Number(vote.Effect),
				Tolerance: result.Number(vote.Tolerance),
			})
		}
	}
	g.tests = len(cast)
	decided := verdict.Decide(cast, alpha)
	for t := range g.findings {
		count := len(t.finding.Votes)
		t.votes, decided = decided[:count:count], decided[count:]
	}
}

// findings yields the checks that were computed.
func (g *group) findings(yield func(*checkRun) bool) {
	for _, s := range g.instances {
		for _, t := range s.runs {
			if t.finding != nil && !yield(t) {
				return
			}
		}
	}
}

// Votes lists the decided votes of an audit that has run. Each is named "ID: VOTE", after "[SEGMENT]/" if it has one.
func (a *Audit) Votes() (votes []result.Vote) {
	for _, g := range a.groups {
		for t := range g.findings {
			name := strings.TrimPrefix(strings.TrimPrefix(t.name(), g.model.Name.Value), "/")
			for _, vote := range t.votes {
				vote.Name = name + ": " + vote.Name
				votes = append(votes, vote)
			}
		}
	}
	return votes
}

// FirstError returns the first step that could not be computed, which is "fit" or a check's id, and the reason.
func (a *Audit) FirstError() (step string, err error) {
	for _, s := range a.instances() {
		if s.err != nil {
			return "fit", s.err
		}
		for _, t := range s.runs {
			if t.err != nil {
				return t.check.id.Value, t.err
			}
		}
	}
	return "", nil
}
