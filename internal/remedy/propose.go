package remedy

import (
	"cmp"
	"math"
	"reflect"
	"slices"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/result"
)

// suggestiveP is the unadjusted p up to which a vote that is not significant still has its causes ranked. A fault is
// sometimes caught by a general test while the test that is aimed at it just misses. weakP takes its place where a
// failure would otherwise have no remedy.
const suggestiveP, weakP = 0.01, 0.05

// proposal is one cause, gathered from all the votes that propose it.
type proposal struct {
	check.Cause
	// votes are those that have it as their first cause, the smallest p first. Where there is none, only a remedy that
	// improves the fit can support it.
	votes []audit.Vote
	// penalty is 2·log of the number of like causes that were searched.
	penalty float64
	options []*option

	gain float64
	best *option // nil where no remedy could be fitted
}

// found reports whether a significant vote points to the cause.
func (p *proposal) found() bool { return slices.ContainsFunc(p.votes, significant) }

func (p *proposal) is(cause check.Cause) bool {
	return p.Kind == cause.Kind && slices.Equal(sorted(p.Variables), sorted(cause.Variables))
}

func sorted(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// propose lists the causes that some votes suggest, in the order in which the budget is spent on them: the strongest of
// each kind, then the second of each, and so on.
func (s *stage) propose(votes []audit.Vote) (all []*proposal) {
	for _, vote := range strongestFirst(votes) {
		for i, cause := range causesOf(vote) {
			at := slices.IndexFunc(all, func(p *proposal) bool { return p.is(cause) })
			if at < 0 {
				at, all = len(all), append(all, &proposal{Cause: cause, penalty: math.Inf(1)})
				all[at].Remedies, all[at].Variables = nil, distinct(cause.Variables)
			}
			p := all[at]
			p.Summary, p.penalty = cmp.Or(p.Summary, cause.Summary), min(p.penalty, 2*math.Log(float64(vote.Among)))
			if p.addRemedies(cause.Remedies); i == 0 {
				p.votes = append(p.votes, vote)
			}
		}
	}
	turn, seen := map[*proposal]int{}, map[result.CauseKind]int{}
	for _, p := range all {
		p.addRemedies(s.usualRemedies(p.Cause))
		switch p.Kind {
		case result.CauseDispersion, result.CauseZeros:
			p.penalty = 0 // several votes test it, but there is only one such cause to find
		case result.CauseTransformation:
			p.penalty = math.Log(float64(s.rows())) // the choice of scale counts as one parameter
		}
		turn[p] = seen[p.Kind]
		seen[p.Kind]++
	}
	slices.SortStableFunc(all, func(a, b *proposal) int { return turn[a] - turn[b] })
	return all
}

func (p *proposal) addRemedies(remedies []check.Remedy) {
	for _, edit := range remedies {
		if !slices.ContainsFunc(p.options, func(o *option) bool { return reflect.DeepEqual(o.edit, edit) }) {
			mayAlias := p.Kind == result.CauseInteraction || p.Kind == result.CauseOmitted ||
				p.Kind == result.CauseProportionalHazards
			p.options = append(p.options, &option{edit: edit, mayAlias: mayAlias})
		}
	}
}

func distinct(names []string) []string {
	kept := []string{}
	for _, name := range names {
		if !slices.Contains(kept, name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// strongestFirst puts significant votes first, and simulated ones last among those, since their p has a floor.
func strongestFirst(votes []audit.Vote) []audit.Vote {
	order := func(vote audit.Vote) int {
		if !significant(vote) {
			return 2
		}
		return min(vote.Simulations, 1)
	}
	return slices.SortedStableFunc(slices.Values(votes), func(a, b audit.Vote) int {
		return cmp.Or(order(a)-order(b), cmp.Compare(a.P, b.P), cmp.Compare(math.Abs(b.Effect), math.Abs(a.Effect)))
	})
}

// causesOf is a vote's own causes. A response on the wrong scale shows in the mean, the variance and the distribution,
// so each of those also proposes a transformation.
func causesOf(vote audit.Vote) []check.Cause {
	causes := slices.Clone(vote.Causes)
	if len(causes) == 0 {
		causes = check.Blame(result.CauseUnknown)
	}
	if slices.ContainsFunc(causes, func(cause check.Cause) bool {
		return slices.Contains([]result.CauseKind{
			result.CauseForm, result.CauseInteraction, result.CauseLink, result.CauseVariance, result.CauseDistribution,
		}, cause.Kind)
	}) {
		causes = append(causes, check.Cause{Kind: result.CauseTransformation})
	}
	return causes
}
