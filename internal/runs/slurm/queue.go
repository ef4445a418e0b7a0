package slurm

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Task is a job in the queue, or one task of an array there.
type Task struct {
	Job   string // the id; an array's tasks share one
	Index int    // in its array; 0 for a single job
	Name  string
}

// ended are the states in which a job will do no more work.
var ended = strings.Fields("BOOT_FAIL CANCELLED COMPLETED COMPLETING DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY " +
	"PREEMPTED REVOKED TIMEOUT")

// On directs the arguments of a Slurm command to a cluster. "" is the local one.
func On(cluster string, args ...string) []string {
	if cluster == "" {
		return args
	}
	return append([]string{"--clusters=" + cluster}, args...)
}

// Queue lists the user's jobs that wait or run. Without squeue the error is exec.ErrNotFound.
func Queue(ctx context.Context, cluster string) ([]Task, error) {
	out, err := call(ctx, "", "squeue", On(cluster, "--noheader", "--all", "--array", "--states=all",
		"--user="+strconv.Itoa(os.Getuid()), "--format=%F|%K|%T|%j")...)
	var tasks []Task
	for line := range strings.Lines(out) {
		if fields := strings.SplitN(strings.TrimSpace(line), "|", 4); len(fields) == 4 && !slices.Contains(ended, fields[2]) {
			index, _ := strconv.Atoi(fields[1]) // "N/A" outside an array
			tasks = append(tasks, Task{Job: fields[0], Index: index, Name: fields[3]})
		}
	}
	return tasks, err
}

// Cancel takes jobs out of the queue.
func Cancel(ctx context.Context, cluster string, ids []string) error {
	_, err := call(ctx, "", "scancel", On(cluster, ids...)...)
	return err
}

var (
	arraySize  = regexp.MustCompile(`MaxArraySize\s*=\s*(\d+)`)
	arrayTasks = regexp.MustCompile(`max_array_tasks=(\d+)`)
)

// MostTasks is how many tasks, numbered from 1, an array holds: Slurm's default where the cluster does not say.
func MostTasks(ctx context.Context, cluster string) int {
	config, _ := call(ctx, "", "scontrol", On(cluster, "show", "config")...) // sbatch will tell what is wrong
	setting := func(pattern *regexp.Regexp, fallback int) int {
		if found := pattern.FindStringSubmatch(config); found != nil {
			fallback, _ = strconv.Atoi(found[1]) // digits
		}
		return fallback
	}
	highestIndex := max(setting(arraySize, 1001)-1, 0)
	return min(highestIndex, setting(arrayTasks, highestIndex))
}

func installed(program string) error {
	if _, err := exec.LookPath(program); err != nil {
		return fmt.Errorf("there is no %s here; run this on a machine that can submit to Slurm", program)
	}
	return nil
}

func call(ctx context.Context, input, program string, args ...string) (string, error) {
	var complaint strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { // a user's filters would hide jobs
		return strings.HasPrefix(variable, "SQUEUE_") || strings.HasPrefix(variable, "SCANCEL_")
	})
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", program, err,
			cmp.Or(strings.TrimSpace(complaint.String()), "it gave no reason"))
	}
	return string(out), nil
}
