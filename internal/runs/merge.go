package runs

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/result"
)

// Merge joins the shards in some folders, and writes the files that a single run would. It returns the
// summary of a study, or else the outcomes of a set of specs. Empty settings are taken from the shards.
func (r *Runner) Merge(dirs []string) (summary *result.Result, outcomes []*Outcome, err error) {
	ofStudy, err := holdStudyShards(dirs)
	if err != nil {
		return nil, nil, err
	}
	if !ofStudy {
		outcomes, err = r.mergeSpecs(dirs)
		return nil, outcomes, err
	}
	if summary, err = study.Merge(dirs); err != nil {
		return nil, nil, refusal(err)
	}
	if err := r.checkVersion(summary.Run.Version); err != nil {
		return nil, nil, err
	}
	return summary, nil, r.commit(new(atomicfile.Batch), "", summary)
}

func refusal(reasons error) error { return fmt.Errorf("nothing is merged:\n%w", reasons) }

// checkVersion refuses another version's shards, because the result would mix two versions.
func (r *Runner) checkVersion(ofShards string) error {
	if ofShards != r.Version {
		return refusal(fmt.Errorf("the shards are from another version, %s, and this is %s", ofShards, r.Version))
	}
	return nil
}

// holdStudyShards reports whether the folders hold the shards of a study, rather than of a set of specs.
func holdStudyShards(dirs []string) (bool, error) {
	var ofStudy, ofSpecs string
	for _, dir := range dirs {
		if info, err := os.Stat(dir); err != nil {
			return false, readError(dir, err)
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

func (r *Runner) mergeSpecs(dirs []string) (outcomes []*Outcome, err error) {
	records, err := shard.Gather(dirs)
	if err != nil {
		return nil, refusal(err)
	}
	flags, look := records[0].Work.Flags, &r.Look
	r.FailOn, r.Formats = cmp.Or(r.FailOn, flags.FailOn), append(r.Formats, flags.Formats...)
	look.Logo, look.Style = cmp.Or(look.Logo, flags.Logo), cmp.Or(look.Style, flags.Style)
	look.Dir = cmp.Or(look.Dir, flags.Templates)
	if err := errors.Join(r.checkVersion(records[0].Work.Version), r.Check()); err != nil {
		return nil, err
	}
	var batch atomicfile.Batch
	defer batch.Abort()
	byPosition := map[int]*Outcome{}
	for _, record := range records {
		for _, entry := range record.Entries {
			if byPosition[entry.Position], err = r.stageEntry(&batch, record.Dir, entry); err != nil {
				return nil, err
			}
		}
	}
	for _, position := range slices.Sorted(maps.Keys(byPosition)) {
		outcomes = append(outcomes, byPosition[position])
	}
	return outcomes, batch.Commit()
}

// stageEntry copies one spec's results to the output folder, and draws its pages there.
func (r *Runner) stageEntry(batch *atomicfile.Batch, dir string, entry shard.Entry) (o *Outcome, err error) {
	if entry.Error != "" {
		return &Outcome{Name: entry.Name, Err: recordedError{entry}}, nil
	}
	o = &Outcome{Name: entry.Name, Warnings: entry.Warnings}
	from, to := filepath.Join(dir, entry.Name), filepath.Join(r.OutDir, entry.Name)
	if o.Result, _, err = ReadResult(from); err != nil {
		return nil, err
	}
	for _, warning := range r.leftovers(to, slices.Collect(maps.Keys(entry.Files))) {
		if !SameFile(from, to) { // else the shard has said so
			o.Warnings = append(o.Warnings, warning)
		}
	}
	for name, digest := range entry.Files {
		switch source, target := filepath.Join(from, name), filepath.Join(to, name); {
		case digest == "":
			batch.Remove(target)
		case !SameFile(source, target):
			err = errors.Join(err, batch.Stage(target, func(w io.Writer) error { return copyFile(w, source) }))
		}
	}
	return o, errors.Join(err, r.stagePages(batch, filepath.Join(to, ReportFile), entry.Name, o.Result))
}

func copyFile(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(w, file)
	return errors.Join(err, file.Close())
}
