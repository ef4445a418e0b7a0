package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/runs/slurm"
)

const (
	logsFolder  = "logs"
	mergeSuffix = "-merge"
)

// queued is what the queue holds for an output folder.
type queued struct {
	arrays, merges []string // job ids
	shards         []int
}

// send fills the gap between what is done or queued, and the whole.
func (s *submitter) send(ctx context.Context, d *division, args []string) error {
	// The jobs' names tie them to the folder and the work, so the queue itself is the only state.
	prefix := "gofreport-" + shard.Digest(realPath(s.outDir))[:8] + "-"
	name := prefix + shard.Digest(fmt.Sprintf("%#v", d.work), strconv.Itoa(s.shards), strconv.Itoa(s.replicates))[:8]
	// before the folder, so that a task that ends between the two is in one of them
	q, err := s.readQueue(ctx, prefix, name)
	if err != nil {
		return err
	}
	missing, err := d.unfinished()
	if err != nil {
		return err
	}
	done := s.shards - len(missing)
	missing = slices.DeleteFunc(missing, func(index int) bool { return slices.Contains(q.shards, index) })
	s.notef("%s: %d done, %d in the queue, %d to send.", content.Plural(s.shards, "shard"), done,
		s.shards-done-len(missing), len(missing))
	page := printable(filepath.Join(s.outDir, d.page))
	switch {
	case len(missing) > 0:
	case len(q.merges) > 0:
		s.printf("Nothing to send. Job %s will merge the shards into %s.\n", q.merges[0], page)
		return nil
	case len(q.arrays) == 0 && s.merged(d):
		s.printf("Nothing to send. The shards are merged into %s.\n", page)
		return nil
	}
	array, merge, err := s.describeJobs(d, name, args)
	if err != nil {
		return err
	}
	merge.After = q.arrays
	if array.Tasks = missing; len(missing) > 0 {
		id, err := s.dispatch(ctx, array, "shards "+slurm.Ranges(missing))
		if err != nil {
			return err
		}
		merge.After = append(merge.After, id)
	}
	// An earlier merge does not wait for the new tasks. It goes first, or a failure below would leave it to pass for the
	// new one.
	if len(q.merges) > 0 && !s.dryRun {
		if err := slurm.Cancel(ctx, q.merges); err != nil {
			s.warnf("the earlier merge, job %s, stays in the queue: %v", content.List(q.merges), err)
		}
	}
	if _, err := s.dispatch(ctx, merge, "the merge into "+page); err != nil {
		return fmt.Errorf("%w\nThe merge job is not sent; the same command sends it", err)
	}
	return nil
}

// realPath gives one name to a folder that links lead to, whether or not it exists yet.
func realPath(path string) string {
	path = absolute(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(realPath(parent), filepath.Base(path))
	}
	return path
}

func (s *submitter) readQueue(ctx context.Context, prefix, name string) (q queued, err error) {
	tasks, err := slurm.Queue(ctx)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		s.warnf("there is no squeue here, so no shard is taken to be in the queue")
	case err != nil && s.dryRun:
		s.warnf("no shard is taken to be in the queue, as %s", firstLine(err.Error()))
	case err != nil:
		return q, err
	}
	var others []string
	for _, task := range tasks {
		switch {
		case task.Name == name:
			q.arrays, q.shards = append(q.arrays, task.Job), append(q.shards, task.Index)
		case task.Name == name+mergeSuffix:
			q.merges = append(q.merges, task.Job)
		case strings.HasPrefix(task.Name, prefix):
			others = append(others, task.Job)
		}
	}
	distinct := func(ids []string) []string { return slices.Compact(slices.Sorted(slices.Values(ids))) }
	if q.arrays = distinct(q.arrays); len(others) > 0 {
		return q, fmt.Errorf("jobs from another spec, data, version or flags are still to write into %s; wait for them, or "+
			"run: scancel %s", s.outDir, strings.Join(distinct(others), " "))
	}
	return q, nil
}

func (s *submitter) describeJobs(d *division, name string, args []string) (array, merge slurm.Job, err error) {
	program, errProgram := os.Executable()
	dir, errDir := os.Getwd()
	out := "--out=" + s.outDir
	pages := s.passOn("format", "logo", "style", "templates")
	options := slices.Concat([]string{out, "--jobs=" + strconv.Itoa(s.resources.Threads)},
		s.passOn("set", "replicates", "rows", "only", "fail-on", "history"), pages)
	start := "cd " + shellWord(dir) + " || exit 2\nexec " + shellWord(program)
	logs := absolute(filepath.Join(s.outDir, logsFolder))
	array = slurm.Job{Name: name, Resources: s.resources, LogDir: logs,
		Script: fmt.Sprintf(`%s %s %s --shard="$SLURM_ARRAY_TASK_ID/%d" -- %s`, start, d.command, shellWords(options),
			s.shards, shellWords(args))}
	merge = slurm.Job{Name: name + mergeSuffix, Resources: s.resources, LogDir: logs,
		Script: fmt.Sprintf("%s merge %s", start, shellWords(slices.Concat([]string{out}, pages, []string{"--", s.outDir})))}
	merge.Threads = 1
	return array, merge, errors.Join(errProgram, errDir)
}

// passOn writes those of some flags that were given.
func (s *submitter) passOn(names ...string) (words []string) {
	for _, name := range names {
		flag := s.flags.Lookup(name)
		if !flag.Changed {
			continue
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			if flag.Value.Type() == "stringSlice" && strings.ContainsAny(value, `,"`) { // which is read as CSV
				value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
			}
			words = append(words, "--"+name+"="+value)
		}
	}
	return words
}

func shellWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if flag, value, found := strings.Cut(word, "="); found && strings.HasPrefix(flag, "--") {
			quoted[i] = shellWord(flag) + "=" + shellWord(value)
		} else {
			quoted[i] = shellWord(word)
		}
	}
	return strings.Join(quoted, " ")
}

// dispatch sends a job, or on a dry run prints it, and returns its id.
func (s *submitter) dispatch(ctx context.Context, job slurm.Job, what string) (string, error) {
	if s.dryRun {
		fmt.Fprintf(s.out, "sbatch %s <<'END'\n%sEND\n", printable(shellWords(job.Options())), printable(job.Text()))
		return "ARRAY", nil
	}
	id, err := job.Send(ctx)
	if err == nil {
		s.printf("Sent job %s: %s.\n", id, what)
	}
	return id, err
}
