// Package history keeps the results of every run in a folder, one JSON file a run.
//
// There is no index and no lock. A run's file has a name of its own and appears whole, by a rename,
// so neither a kill nor a second run at the same moment can damage the folder.
package history

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

const (
	mostRuns   = 365                    // read back; older ones stay in the folder
	timeLayout = "20060102T150405.000Z" // sorts as text in the order of time
)

var runName = regexp.MustCompile(`^\d{8}T\d{6}\.\d{3}Z-\w+\.json$`)

// Stage adds a run's file to a batch. The run's own view of the history is left out, as each file
// would otherwise repeat all before it.
func Stage(batch *atomicfile.Batch, dir string, r *result.Result) error {
	stored := *r
	stored.Run.History, stored.Run.Streaks = nil, nil
	name := r.Run.Started.UTC().Format(timeLayout) + "-" + strings.ToLower(rand.Text()[:10]) + ".json"
	return batch.Stage(filepath.Join(dir, name), stored.Write)
}

// Load returns the latest runs, oldest first and without their charts. A file that cannot be read
// is left out and named in damaged. A folder that does not exist yet is an empty history.
func Load(ctx context.Context, dir string) (runs []*result.Result, damaged []error, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, fmt.Errorf("cannot read the history: %w", err)
	}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !runName.MatchString(e.Name()) })
	entries = entries[max(0, len(entries)-mostRuns):]
	runs, damaged = make([]*result.Result, len(entries)), make([]error, len(entries))
	err = parallel.Each(ctx, len(entries), func(i int) error {
		path := filepath.Join(dir, entries[i].Name())
		if runs[i], damaged[i] = read(path); damaged[i] != nil {
			damaged[i] = fmt.Errorf("%s is left out of the history: %w", path, damaged[i])
		}
		return nil
	})
	runs = slices.DeleteFunc(runs, func(r *result.Result) bool { return r == nil })
	return runs, slices.DeleteFunc(damaged, func(e error) bool { return e == nil }), err
}

// Merge adds the runs of one spec file from another folder to a history, oldest first.
func Merge(runs, others []*result.Result, file string) []*result.Result {
	for _, r := range others {
		if r.Spec.File == file {
			runs = append(runs, r)
		}
	}
	slices.SortStableFunc(runs, func(a, b *result.Result) int { return a.Run.Started.Compare(b.Run.Started) })
	return runs[max(0, len(runs)-mostRuns):]
}

// withoutCharts decodes a result but skips its charts. They are most of a file, and no history shows them.
type withoutCharts struct {
	result.Result
	Models []struct {
		result.Model
		Charts skipped `json:"charts"`
	} `json:"models"`
	Checks []struct {
		result.Check
		Charts skipped `json:"charts"`
	} `json:"checks"`
	Sections skipped `json:"sections"`
}

type skipped struct{}

func (*skipped) UnmarshalJSON([]byte) error { return nil }

func read(path string) (*result.Result, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var stored withoutCharts
	if err := json.Unmarshal(data, &stored); err != nil {
		return nil, err
	}
	if stored.Format < 1 || stored.Format > result.Format {
		return nil, fmt.Errorf("it has format %d, and this release reads 1 to %d", stored.Format, result.Format)
	}
	r := stored.Result
	for _, m := range stored.Models {
		r.Models = append(r.Models, m.Model)
	}
	for _, c := range stored.Checks {
		r.Checks = append(r.Checks, c.Check)
	}
	return &r, nil
}
