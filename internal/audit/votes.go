package audit

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/verdict"
	"github.com/gofreport/gofreport/result"
)

// adjust decides all the votes of a model's instances together, and counts the distinct tests among them.
func (g *group) adjust(alpha float64) (decided []result.Vote, tests int) {
	type test struct {
		instance *Instance
		name     string
	}
	var cast []result.Vote
	var testOf []int
	shared := map[test]int{}
	for t := range g.findings {
		for _, vote := range t.finding.Votes {
			cast = append(cast, result.Vote{
				Name: vote.Name, P: result.Number(vote.P), Effect: result.Number(vote.Effect),
				Tolerance: result.Number(vote.Tolerance),
			})
			index, seen := shared[test{t.instance, vote.Same}]
			if !seen || vote.Same == "" {
				index, shared[test{t.instance, vote.Same}] = tests, tests
				tests++
			}
			testOf = append(testOf, index)
		}
	}
	return verdict.Decide(cast, testOf, alpha), tests
}

// assign gives each check its own of the decided votes, which start with this group's.
func (g *group) assign(decided []result.Vote, tests int) {
	g.tests = tests
	for t := range g.findings {
		count := len(t.finding.Votes)
		t.votes, decided = decided[:count:count], decided[count:]
	}
}

// Vote is a vote as its check cast it, with the verdict that it got before any severity or acceptance.
type Vote struct {
	check.Vote
	Verdict result.Verdict
	// Check is the check's name, and ID its name in this model.
	Check, ID string
	// Data names the other data set that the check reads, if any.
	Data string
	// Among counts the check's votes.
	Among int
}

// Votes lists the votes of an instance whose checks have run.
func (s *Instance) Votes() (votes []Vote) {
	for _, t := range s.runs {
		for i, decided := range t.votes {
			votes = append(votes, Vote{
				Vote: t.finding.Votes[i], Verdict: decided.Verdict, Check: t.check.Check.Name, ID: t.check.id.Value,
				Data: t.check.needs.Data.Value, Among: len(t.votes),
			})
		}
	}
	return votes
}

// Warnings lists, by id, the checks that warn without a vote, as influence does.
func (s *Instance) Warnings() (ids []string) {
	for _, t := range s.runs {
		if t.finding != nil && t.finding.Verdict == result.Warn {
			ids = append(ids, t.check.id.Value)
		}
	}
	return ids
}

// Ran reports whether a check has run on the instance.
func (s *Instance) Ran(id string) bool {
	return slices.ContainsFunc(s.runs, func(t *checkRun) bool { return t.check.id.Value == id })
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
	for _, s := range a.Instances() {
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
