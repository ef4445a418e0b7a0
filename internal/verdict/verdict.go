// Package verdict turns a model's votes into verdicts. Its functions are pure: they see no fit and write no sentence.
package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/result"
)

// Holm adjusts p-values so that rejecting those up to α errs anywhere with a chance of at most α
// (Holm 1979): the k-th smallest of m becomes the largest of (m − j + 1)·p₍ⱼ₎ over j ≤ k.
func Holm(p []float64) []float64 {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted := make([]float64, len(p))
	largest := 0.0
	for rank, i := range order {
		largest = max(largest, float64(len(p)-rank)*p[i])
		adjusted[i] = min(largest, 1)
	}
	return adjusted
}

// Decide adjusts one model's votes together, and returns them with Adjusted and Verdict set. A significant vote fails,
// or warns where its effect is within its tolerance. An effect that is not known is never within tolerance.
//
// testOf numbers each vote's test, from 0 in the order of first appearance. Votes of one test count once, at the
// largest of their p-values.
func Decide(votes []result.Vote, testOf []int, alpha float64) []result.Vote {
	var p []float64
	for i, test := range testOf {
		if test == len(p) {
			p = append(p, 0)
		}
		p[test] = max(p[test], float64(votes[i].P))
	}
	decided, byTest := slices.Clone(votes), Holm(p)
	for i, test := range testOf {
		vote, adjusted := &decided[i], byTest[test]
		vote.Adjusted, vote.Verdict = result.Number(adjusted), result.Fail
		if adjusted > alpha {
			vote.Verdict = result.Pass
		} else if size(*vote) <= float64(vote.Tolerance) {
			vote.Verdict = result.Warn
		}
	}
	return decided
}

func size(vote result.Vote) float64 { return math.Abs(float64(vote.Effect)) }

// Worst is the index of the vote with the worst verdict. Ties go to the smaller p-value, then to the larger effect.
func Worst(votes []result.Vote) (worst int) {
	for i, vote := range votes {
		other := votes[worst]
		stronger := vote.P < other.P || vote.P == other.P && size(vote) > size(other)
		if order := vote.Verdict.Compare(other.Verdict); order > 0 || order == 0 && stronger {
			worst = i
		}
	}
	return worst
}

// TooFewSimulations reports whether a vote passed although its Monte Carlo p-value is the smallest possible,
// 1/(simulations + 1). More simulations might then make it significant.
func TooFewSimulations(vote result.Vote, simulations int) bool {
	return vote.Verdict == result.Pass && simulations > 0 && float64(vote.P)*float64(simulations+1) < 1.5
}

// OfCheck is a check's verdict: its worst vote's, but no milder than the one that the check gave itself.
func OfCheck(own result.Verdict, worst result.Vote, simulations int) result.Verdict {
	if TooFewSimulations(worst, simulations) && own.Compare(result.Pass) <= 0 {
		return result.Warn
	}
	return Worse(own, worst.Verdict)
}

// Untested is the verdict of a model on which nothing voted. It cannot pass.
func Untested(v result.Verdict) result.Verdict {
	if v == result.Pass {
		return result.Info
	}
	return v
}

// Limit lowers a warning or a failure to a severity. An empty severity sets no limit.
func Limit(v, severity result.Verdict) result.Verdict {
	if (v == result.Warn || v == result.Fail) && severity != "" && v.Compare(severity) > 0 {
		return severity
	}
	return v
}

// Worse returns the more serious of two verdicts.
func Worse(a, b result.Verdict) result.Verdict {
	if b.Compare(a) > 0 {
		return b
	}
	return a
}
