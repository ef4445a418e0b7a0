// Package slurm sends jobs to a Slurm cluster and reads its queue, through Slurm's own commands.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Resources are what a job asks for. An empty one is left to the cluster.
type Resources struct {
	Partition, Time, Memory string
	Cluster                 string // or several with commas, of which Slurm takes the one that can start first
	Threads                 int
	AtOnce                  int      // the most tasks of an array that run together
	Other                   []string // further options of sbatch
}

var reserved = []string{"--array", "--dependency", "--job-name", "--wrap", "--test-only"}

// Check refuses an option in Other that sbatch would read as the script's name, or that overrides one of Job's.
func (r Resources) Check() error {
	for _, option := range r.Other {
		switch name, _, _ := strings.Cut(option, "="); {
		case !strings.HasPrefix(name, "--") || name == "--":
			return fmt.Errorf("an option for sbatch is written --NAME or --NAME=VALUE, not %q", option)
		case abbreviates(name, "--clusters"):
			return errors.New("name the cluster with submit's own --cluster, so that the jobs can be followed there")
		case abbreviates(name, reserved...):
			return fmt.Errorf("%s cannot be passed on to sbatch, as the jobs could then not be followed", name)
		}
	}
	return nil
}

// abbreviates reports whether a name is the start of one of some options, which sbatch takes for the whole.
func abbreviates(name string, options ...string) bool {
	return slices.ContainsFunc(options, func(option string) bool { return strings.HasPrefix(option, name) })
}

// Job is a batch job, or an array of them.
type Job struct {
	Resources
	Name   string
	Script string   // for a POSIX shell
	LogDir string   // absolute
	Tasks  []int    // of an array, rising; none for a single job
	After  []string // the jobs that must end first, whether or not they succeed
}

// logsItself reports whether the script must redirect its own output. Slurm cannot write to a log whose
// path has a backslash: it drops the backslash, and then does not expand %j.
func (j Job) logsItself() bool { return strings.Contains(j.LogDir, `\`) }

// Options are sbatch's arguments.
func (j Job) Options() []string {
	log := "job-%j.log"
	options := []string{"--parsable", "--job-name=" + j.Name, "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(j.Threads)}
	if len(j.Tasks) > 0 {
		array := "--array=" + Ranges(j.Tasks)
		if j.AtOnce > 0 {
			array += "%" + strconv.Itoa(j.AtOnce)
		}
		log, options = "job-%A-shard-%a.log", append(options, array)
	}
	if len(j.After) > 0 {
		// With afterok, one failed task would leave the job pending for ever.
		options = append(options, "--dependency=afterany:"+strings.Join(j.After, ":"), "--kill-on-invalid-dep=yes")
	}
	if log = filepath.Join(strings.ReplaceAll(j.LogDir, "%", "%%"), log); j.logsItself() {
		log = os.DevNull
	}
	for _, option := range [][2]string{{"--output=", log}, {"--partition=", j.Partition}, {"--time=", j.Time},
		{"--mem=", j.Memory}, {"--clusters=", j.Cluster}} {
		if option[1] != "" {
			options = append(options, option[0]+option[1])
		}
	}
	return append(options, j.Other...)
}

// Text is the whole script.
func (j Job) Text() string {
	redirect := ""
	if j.logsItself() {
		redirect = "exec >" + Quote(j.LogDir) + `/"job-$SLURM_JOB_ID.log" 2>&1` + "\n"
	}
	return "#!/bin/sh\n" + redirect + j.Script + "\n"
}

var plainWord = regexp.MustCompile(`^[\w./:+@-]+$`)

// Quote joins words so that a POSIX shell reads each as it is. Of --NAME=VALUE, the two parts are quoted apart.
func Quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if flag, value, found := strings.Cut(word, "="); found && strings.HasPrefix(flag, "--") {
			quoted[i] = quote(flag) + "=" + quote(value)
		} else {
			quoted[i] = quote(word)
		}
	}
	return strings.Join(quoted, " ")
}

func quote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// jobID finds "ID" or "ID;CLUSTER" among whatever a site's wrapper prints.
var jobID = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S*))?\s*$`)

// Sent names a job that Slurm has accepted. An id means nothing on another cluster.
type Sent struct {
	ID      string
	Cluster string // "" for the local one
}

func (s Sent) String() string {
	if s.Cluster == "" {
		return s.ID
	}
	return s.ID + " on cluster " + s.Cluster
}

// Send submits the job.
func (j Job) Send(ctx context.Context) (Sent, error) {
	if err := installed("sbatch"); err != nil {
		return Sent{}, err
	}
	if err := os.MkdirAll(j.LogDir, 0o777); err != nil { // Slurm would fail the job and give no reason
		return Sent{}, err
	}
	out, err := call(ctx, j.Text(), "sbatch", j.Options()...)
	if err != nil {
		return Sent{}, err
	}
	found := jobID.FindStringSubmatch(out)
	if found == nil {
		return Sent{}, fmt.Errorf("sbatch gave no job id, but %q", out)
	}
	return Sent{found[1], found[2]}, nil
}

// Ranges writes rising numbers as "1-3,7".
func Ranges(numbers []int) string {
	var parts []string
	for first, i := 0, 0; i < len(numbers); i++ {
		if i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			continue
		}
		part := strconv.Itoa(numbers[first])
		if i > first {
			part += "-" + strconv.Itoa(numbers[i])
		}
		parts, first = append(parts, part), i+1
	}
	return strings.Join(parts, ",")
}
