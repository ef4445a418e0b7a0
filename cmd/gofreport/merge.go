package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/study"
)

func newMergeCommand(c *console) *cobra.Command {
	r := newRunner(c)
	var failOn string
	cmd := &cobra.Command{
		Use:   "merge DIR...",
		Short: "Join the shards of a study, or of a set of specs",
		Long: `Merge gives the results, the pages and the exit code that a single run would. It needs neither the specs
nor the data. Shards may share a folder or have one each, and the output may be one of them.

It refuses shards that are missing, unfinished, repeated, or from another spec, data or version. The exit
code is then 2, and nothing is written.`,
		Example:           "  gofreport merge power -o power\n  gofreport merge part1 part2 part3 -o out",
		Args:              takes(1, math.MaxInt, "the folders that the shards wrote"),
		RunE:              func(_ *cobra.Command, dirs []string) error { return r.merge(dirs, failOn) },
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&r.outDir, "out", "o", "out", "write into `DIR`")
	flags.StringVar(&failOn, "fail-on", "", "for a set of specs, exit 1 from this `VERDICT` on (default: as the shards)")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print only errors")
	r.reportFlags.register(cmd)
	completeWith(cmd, "fail-on", failLines)
	return cmd
}

func (r *runner) merge(dirs []string, failOn string) error {
	r.failOn = cmp.Or(failOn, r.failOn)
	if _, err := r.prepare(); err != nil {
		return err
	}
	ofStudy, err := holdStudy(dirs)
	if err != nil {
		return err
	}
	if ofStudy {
		summary, err := study.Merge(dirs)
		if err != nil {
			return refusal(err)
		}
		if err := checkVersion(summary.Run.Version); err != nil {
			return err
		}
		return r.finishStudy(summary)
	}
	records, err := shard.Gather(dirs)
	if err != nil {
		return refusal(err)
	}
	work := records[0].Work
	r.failOn = cmp.Or(failOn, work.Flags.FailOn)
	r.look.Logo, r.look.Style, r.look.Dir = cmp.Or(r.look.Logo, work.Flags.Logo), cmp.Or(r.look.Style, work.Flags.Style),
		cmp.Or(r.look.Dir, work.Flags.Templates)
	r.formats = append(r.formats, work.Flags.Formats...)
	if err := errors.Join(checkVersion(work.Version), r.check()); err != nil {
		return err
	}
	return r.mergeSpecs(records)
}

func refusal(reasons error) error { return fmt.Errorf("nothing is merged:\n%w", reasons) }

// checkVersion refuses to sum up another version's shards, as the result would be neither version's.
func checkVersion(ofShards string) error {
	if ofShards != currentVersion() {
		return refusal(fmt.Errorf("the shards are from another version, %s, and this is %s", ofShards, currentVersion()))
	}
	return nil
}

// holdStudy tells the shards of a study from those of a set of specs.
func holdStudy(dirs []string) (bool, error) {
	var ofStudy, ofSpecs string
	for _, dir := range dirs {
		if info, err := os.Stat(dir); err != nil {
			return false, fmt.Errorf("cannot read %s: %w", dir, pathCause(err))
		} else if !info.IsDir() {
			return false, fmt.Errorf("%s is a file, and merge takes the folders that the shards wrote", dir)
		}
		journals, errJournals := study.Journals.In(dir)
		records, errRecords := shard.Records.In(dir)
		if err := errors.Join(errJournals, errRecords); err != nil {
			return false, err
		}
		if len(journals)+len(records) == 0 {
			return false, refusal(fmt.Errorf("%s holds no shard", dir))
		}
		if len(journals) > 0 {
			ofStudy = dir
		}
		if len(records) > 0 {
			ofSpecs = dir
		}
	}
	if ofStudy != "" && ofSpecs != "" {
		return false, refusal(fmt.Errorf("%s holds shards of a study, and %s shards of a set of specs", ofStudy, ofSpecs))
	}
	return ofStudy != "", nil
}

func (r *runner) mergeSpecs(records []*shard.Record) error {
	var batch atomicfile.Batch
	defer batch.Abort()
	byPosition := map[int]*outcome{}
	for _, record := range records {
		for _, entry := range record.Entries {
			o, err := r.stageEntry(&batch, record.Dir, entry)
			if err != nil {
				return err
			}
			byPosition[entry.Position] = o
		}
	}
	if err := batch.Commit(); err != nil {
		return err
	}
	var outcomes []*outcome
	for _, position := range slices.Sorted(maps.Keys(byPosition)) {
		outcomes = append(outcomes, byPosition[position])
	}
	return r.finishMany(outcomes)
}

// stageEntry copies one spec's results to the output, and draws its pages there.
func (r *runner) stageEntry(batch *atomicfile.Batch, dir string, entry shard.Entry) (o *outcome, err error) {
	o = &outcome{name: entry.Name}
	if entry.Error != "" {
		o.err = recordedError{entry}
		return o, nil
	}
	for _, warning := range entry.Warnings {
		o.warnings = append(o.warnings, errors.New(warning))
	}
	from, to := filepath.Join(dir, entry.Name), filepath.Join(r.outDir, entry.Name)
	if o.result, _, err = readResult(from); err != nil {
		return nil, err
	}
	for name, digest := range entry.Files {
		switch source, target := filepath.Join(from, name), filepath.Join(to, name); {
		case digest == "":
			batch.Remove(target)
		case !sameFile(source, target):
			err = errors.Join(err, batch.Stage(target, func(w io.Writer) error { return copyFile(w, source) }))
		}
	}
	return o, errors.Join(err, r.stagePages(batch, filepath.Join(to, reportFile), o.result))
}

func copyFile(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(w, file)
	return errors.Join(err, file.Close())
}
