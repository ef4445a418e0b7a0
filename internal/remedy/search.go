package remedy

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

// Differences in gain, on the scale of 2·log of a Bayes factor (Kass and Raftery 1995).
const (
	closeGain    = 2  // two causes fit about equally
	decisiveGain = 10 // the lesser is not worth an audit
)

// diagnosis is the search for one model's causes.
type diagnosis struct {
	original *audit.Instance
	key      random.Key
	now      time.Time
	alpha    float64

	fitBudget, fits, audits int
	advance                 func(steps int)
	// settled holds the votes whose cause is named, but has no remedy.
	settled []audit.Vote
}

// trial is a cause, with what the checks gave once its remedy was applied.
type trial struct {
	*proposal
	before, after *stage // after is nil where no remedy was audited
	verdict       result.Verdict
	otherFamily   string // that replaces an earlier remedy's
	// cleared are the significant votes that the cause accounts for, and left those that stay or arise.
	cleared, left []audit.Vote
}

func sameVote(a audit.Vote) func(audit.Vote) bool {
	return func(b audit.Vote) bool { return a.ID == b.ID && a.Name == b.Name }
}

func filter(votes []audit.Vote, keep func(audit.Vote) bool) []audit.Vote {
	return slices.DeleteFunc(slices.Clone(votes), func(vote audit.Vote) bool { return !keep(vote) })
}

// open lists the votes that still need a cause: the significant ones of the checks that had one at first, and any new
// failure.
func (d *diagnosis) open(s *stage) []audit.Vote {
	return filter(s.Votes(), func(vote audit.Vote) bool {
		return significant(vote) && !slices.ContainsFunc(d.settled, sameVote(vote)) &&
			(vote.Verdict == result.Fail || d.foundAtFirst(vote.ID))
	})
}

func (d *diagnosis) foundAtFirst(id string) bool {
	return slices.ContainsFunc(d.original.Votes(), func(v audit.Vote) bool { return v.ID == id && significant(v) })
}

func (d *diagnosis) run(ctx context.Context) (causes []result.Cause) {
	s, fits := &stage{Instance: d.original}, d.fitBudget/2
	for round := 0; round < mostCauses && len(d.open(s)) > 0 && d.audits < mostAudits && ctx.Err() == nil; round++ {
		suggestive := filter(s.Votes(), func(vote audit.Vote) bool { return !significant(vote) && vote.P <= suggestiveP })
		r := d.rank(ctx, s, append(d.open(s), suggestive...), fits)
		best, alternative := d.choose(ctx, s, r)
		// The errors' shape is a cause in its own right, with or without a remedy.
		if best == nil || best.after == nil && len(best.options) > 0 && best.Kind != result.CauseDistribution {
			if found, among := d.fromWeakVotes(ctx, s); found != nil {
				best, alternative, r = found, nil, among
			}
		}
		if best == nil {
			break
		}
		cause := d.report(ctx, best, r)
		if alternative != nil {
			other := d.report(ctx, alternative, nil)
			cause.Alternative = &other
		}
		if before := len(causes); before > 0 && cause.Remedy != nil {
			causes[before-1].Advice = withMoreToCome(causes[before-1].Advice)
		}
		causes = addCause(causes, cause)
		if level, ok := levelBeside(best, cause); ok {
			causes = addCause(causes, level)
		}
		if fits = d.fitBudget / 4; best.after != nil {
			s = best.after
		} else {
			d.settled = append(d.settled, best.cleared...)
		}
	}
	return d.withUnexplained(causes, s)
}

// fromWeakVotes looks among the votes up to weakP for the remedy of a failure. On such evidence it takes only one
// that gains, and that leaves no finding.
func (d *diagnosis) fromWeakVotes(ctx context.Context, s *stage) (*trial, *ranking) {
	weak := filter(s.Votes(), func(v audit.Vote) bool { return !significant(v) && v.P > suggestiveP && v.P <= weakP })
	if len(weak) == 0 || !slices.ContainsFunc(d.open(s), func(v audit.Vote) bool { return v.Verdict == result.Fail }) {
		return nil, nil
	}
	r := d.rank(ctx, s, weak, d.fitBudget/4)
	for _, p := range r.proposals {
		if len(p.Rows) > 0 {
			continue
		}
		if t := d.try(ctx, s, p, r); t.after != nil && len(t.left) == 0 {
			return t, r
		}
	}
	return nil, nil
}

// addCause merges a cause with an earlier one of the same kind and variables, whose remedy did not go far enough.
func addCause(causes []result.Cause, cause result.Cause) []result.Cause {
	for i := range causes {
		earlier := &causes[i]
		if earlier.Kind != cause.Kind || !slices.Equal(sorted(earlier.Variables), sorted(cause.Variables)) ||
			len(cause.Rows) > 0 {
			continue
		}
		earlier.Explains = distinct(append(earlier.Explains, cause.Explains...))
		if cause.Remedy != nil {
			earlier.Remedy, earlier.Advice = cause.Remedy, furtherAdvice(earlier, &cause)
		}
		return causes
	}
	return append(causes, cause)
}

// choose audits the likeliest cause, and the next where that may change the answer. It returns the one to name, and
// any other that fits the same findings about as well. best is nil where no cause accounts for a vote.
func (d *diagnosis) choose(ctx context.Context, s *stage, r *ranking) (best, alternative *trial) {
	rest := r.proposals
	for len(rest) > 0 && best == nil {
		if best, rest = d.try(ctx, s, rest[0], r), rest[1:]; len(best.cleared) == 0 {
			best = nil
		}
	}
	if best == nil || len(rest) == 0 {
		return best, nil
	}
	// Outliers can pull a curve or an interaction into the fit, so they are tried wherever they gain at all.
	if at := slices.IndexFunc(rest, func(p *proposal) bool { return len(p.Rows) > 0 && p.found() }); at >= 0 &&
		best.after != nil && d.restsOnOutliers(ctx, best, rest[at]) {
		return d.try(ctx, s, rest[at], r), nil
	}
	// A level comes first only where no variable is to blame, so one that a vote names is tried whatever it gains.
	if at := slices.IndexFunc(rest, blamesVariable); at >= 0 && best.Kind == result.CauseLevel && len(best.left) > 0 {
		if named := d.try(ctx, s, rest[at], r); named.after != nil && len(named.left) == 0 {
			return named, nil
		}
	}
	return d.againstNext(ctx, s, best, rest[0], r)
}

// againstNext audits the second cause where it may replace the first, or stand beside it as an alternative.
func (d *diagnosis) againstNext(
	ctx context.Context, s *stage, best *trial, next *proposal, r *ranking,
) (named, alternative *trial) {
	lead := best.gain - next.gain
	incomplete := len(best.left) > 0 && next.gain > 0 && next.best != nil &&
		(lead < decisiveGain || best.Kind == result.CauseLevel)
	if lead > closeGain && !incomplete {
		return best, nil
	}
	second := d.try(ctx, s, next, r)
	if incomplete && second.after != nil && len(second.left) == 0 { // one cause is likelier than two
		best, second = second, best
	}
	if lead > closeGain || !second.rivals(best) ||
		len(best.Rows) > 0 && second.after != nil && d.restsOnOutliers(ctx, second, best.proposal) {
		return best, nil
	}
	return best, second
}

func blamesVariable(p *proposal) bool {
	return p.Kind == result.CauseCoefficient && p.best != nil && slices.ContainsFunc(p.votes, significant)
}

// rivals reports whether two causes account for the same fault: each for the other's strongest vote.
func (t *trial) rivals(other *trial) bool {
	covers := func(a, b *trial) bool {
		votes := strongestFirst(b.cleared)
		return len(votes) > 0 && slices.ContainsFunc(a.cleared, sameVote(votes[0]))
	}
	return covers(t, other) && covers(other, t)
}

// restsOnOutliers reports whether a remedy does nothing for the fit once some outliers are left out.
func (d *diagnosis) restsOnOutliers(ctx context.Context, t *trial, outliers *proposal) bool {
	if outliers.gain <= 0 || outliers.best == nil || t.best.shift != nil || !t.best.known() ||
		t.Kind == result.CauseDispersion || t.Kind == result.CauseZeros {
		return false
	}
	d.spendFit()
	d.spendFit()
	without, err := outliers.best.apply(ctx, t.before, nil)
	if err != nil {
		return false
	}
	without.fitBasis(ctx)
	again := *t.best
	_, err = again.measure(ctx, without)
	return err == nil && again.gain(without.rows()) < 0
}

// try applies a cause's best remedy, or its next where that cannot be audited. A remedy that does not help is dropped.
func (d *diagnosis) try(ctx context.Context, s *stage, p *proposal, r *ranking) *trial {
	open := d.open(s)
	own := func(vote audit.Vote) bool { return slices.ContainsFunc(p.votes, sameVote(vote)) }
	for _, o := range p.options {
		t := &trial{proposal: p, before: s}
		if p.best = o; !o.usable || d.audits >= mostAudits || d.audit(ctx, t, r) != nil {
			continue
		}
		lost := t.after.Model().LostChecks(s.Model())
		t.left = d.open(t.after)
		vanished := func(vote audit.Vote) bool {
			return !slices.ContainsFunc(t.left, sameVote(vote)) && !slices.Contains(lost, vote.ID)
		}
		if !slices.ContainsFunc(open, vanished) && !(o.gain(s.rows()) > p.penalty) {
			break
		}
		if t.cleared = filter(open, func(vote audit.Vote) bool { return own(vote) || vanished(vote) }); len(t.cleared) == 0 {
			t.cleared = filter(open, t.lessens)
		}
		return t
	}
	// Errors of another shape show as outliers too.
	accounted := func(vote audit.Vote) bool {
		return own(vote) || p.Kind == result.CauseDistribution && causesOf(vote)[0].Kind == result.CauseOutliers
	}
	return &trial{
		proposal: p, before: s, cleared: filter(open, accounted),
		left: filter(open, func(vote audit.Vote) bool { return !accounted(vote) }),
	}
}

// lessens reports whether a vote that stays has lost a tenth of its effect, as where it has two causes.
func (t *trial) lessens(vote audit.Vote) bool {
	at := slices.IndexFunc(t.left, sameVote(vote))
	return at >= 0 && math.Abs(t.left[at].Effect) < 0.9*math.Abs(vote.Effect)
}

func (d *diagnosis) audit(ctx context.Context, t *trial, r *ranking) (err error) {
	var fitted *audit.Instance
	if r.kept == t.best {
		fitted = r.fitted
	}
	if t.after, err = t.best.apply(ctx, t.before, fitted); err != nil {
		return err
	}
	d.reconsiderFamily(ctx, t)
	d.audits++
	defer d.advance(1)
	if t.verdict, err = t.after.Recheck(ctx, d.key, d.now); err != nil {
		return err
	}
	if t.before.FirstError() == nil {
		return t.after.FirstError()
	}
	return nil
}

// reconsiderFamily tries the other negative binomial where an earlier remedy chose one, since it chose it for a mean
// that was still wrong.
func (d *diagnosis) reconsiderFamily(ctx context.Context, t *trial) {
	chosen := plain(t.before.changes["family"])
	if !strings.HasPrefix(chosen, "negative_binomial") || t.after.familyName() != chosen || t.after.frozen() {
		return
	}
	d.spendFit()
	changes := audit.Keys{"family": otherFamilies[chosen][0]}
	other, err := t.after.Variant(ctx, changes, t.after.Data())
	if err == nil && improvementOf(t.after.Fit(), other.Fit(), nil, false).drop > 0 {
		t.otherFamily = changes["family"]
		t.after.Instance, t.after.changes = other, together(t.after.changes, changes)
	}
}

// withUnexplained adds a cause without a remedy for each finding that is still open, and that no cause lists.
func (d *diagnosis) withUnexplained(causes []result.Cause, s *stage) []result.Cause {
	for _, vote := range strongestFirst(d.open(s)) {
		name := d.findingName(vote)
		if d.foundAtFirst(vote.ID) && !slices.ContainsFunc(causes, func(cause result.Cause) bool {
			return slices.Contains(cause.Explains, name)
		}) {
			causes = addCause(causes, d.unexplained(vote))
		}
	}
	return causes
}

func (d *diagnosis) findingName(vote audit.Vote) string { return d.original.Name() + "/" + vote.ID }
