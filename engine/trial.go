package engine

import (
	"context"
	"errors"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// trial is one check on one subject.
type trial struct {
	subject  *subject
	plan     *checkPlan
	segments int

	finding *check.Finding // nil where err is set
	err     error
}

func (t *trial) name() string { return checkName(t.subject.name, t.plan) }

func (t *trial) run(ctx context.Context, key random.Key) {
	s := t.subject
	if s.err != nil {
		t.finding = check.Skip("The model could not be fitted.")
		return
	}
	pass := &check.Pass{
		Model: s.name, Fit: s.fit, Key: key.Named(t.name()), Alpha: s.audit.spec.Alpha,
		Segments: t.segments, WantRows: s.audit.wantRows, VotesOnly: s.audit.votesOnly, Audit: s,
	}
	err := guard.Run(func() (err error) {
		if t.finding, err = t.plan.analysis.Run(progress.WithTask(ctx, t.name()), pass); err != nil {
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

// checkVotes keeps a test that has no p-value from counting as a pass.
func checkVotes(votes []check.Vote) error {
	for _, vote := range votes {
		if valid := vote.P >= 0 && vote.P <= 1; !valid {
			return errors.New("the test " + vote.Name + " gave no p-value")
		}
	}
	return nil
}
