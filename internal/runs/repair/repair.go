// Package repair applies a diagnosis's remedies to the text of a spec. Every step is judged by running the changed
// text, so the verdict that it reports is the one that the written file gets.
package repair

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"math"
	"os"
	"slices"
	"time"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

// mostSteps bounds the remedies that are tried on one model.
const mostSteps = 8

// Outcome is a repaired spec.
type Outcome struct {
	File          []byte // to write
	Before, After string // the two specs' texts, with \n at the ends of lines
	Steps         []Step
	Result        *result.Result // of the new spec
}

// Step is one cause that was acted on.
type Step struct {
	Model   string
	Cause   result.Cause
	Verdict result.Verdict // the model's, afterwards
	Refusal string         // why its remedy was not applied
}

// Applied reports whether the step changed a model.
func (s Step) Applied() bool { return s.Cause.Remedy != nil && s.Refusal == "" }

// change is all that is done to one model.
type change struct {
	model    string
	keys     map[string]json.RawMessage
	causes   []string // in words, each once
	outliers []string
}

type repairer struct {
	path     string
	original *outline.Spec
	params   map[string]string
	options  engine.Options
	changes  []change
	steps    []Step
}

// Spec repairs the spec at path, for a copy that will stand at out. It writes nothing.
func Spec(
	ctx context.Context, path, out string, params map[string]string, listener progress.Listener,
) (*Outcome, error) {
	loaded, err := spec.Load(path, spec.Options{Params: params})
	if loaded == nil {
		return nil, err
	}
	r := &repairer{
		path: path, original: outline.Open(loaded), params: params,
		options: engine.Options{Progress: listener, Diagnose: true, Now: time.Now()},
	}
	final, err := engine.Run(ctx, loaded, r.options)
	if err != nil {
		return nil, err
	}
	first, last := final, ""
	for _, name := range r.original.Models.Names() {
		if err := r.repair(ctx, name, first); err != nil {
			return nil, err
		}
	}
	if last, err = r.text(r.changes); err == nil && slices.ContainsFunc(r.steps, Step.Applied) {
		final, err = r.run(ctx, last, nil)
	}
	if err == nil {
		last, err = relocated(last, r.original, out)
	}
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{Before: withNewlines(r.original.Text), After: last, Steps: r.steps, Result: final}
	if outcome.File, err = os.ReadFile(path); outcome.After != outcome.Before {
		outcome.File = likeFile(last, outcome.File, r.original.Text)
	}
	return outcome, err
}

func (r *repairer) run(ctx context.Context, text string, only []string) (*result.Result, error) {
	parsed, err := spec.Parse(r.path, []byte(text), spec.Options{Params: r.params})
	if parsed == nil {
		return nil, err
	}
	options := r.options
	options.Only = only
	return engine.Run(ctx, parsed, options)
}

// repair takes steps on one model. It starts only on a failure, and goes on from a warning only for a sure pass.
func (r *repairer) repair(ctx context.Context, name string, audited *result.Result) error {
	now, done := standingOf(audited, name), change{model: name, keys: map[string]json.RawMessage{}}
	tried := map[string]bool{}
	var left []identity // the models that earlier steps replaced
	for range mostSteps {
		at := slices.IndexFunc(now.causes, func(cause result.Cause) bool {
			return cause.Remedy != nil && !tried[cause.Remedy.YAML] &&
				(now.fails || len(done.keys) > 0 && cause.Remedy.Verdict == result.Pass)
		})
		if at < 0 {
			break
		}
		cause := now.causes[at]
		tried[cause.Remedy.YAML] = true
		next := change{model: name, keys: maps.Clone(done.keys), causes: slices.Clone(done.causes)}
		maps.Copy(next.keys, cause.Remedy.Keys)
		if phrase := content.CausePhrase(cause.Kind, cause.Variables); !slices.Contains(next.causes, phrase) {
			next.causes = append(next.causes, phrase)
		}
		after, refusal := r.try(ctx, next, cause, now, at == 0)
		if refusal == "" && slices.Contains(left, after.identity) {
			refusal = "it would undo an earlier step"
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if r.steps = append(r.steps, Step{name, cause, after.verdict, refusal}); refusal == "" {
			if after.identity != now.identity {
				left = append(left, now.identity)
			}
			now, done = after, next
		}
	}
	for _, cause := range now.causes {
		if len(cause.Rows) > 0 && (now.fails || len(done.keys) > 0) {
			done.outliers = append(done.outliers, cause.Rows...)
			r.steps = append(r.steps, Step{Model: name, Cause: cause, Verdict: now.verdict})
		}
	}
	r.changes = append(r.changes, done)
	return nil
}

// try audits a model with one more remedy, and says why that is refused, if it is. first says that no other cause
// comes before it, so that its gain was measured on the model as it stands.
func (r *repairer) try(
	ctx context.Context, next change, cause result.Cause, now standing, first bool,
) (after standing, refusal string) {
	if lost := cause.Remedy.Unchecked; len(lost) > 0 {
		return after, content.List(lost) + " could not check the changed model"
	}
	text, err := r.text(append(slices.Clone(r.changes), next))
	if err != nil {
		return after, err.Error()
	}
	audited, err := r.run(ctx, text, []string{next.model})
	if err != nil {
		var problems source.Problems
		problems.Add(source.Pos{}, err)
		return after, "the spec would be wrong (" + problems[0].Message + ")"
	}
	switch after = standingOf(audited, next.model); {
	case after.errors > now.errors:
		return after, "the changed model could not be audited in full"
	case after.brokenRules > now.brokenRules:
		return after, "the changed model would break a rule"
	case after.rows != now.rows:
		return after, "it would lose rows"
	case !after.better(now) && (!first || after.segments > 1 || !(cause.Gain > 0) || !now.fails):
		return after, "the model's audit would be no better"
	}
	return after, ""
}

// identity tells apart the models that a repair passes through. A change of any key shows in the votes' p-values.
type identity struct {
	formula string
	sumOfP  float64
}

// standing is how one model of the spec fares, over all its segments.
type standing struct {
	identity
	verdict result.Verdict
	fails   bool
	causes  []result.Cause // those of failing segments first, and alternatives last

	segments, errors, brokenRules, failures, significant int
	rows, leastP                                         float64
}

func standingOf(r *result.Result, name string) standing {
	s := standing{verdict: result.Info, leastP: 1}
	models := slices.DeleteFunc(slices.Clone(r.Models), func(m result.Model) bool {
		return outline.NameInSpec(&m) != name
	})
	slices.SortStableFunc(models, func(a, b result.Model) int { return b.Verdict.Compare(a.Verdict) })
	own := map[string]bool{}
	for _, m := range models {
		if own[m.Name], s.causes = true, append(s.causes, m.Diagnosis...); m.Status == result.StatusFailed {
			s.errors++
		}
		if rows := float64(m.Values["n"]); !math.IsNaN(rows) {
			s.rows += rows
		}
	}
	for _, cause := range s.causes {
		if cause.Alternative != nil && cause.Alternative.Remedy != nil {
			s.causes = append(s.causes, *cause.Alternative)
		}
	}
	if s.segments = len(models); len(models) > 0 {
		s.verdict, s.formula = models[0].Verdict, models[0].Formula
	}
	for _, c := range r.Checks {
		if !own[c.Model] {
			continue
		}
		if s.fails = s.fails || c.Verdict == result.Fail; c.Verdict == result.Error {
			s.errors++
		}
		if c.Check == "rule" && c.Verdict == result.Fail {
			s.brokenRules++
		}
		for _, vote := range c.Votes {
			s.sumOfP += float64(vote.P)
			if s.leastP = min(s.leastP, float64(vote.P)); vote.Verdict != result.Pass {
				s.significant++
			}
			if vote.Verdict == result.Fail {
				s.failures++
			}
		}
	}
	return s
}

// better compares the verdicts, then the failed votes, the significant ones, and the smallest p-value.
func (s standing) better(other standing) bool {
	return cmp.Or(max(s.verdict.Compare(result.Pass), 0)-max(other.verdict.Compare(result.Pass), 0),
		s.failures-other.failures, s.significant-other.significant, cmp.Compare(other.leastP, s.leastP)) < 0
}
