package runs

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// AuditShard audits one shard's part of the specs, and writes a record of it for Merge. It also
// returns the number of specs in all shards together.
func (r *Runner) AuditShard(
	ctx context.Context, set *Set, part shard.Shard, listener progress.Listener,
) (outcomes []*Outcome, total int, err error) {
	specs := r.withoutStudies(set.Specs)
	record := shard.Record{Dir: r.OutDir, Shard: part, Work: r.work(specs)}
	if err := record.Write(); err != nil {
		return nil, 0, err
	}
	var own []Spec
	for i, file := range specs {
		if part.Has(i) {
			own, record.Entries = append(own, file), append(record.Entries, shard.Entry{Position: i, Name: file.name})
		}
	}
	outcomes = r.auditAll(ctx, own, listener)
	for i, o := range outcomes {
		o.record(&record.Entries[i], r.OutDir)
	}
	record.Finished = true
	return outcomes, len(specs), record.Write()
}

// work identifies a run by the contents of its specs and data. Their paths may differ between machines.
func (r *Runner) work(specs []Spec) shard.Work {
	var texts, data []string
	digests := map[string]string{}
	for _, file := range specs {
		if file.spec == nil {
			texts = append(texts, file.name, shard.DigestFile(file.Path))
			continue
		}
		opened := outline.Open(file.spec)
		texts = append(texts, file.name, shard.Digest(opened.SHA256, fmt.Sprintf("%q", opened.Values)))
		var own []string
		for _, path := range file.Inputs() {
			if _, known := digests[path]; !known {
				digests[path] = shard.DigestFile(path)
			}
			own = append(own, digests[path])
		}
		slices.Sort(own)
		data = append(data, shard.Digest(own...))
	}
	return shard.Work{Version: r.Version, Specs: shard.Digest(texts...), Data: shard.Digest(data...), Flags: shard.Flags{
		Only: slices.Concat(r.Only), Rows: r.Rows, FailOn: r.FailOn, Formats: slices.Sorted(slices.Values(r.Formats)),
		Logo: r.Look.Logo, Style: r.Look.Style, Templates: r.Look.Dir,
	}}
}

func (o *Outcome) record(entry *shard.Entry, outDir string) {
	if o.Err != nil {
		entry.Error, entry.Placed = o.Err.Error(), source.IsProblem(o.Err)
		entry.Internal = errors.Is(o.Err, guard.ErrInternal)
		return
	}
	entry.Files, entry.Warnings = map[string]string{}, o.Warnings
	for _, name := range append(o.rowFiles, ResultsFile) {
		entry.Files[name] = shard.DigestFile(filepath.Join(outDir, o.Name, name))
	}
}

// recordedError is an error read back from a shard's record. It has the original's text and exit code.
type recordedError struct{ shard.Entry }

func (e recordedError) Error() string { return e.Entry.Error }

func (e recordedError) Unwrap() error {
	switch {
	case e.Internal:
		return guard.ErrInternal
	case e.Placed:
		return source.Problem{Message: e.Entry.Error}
	}
	return nil
}
