// Package engine runs a spec: it loads the data, fits the models, runs the checks side by side and
// gives the verdicts. GOMAXPROCS limits its threads and never changes a result.
package engine

import (
	"context"
	"time"

	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

// Options adjust a run. The zero value runs the whole spec.
type Options struct {
	// Only picks a part of the spec, by the names of models, of checks, or of both as MODEL/ID.
	Only []string
	// Rows, where set, receives each fitted model's per-row figures once all checks are done.
	Rows func(model string, rows Rows) error
	// Progress, where set, is told how far each long task is. It is called from many threads.
	Progress func(task string, done, total int)
	// Version is recorded in the result.
	Version string
	// Now is the run's start, which decides whether an accepted finding has expired. Zero means the clock's.
	Now time.Time
}

// Validate checks the spec, its data and its formulas without fitting anything. The error lists
// every mistake found, each as "file:line:column: message".
func Validate(ctx context.Context, s *spec.Spec) error {
	_, err := prepare(ctx, outline.Open(s), nil)
	return err
}

// Run audits a spec. An error means that the spec or its data is wrong, or that ctx ended. A model
// or check that cannot be computed is no error: the result says so.
func Run(ctx context.Context, s *spec.Spec, options Options) (*result.Result, error) {
	clock := time.Now()
	if options.Now.IsZero() {
		options.Now = clock
	}
	ctx = progress.WithListener(ctx, options.Progress)
	a, err := prepare(ctx, outline.Open(s), options.Only)
	if err != nil {
		return nil, err
	}
	if err := a.requireData(); err != nil {
		return nil, err
	}
	a.wantRows = options.Rows != nil
	if err := a.run(ctx, random.Seed(a.spec.Seed)); err != nil {
		return nil, err
	}
	r := a.result(options.Now)
	r.Spec.Only = options.Only
	if a.wantRows {
		if err := a.sendRows(options.Rows); err != nil {
			return nil, err
		}
	}
	r.Run = stamp(options, clock)
	return r, nil
}

func stamp(options Options, clock time.Time) result.Run {
	return result.Run{
		Started: options.Now.UTC().Truncate(time.Millisecond),
		Seconds: time.Since(clock).Round(time.Millisecond).Seconds(),
		Version: options.Version,
	}
}
