package runs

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

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/internal/runs/slurm"
)

const (
	logsFolder  = "logs"
	clusterFile = "cluster" // in logsFolder: the name of the cluster that took the jobs, unless it is the local one
	mergeSuffix = "-merge"
)

// readQueue finds the plan's jobs, and returns the shards that wait or run. A job's name is a digest
// of the output folder and of the work, so no ids have to be kept.
func (p *Plan) readQueue(ctx context.Context) (shards []int, err error) {
	r := p.runner
	prefix := p.jobPrefix()
	p.jobName = prefix + shard.Digest(fmt.Sprintf("%#v", p.work), strconv.Itoa(p.Shards), strconv.Itoa(p.Replicates))[:8]
	tasks, err := slurm.Queue(ctx, p.Cluster)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		r.Warnf("there is no squeue here, so no shard is taken to be in the queue")
	case err != nil && p.DryRun:
		r.Warnf("no shard is taken to be in the queue, as %s", firstLine(err))
	case err != nil:
		return nil, err
	}
	var others []string
	for _, task := range tasks {
		switch {
		case task.Name == p.jobName:
			p.arrays, shards = append(p.arrays, task.Job), append(shards, task.Index)
		case task.Name == p.jobName+mergeSuffix:
			p.Merges = append(p.Merges, task.Job)
		case strings.HasPrefix(task.Name, prefix):
			others = append(others, task.Job)
		}
	}
	distinct := func(ids []string) []string { return slices.Compact(slices.Sorted(slices.Values(ids))) }
	if p.arrays = distinct(p.arrays); len(others) > 0 {
		return nil, fmt.Errorf("jobs from another spec, data, version or flags are still to write into %s; "+
			"wait for them, or run: scancel %s", r.OutDir, slurm.Quote(slurm.On(p.Cluster, distinct(others)...)...))
	}
	return shards, nil
}

// jobPrefix starts the name of every job that writes into the output folder.
func (p *Plan) jobPrefix() string {
	return "gofreport-" + shard.Digest(realPath(p.runner.OutDir))[:8] + "-"
}

// recallCluster keeps the work on the cluster that took its first jobs. No other would show them in its queue.
func (p *Plan) recallCluster(ctx context.Context) error {
	path := filepath.Join(p.runner.OutDir, logsFolder, clusterFile)
	text, _ := os.ReadFile(path) // there is none for the local cluster
	switch earlier := strings.TrimSpace(string(text)); {
	case earlier == "" && p.Cluster != "":
		local, _ := slurm.Queue(ctx, "") // there need be no local cluster
		if slices.ContainsFunc(local, func(task slurm.Task) bool { return strings.HasPrefix(task.Name, p.jobPrefix()) }) {
			return fmt.Errorf("earlier jobs for %s are in the queue of the local cluster; leave --cluster out, or wait for "+
				"them to end", p.runner.OutDir)
		}
	case earlier == "":
	case p.Cluster == "" || slices.Contains(strings.Split(p.Cluster, ","), earlier) || p.Cluster == "all":
		p.Cluster = earlier
	default:
		return fmt.Errorf("earlier jobs for %s went to the cluster %s; leave --cluster out or, once they have ended, "+
			"remove %s", p.runner.OutDir, earlier, path)
	}
	return nil
}

// keepCluster records the cluster that sbatch named, if it named one.
func (p *Plan) keepCluster(name string) error {
	if name == "" {
		return nil
	}
	p.Cluster = name
	return atomicfile.Write(filepath.Join(p.runner.OutDir, logsFolder, clusterFile), atomicfile.Bytes([]byte(name+"\n")))
}

// realPath resolves the links in a path, even where its last parts do not exist yet.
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

// Send passes an array of the missing shards to submit, and then a job that merges all the shards.
// Submit gets the job and a phrase that describes it, and returns what Slurm calls the job.
func (p *Plan) Send(ctx context.Context, submit func(job slurm.Job, what string) (slurm.Sent, error)) error {
	array, merge, err := p.jobs()
	if err != nil {
		return err
	}
	if len(p.Missing) > 0 {
		sent, err := submit(array, "shards "+slurm.Ranges(p.Missing))
		if err != nil {
			return err
		}
		if err := p.keepCluster(sent.Cluster); err != nil {
			return err
		}
		merge.After, merge.Cluster = append(merge.After, sent.ID), p.Cluster
	}
	// An earlier merge would not wait for the new tasks. It is cancelled first so that, if sending the
	// new merge fails, the next submit does not mistake the old one for it.
	if len(p.Merges) > 0 && !p.DryRun {
		if err := slurm.Cancel(ctx, p.Cluster, p.Merges); err != nil {
			p.runner.Warnf("the earlier merge, job %s, stays in the queue: %v", content.List(p.Merges), err)
		}
	}
	sent, err := submit(merge, "the merge into "+p.Page)
	if err != nil {
		return fmt.Errorf("%w\nThe merge job is not sent; the same command sends it", err)
	}
	return p.keepCluster(sent.Cluster)
}

func (p *Plan) jobs() (array, merge slurm.Job, err error) {
	program, errProgram := os.Executable()
	dir, errDir := os.Getwd()
	out := p.runner.OutDir
	start := "cd " + slurm.Quote(dir) + " || exit 2\nexec " + slurm.Quote(program)
	taskFlags := slices.Concat([]string{"--out=" + out, "--jobs=" + strconv.Itoa(p.Threads)}, p.TaskFlags, p.PageFlags)
	mergeArgs := slices.Concat([]string{"--out=" + out}, p.PageFlags, []string{"--", out})
	logs := absolute(filepath.Join(out, logsFolder))
	array = slurm.Job{Name: p.jobName, Resources: p.Resources, LogDir: logs, Tasks: p.Missing,
		Script: fmt.Sprintf(`%s %s %s --shard="$SLURM_ARRAY_TASK_ID/%d" -- %s`, start, p.command,
			slurm.Quote(taskFlags...), p.Shards, slurm.Quote(p.Args...))}
	merge = slurm.Job{Name: p.jobName + mergeSuffix, Resources: p.Resources, LogDir: logs, After: p.arrays,
		Script: start + " merge " + slurm.Quote(mergeArgs...)}
	merge.Threads = 1
	return array, merge, errors.Join(errProgram, errDir)
}
