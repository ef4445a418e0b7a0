package study

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// Journals lists the journals in a folder.
func Journals(dir string) ([]string, error) {
	entries, err := os.ReadDir(filepath.Join(dir, journalFolder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var paths []string
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".jsonl") {
			paths = append(paths, filepath.Join(dir, journalFolder, entry.Name()))
		}
	}
	return paths, err
}

// Finished reports whether a folder holds every replicate of the plan's shard.
func Finished(dir string, plan *Plan) bool {
	j, err := readJournal(plan.Shard.path(dir))
	return err == nil && Differs(j.plan.Head, plan.Head) == "" && j.plan.Replicates == plan.Replicates && len(j.Pending()) == 0
}

// Merge summarizes the shards in some folders, as one run would. It refuses shards that are missing,
// unfinished, repeated or of another study.
func Merge(dirs []string) (*result.Result, error) {
	var paths []string
	for _, dir := range dirs {
		found, err := Journals(dir)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s holds no shard of a study", dir)
		}
		paths = append(paths, found...)
	}
	var whole *Journal
	var problems []error
	seen := map[int]string{}
	for _, path := range paths {
		j, err := readJournal(path)
		if err != nil {
			return nil, err
		}
		if whole == nil {
			whole = &Journal{plan: j.plan, outcomes: map[Task]Outcome{}}
		}
		if err := j.joins(whole.plan, path, paths[0], seen); err != nil {
			problems = append(problems, err)
		}
		seen[j.plan.Shard.Index] = path
		maps.Copy(whole.outcomes, j.outcomes)
	}
	if whole == nil {
		return nil, errors.New("no folder to merge")
	}
	if err := errors.Join(append(problems, missing(seen, whole.plan.Shard.Count))...); err != nil {
		return nil, err
	}
	return whole.Summary(), nil
}

func (j *Journal) joins(first *Plan, path, firstPath string, seen map[int]string) error {
	shard := j.plan.Shard
	switch what := Differs(first.Head, j.plan.Head); {
	case what == "data":
		return fmt.Errorf("%s is from other data than %s", path, firstPath)
	case what != "":
		return fmt.Errorf("%s is from another %s than %s", path, what, firstPath)
	case shard.Count != first.Shard.Count:
		return fmt.Errorf("%s is one of %d shards, and %s one of %d", path, shard.Count, firstPath, first.Shard.Count)
	case j.plan.Replicates != first.Replicates:
		return fmt.Errorf("%s is of %d replicates, and %s of %d", path, j.plan.Replicates, firstPath, first.Replicates)
	case seen[shard.Index] != "":
		return fmt.Errorf("shard %s is repeated: %s and %s", shard, seen[shard.Index], path)
	}
	if pending := len(j.Pending()); pending > 0 {
		return fmt.Errorf("shard %s is unfinished: %s is missing %s; run it again to resume", shard, path, content.Plural(pending, "replicate"))
	}
	return nil
}

func missing(seen map[int]string, count int) error {
	var names []string
	for index := 1; index <= count; index++ {
		if seen[index] == "" {
			names = append(names, Shard{index, count}.String())
		}
	}
	switch len(names) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("shard %s is missing", names[0])
	}
	return fmt.Errorf("shards %s are missing", content.List(names))
}
