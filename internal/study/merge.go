package study

import (
	"errors"
	"fmt"
	"maps"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/result"
)

// Finished reports whether a folder holds every replicate of the plan's shard.
func Finished(dir string, plan *Plan) bool {
	j, err := readJournal(Journals.Path(dir, plan.Shard))
	return err == nil && j.plan.differs(plan) == "" && j.plan.Replicates == plan.Replicates && len(j.Pending()) == 0
}

// Merge summarizes the shards in some folders, as one run would. It refuses shards that are missing,
// unfinished, repeated or of another study. The result's seconds are the sum of the replicates'.
func Merge(dirs []string) (*result.Result, error) {
	var files []shard.File
	for _, dir := range dirs {
		found, err := Journals.In(dir)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s holds no shard of a study", dir)
		}
		files = append(files, found...)
	}
	var whole *Journal
	var problems []error
	var roll shard.Checklist
	for _, file := range files {
		j, err := readJournal(file.Path)
		if err != nil {
			return nil, err
		}
		if whole == nil {
			whole = &Journal{plan: j.plan, outcomes: map[Task]Outcome{}}
		}
		if err = roll.Add(j.plan.Shard, file.Path); err == nil {
			err = j.checkMergeable(whole.plan, file.Path, files[0].Path)
		}
		problems = append(problems, err)
		maps.Copy(whole.outcomes, j.outcomes)
	}
	if whole == nil {
		return nil, errors.New("no folder to merge")
	}
	if err := errors.Join(append(problems, roll.Missing())...); err != nil {
		return nil, err
	}
	r, seconds := whole.Summary(), 0.0
	for _, outcome := range whole.outcomes {
		seconds += outcome.Seconds
	}
	r.Run.Seconds = math.Round(seconds*1000) / 1000
	return r, nil
}

func (j *Journal) checkMergeable(first *Plan, path, firstPath string) error {
	if err := shard.Mismatch(first.differs(j.plan), path, firstPath); err != nil {
		return err
	}
	if j.plan.Replicates != first.Replicates {
		return fmt.Errorf("%s is of %d replicates, and %s of %d", path, j.plan.Replicates, firstPath, first.Replicates)
	}
	if pending := len(j.Pending()); pending > 0 {
		return fmt.Errorf("shard %s is unfinished: %s is missing %s; run it again to resume", j.plan.Shard, path,
			content.Plural(pending, "replicate"))
	}
	return nil
}
