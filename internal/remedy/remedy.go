// Package remedy names the causes of a model's significant votes. Checks propose causes, each with edits to the
// model's keys. The edits are fitted and ranked by an extended BIC (Chen and Chen 2008). The best is audited with the
// same checks, and the findings that vanish are its symptoms. Those that stay get the next cause.
package remedy

import (
	"context"
	"slices"
	"time"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// The budget of one model's diagnosis. It counts work and not time, so that results can be reproduced.
const (
	mostCauses = 3
	mostAudits = 4
	// The first cause may take half of the fits, and each later one a quarter.
	mostFits      = 48
	mostFitsLarge = 16
	largeRows     = 50_000
)

// Diagnose gives each model of an audit's result that has a significant vote its diagnosis, and points the advice of
// its findings to their causes. Its only error is that ctx ended.
func Diagnose(ctx context.Context, a *audit.Audit, r *result.Result, key random.Key, now time.Time) error {
	instances := a.Instances()
	err := parallel.Each(ctx, len(instances), func(i int) error {
		s, m := instances[i], &r.Models[i]
		if !slices.ContainsFunc(s.Votes(), significant) {
			return nil
		}
		d := &diagnosis{original: s, key: key, now: now, alpha: a.Alpha, fitBudget: mostFits}
		if s.Fit().Frame().Len > largeRows {
			d.fitBudget = mostFitsLarge
		}
		steps := d.fitBudget + mostAudits
		d.advance = progress.Start(progress.WithTask(ctx, "diagnosing "+m.Name), steps)
		defer func() { d.advance(steps - min(d.fits, d.fitBudget) - d.audits) }()
		if err := guard.Run(func() error {
			m.Diagnosis = d.run(progress.WithListener(ctx, nil))
			return nil
		}); err != nil {
			m.Warnings = append(m.Warnings, notDiagnosed(err))
		}
		return nil
	})
	redirectAdvice(r)
	return err
}

func significant(vote audit.Vote) bool { return vote.Verdict != result.Pass }

// redirectAdvice replaces the advice of each finding that a cause explains, which knew nothing of the other findings.
func redirectAdvice(r *result.Result) {
	causes, frozen := map[string]*result.Cause{}, map[string]bool{}
	for _, m := range r.Models {
		frozen[m.Name] = m.Frozen
		for i := range slices.Backward(m.Diagnosis) {
			for _, name := range m.Diagnosis[i].Explains {
				causes[name] = &m.Diagnosis[i]
			}
		}
	}
	for i := range r.Checks {
		// Without a remedy, a cause that explains one finding has taken that finding's advice.
		if c, cause := &r.Checks[i], causes[r.Checks[i].Name]; cause != nil &&
			(cause.Remedy != nil || len(cause.Rows) > 0 || cause.Explains[0] != c.Name) {
			own := c.Advice
			// A correction of the level or slope agrees with that cause, and serves a reader who cannot change the model.
			if c.Advice = symptomAdvice(cause); frozen[c.Model] && c.Check == "calibration" &&
				(cause.Kind == result.CauseLevel || cause.Kind == result.CauseSlope) {
				c.Advice += " " + own
			}
		}
	}
}
