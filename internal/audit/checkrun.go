package audit

import (
	"context"
	"errors"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// checkRun is one check on one instance of a model.
type checkRun struct {
	instance *Instance
	check    *Check
	segments int

	finding *check.Finding // nil where err is set
	err     error
	votes   []result.Vote // the finding's, adjusted and decided
}

func (t *checkRun) name() string { return checkName(t.instance.name, t.check) }

func (t *checkRun) run(ctx context.Context, key random.Key) {
	s := t.instance
	if s.err != nil {
		t.finding = check.Skip("The model could not be fitted.")
		return
	}
	pass := &check.Pass{
		Model: s.name, Fit: s.fit, Key: key.Named(t.name()), ModelKey: key.Named(s.name), Alpha: s.audit.Alpha,
		Segments: t.segments, Listed: t.check.listed(), WantRows: s.audit.WantRows, VotesOnly: s.audit.VotesOnly,
		Audit: s,
	}
	ctx = progress.WithTask(ctx, t.name())
	defer progress.Start(ctx, 1)(1) // names the check in a log, even if it reports no steps
	err := guard.Run(func() (err error) {
		if t.finding, err = t.check.analysis.Run(ctx, pass); err != nil {
			return err
		}
		return checkVotes(t.finding.Votes)
	})
	if unavailable, ok := errors.AsType[model.Unavailable](err); ok {
		t.finding = check.Skip("%s", unavailable)
	} else if err != nil {
		t.finding, t.err = nil, err
	}
}

// checkVotes refuses a vote without a valid p-value, which would otherwise count as a pass.
func checkVotes(votes []check.Vote) error {
	for _, vote := range votes {
		if valid := vote.P >= 0 && vote.P <= 1; !valid {
			return errors.New("the test " + vote.Name + " gave no p-value")
		}
	}
	return nil
}
