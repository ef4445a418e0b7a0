package changes

import (
	"slices"

	"github.com/gofreport/gofreport/result"
)

// direction says how a verdict changed.
type direction string

const (
	worse   direction = "worse"
	better  direction = "better"
	added   direction = "new"
	gone    direction = "gone"
	changed direction = "changed"
	// These say that the spec or the call changed the verdict, and the model's behaviour did not.
	accepted        direction = "accepted"
	acceptanceEnded direction = "acceptance ended"
	otherSelection  direction = "other selection"
)

type verdictChange struct {
	name      string
	old, new  result.Verdict // "" where the run did not have it
	direction direction
	summary   string
	segment   bool // it is a whole segment's
}

// verdictChanges compares like with like: what --only left out of either run is passed over.
func verdictChanges(older, newer *result.Result) []verdictChange {
	var changes []verdictChange
	sameSelection := slices.Equal(older.Spec.Only, newer.Spec.Only)
	leftOut := func(inOlder, inNewer bool) bool {
		return !sameSelection && (!inOlder && len(older.Spec.Only) > 0 || !inNewer && len(newer.Spec.Only) > 0)
	}
	vanished := map[string]bool{}
	for _, pair := range pairUp(older.Models, newer.Models, modelName) {
		was, is := pair.values()
		inOlder, inNewer := pair.old != nil || hasSegmentsOf(older, &is), pair.new != nil || hasSegmentsOf(newer, &was)
		// Where both runs fitted it, the model's verdict only repeats those of its checks.
		if !leftOut(inOlder, inNewer) && (pair.old == nil || pair.new == nil || was.Status != is.Status) {
			changes = append(changes, verdictChange{
				pair.name, was.Verdict, is.Verdict, directionOf(was.Verdict, is.Verdict), is.Error,
				was.Segment != nil || is.Segment != nil,
			})
		}
		vanished[pair.name] = pair.new == nil
	}
	for _, pair := range pairUp(older.Checks, newer.Checks, fullCheckName) {
		was, is := pair.values()
		if leftOut(pair.old != nil, pair.new != nil) || vanished[was.Model] {
			continue
		}
		if d := checkDirection(&was, &is, sameSelection); d != "" {
			changes = append(changes, verdictChange{pair.name, was.Verdict, is.Verdict, d, is.Summary, false})
		}
	}
	slices.SortStableFunc(changes, func(a, b verdictChange) int { return severity(b.new) - severity(a.new) })
	return changes
}

// hasSegmentsOf reports whether a run has any segment of the model that m is a segment of.
func hasSegmentsOf(r *result.Result, m *result.Model) bool {
	return m.Segment != nil && slices.ContainsFunc(r.Models, func(other result.Model) bool {
		return other.Segment != nil && other.Segment.Model == m.Segment.Model
	})
}

// severity ranks verdicts by how much they call for action.
func severity(v result.Verdict) int { return max(v.Compare(result.Pass), 0) }

func directionOf(was, is result.Verdict) direction {
	switch rise := severity(is) - severity(was); {
	case rise > 0:
		return worse
	case is == "":
		return gone
	case was == "":
		return added
	case rise < 0 && is != result.Skipped:
		return better
	default:
		return changed
	}
}

// isAccepted reports whether an acceptance has lowered a failure.
func isAccepted(c *result.Check) bool { return c.Accepted != nil && c.Verdict != result.Fail }

// found is the verdict before any acceptance.
func found(c *result.Check) result.Verdict {
	if c.Accepted != nil {
		return result.Fail
	}
	return c.Verdict
}

// checkDirection is empty where nothing changed.
func checkDirection(was, is *result.Check, sameSelection bool) direction {
	switch {
	case was.Verdict == is.Verdict && isAccepted(was) == isAccepted(is):
		return ""
	case isAccepted(is):
		return accepted
	case isAccepted(was) && is.Accepted != nil && is.Accepted.Exceeded && !is.Accepted.Expired:
		return worse
	case isAccepted(was) && is.Verdict == result.Fail:
		return acceptanceEnded
	case !sameSelection && len(is.Votes) > 0 && slices.EqualFunc(was.Votes, is.Votes, sameTest):
		return otherSelection // the same p-values were adjusted for another number of tests
	}
	return directionOf(found(was), is.Verdict)
}

func sameTest(a, b result.Vote) bool { return a.Name == b.Name && a.P == b.P }
