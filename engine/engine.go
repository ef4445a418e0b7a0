// Package engine runs a spec: it loads the data, fits the models, runs the checks side by side and
// gives the verdicts. GOMAXPROCS limits its threads and never changes a result.
package engine

import (
	"context"
	"time"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/remedy"
	"github.com/gofreport/gofreport/internal/specfile/source"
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
	// Diagnose names the causes of the findings even where the spec says "diagnose: false".
	Diagnose bool
}

// Rows are the figures that a model's checks computed for each row that it used.
type Rows struct {
	IDs    []string    // by row
	Names  []string    // by figure
	Values [][]float64 // by figure, then by row; NaN where there is none
}

// Validate checks the spec, its data and its formulas without fitting anything. The error lists
// every mistake found, each as "file:line:column: message".
func Validate(ctx context.Context, s *spec.Spec) error {
	_, err := prepare(ctx, s, Options{})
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
	ready, err := prepare(ctx, s, options)
	if err != nil {
		return nil, err
	}
	document := ready.plan.Spec
	if len(document.Data) == 0 {
		return nil, source.Problems{
			source.Errorf(document.Study.Pos(), `the spec has no "data" to audit; "gofreport study" runs its scenarios`),
		}
	}
	key := random.Seed(document.Seed)
	if err := ready.audit.Run(ctx, key); err != nil {
		return nil, err
	}
	r := ready.plan.Report(ready.audit, ready.data, options.Now)
	r.Spec.Only = options.Only
	if document.Diagnose || options.Diagnose {
		if err := remedy.Diagnose(ctx, ready.audit, r, key, options.Now); err != nil {
			return nil, err
		}
	}
	if options.Rows != nil {
		send := func(model string, rows audit.Rows) error { return options.Rows(model, Rows(rows)) }
		if err := ready.audit.SendRows(send); err != nil {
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
