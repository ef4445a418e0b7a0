package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
)

// shardFlag is the value of --shard.
type shardFlag struct{ shard.Shard }

func (f *shardFlag) given() bool { return f.Count > 0 }

func (f *shardFlag) Type() string { return "shard" }

func (f *shardFlag) Set(text string) (err error) {
	f.Shard, err = shard.Parse(text)
	return err
}

func (f *shardFlag) String() string {
	if !f.given() {
		return ""
	}
	return f.Shard.String()
}

// runShard audits a shard's part of the specs, and leaves a record of it in place of the index.
func (r *runner) runShard(ctx context.Context, set *specSet) error {
	if !set.many {
		return errors.New(
			`--shard divides several specs, or a folder of them; for the replicates of one, use "gofreport study"`)
	}
	specs := r.withoutStudies(set.specs)
	record := shard.Record{Dir: r.outDir, Shard: r.shard.Shard, Work: r.work(specs)}
	if err := record.Write(); err != nil {
		return err
	}
	var own []specFile
	for i, file := range specs {
		if r.shard.Has(i) {
			own, record.Entries = append(own, file), append(record.Entries, shard.Entry{Position: i, Name: file.name})
		}
	}
	outcomes := r.auditAll(ctx, own)
	for i, o := range outcomes {
		o.record(&record.Entries[i], r.outDir)
	}
	record.Finished = true
	if err := record.Write(); err != nil {
		return err
	}
	overall := r.printTroubles(outcomes)
	r.printOutcomes(outcomes)
	r.printShardDone(fmt.Sprintf("%d of %s", len(own), content.Plural(len(specs), "spec")))
	return overall.err()
}

func (r *runner) printShardDone(part string) {
	r.printf("Shard %s is done: %s, in %s. \"gofreport merge\" joins the shards.\n", r.shard.Shard, part,
		printable(r.outDir))
}

// work identifies a run of a set. It leaves out where the specs and data are, which may differ between machines.
func (r *runner) work(specs []specFile) shard.Work {
	var texts, data []string
	digests := map[string]string{}
	for _, file := range specs {
		if texts = append(texts, file.name, file.digest()); file.spec == nil {
			continue
		}
		var own []string
		for _, path := range engine.Inputs(file.spec) {
			if _, known := digests[path]; !known {
				digests[path] = shard.DigestFile(path)
			}
			own = append(own, digests[path])
		}
		slices.Sort(own)
		data = append(data, shard.Digest(own...))
	}
	return shard.Work{Version: currentVersion(), Specs: shard.Digest(texts...), Data: shard.Digest(data...),
		Flags: shard.Flags{
			Only: slices.Concat(r.only), Rows: r.rows, FailOn: r.failOn, Formats: slices.Sorted(slices.Values(r.formats)),
			Logo: r.look.Logo, Style: r.look.Style, Templates: r.look.Dir,
		}}
}

func (f specFile) digest() string {
	if f.spec == nil {
		return shard.DigestFile(f.path)
	}
	opened := outline.Open(f.spec)
	return shard.Digest(opened.SHA256, fmt.Sprintf("%q", opened.Values))
}

func (o *outcome) record(entry *shard.Entry, outDir string) {
	if o.err != nil {
		entry.Error, entry.Placed, entry.Internal = o.err.Error(), source.IsProblem(o.err),
			errors.Is(o.err, guard.ErrInternal)
		return
	}
	entry.Files = map[string]string{}
	for _, name := range append(o.rowFiles, resultsFile) {
		entry.Files[name] = shard.DigestFile(filepath.Join(outDir, o.name, name))
	}
	for _, warning := range o.warnings {
		entry.Warnings = append(entry.Warnings, warning.Error())
	}
}

// recordedError stands for the error that a shard met, with the same text and status.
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
