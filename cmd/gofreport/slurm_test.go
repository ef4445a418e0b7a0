//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gofreport/gofreport/internal/runs"
)

const slurmStudy = `version: 1
models: {m: {formula: y ~ x, family: poisson}}
checks: [overdispersion]
study:
  replicates: 30
  rows: 60
  covariates: {x: normal}
  scenarios:
    dispersed: {coefficients: {(Intercept): 1, x: 0.3}, departure: extra_dispersion, effect: [0, 1]}
`

// cluster runs commands in a folder whose name a shell or Slurm would misread.
type cluster struct {
	*testing.T
	dir, partition string
}

// TestOnSlurm needs GOFREPORT_TEST_SLURM, the partition to use, so that it never surprises a real
// cluster. The nodes must be this machine. .ci/slurm starts such a one.
func TestOnSlurm(t *testing.T) {
	partition := os.Getenv("GOFREPORT_TEST_SLURM")
	if _, err := exec.LookPath("sbatch"); err != nil || partition == "" {
		t.Skip("there is no Slurm to test on; see .ci/slurm")
	}
	for name, test := range map[string]func(cluster){"study": cluster.killAndResubmit, "specs": cluster.auditSpecs} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := cluster{t, filepath.Join(t.TempDir(), `it's "100%j" $HOME`), partition}
			c.must(os.Mkdir(c.dir, 0o777))
			test(c)
		})
	}
}

func (c cluster) killAndResubmit() {
	c.write("my study.yaml", slurmStudy)
	submit := func(more ...string) string {
		return c.submit(append([]string{"my study.yaml", "-o", "out %a", "--shards=3", "--time=20", "--mem=300M", "--jobs=2"},
			more...)...)
	}
	jobs := c.sent(submit("--sbatch=--hold"), 2)
	c.wants(c.run("squeue", "--noheader", "--array", "--jobs="+jobs[0], "--format=%K %P %l %m %C"), "3 "+c.partition+
		" 20:00 300M 2")
	c.wants(submit(), "3 in the queue", "Nothing to send")

	// A pipe in place of its journal holds the second task at a known point, however fast the machine.
	journal := filepath.Join(c.dir, "out %a", "replicates", "shard-2-of-3.jsonl")
	c.must(errors.Join(os.Mkdir(filepath.Dir(journal), 0o777), syscall.Mkfifo(journal, 0o666)))
	c.run("scontrol", "release", strings.Join(jobs, ","))
	var pipe *os.File
	c.await("the second task to read its journal", func() bool {
		var err error
		pipe, err = os.OpenFile(journal, os.O_WRONLY|syscall.O_NONBLOCK, 0)
		return err == nil
	})
	defer func() { c.must(pipe.Close()) }()
	c.must(os.Remove(journal))
	c.await("the other tasks to end", func() bool { return c.queued(jobs[0]) == 1 })
	c.wants(submit(), "2 done, 1 in the queue", "Nothing to send")

	c.run("scancel", "--full", "--signal=KILL", jobs[0]+"_2")
	c.await("the merge to give up", func() bool { return c.queued(jobs...) == 0 })
	c.wants(c.read("out %a/logs/job-"+jobs[1]+".log"), "shard 2/3 is missing")
	if _, err := os.Stat(filepath.Join(c.dir, "out %a", runs.ResultsFile)); err == nil {
		c.Fatal("two shards of three were merged")
	}

	again := submit()
	c.wants(again, "2 done, 0 in the queue, 1 to send", ": shards 2.")
	jobs = c.sent(again, 2)
	c.await("the second merge", func() bool { return c.queued(jobs...) == 0 })
	c.wants(c.read("out %a/logs/job-"+jobs[0]+"-shard-2.log"), "Shard 2/3 is done")
	c.run("gofreport", "study", "my study.yaml", "-o", "single")
	c.sameResults("out %a", "single")
	c.wants(submit(), "The shards are merged")
}

func (c cluster) auditSpecs() {
	c.write("trees.csv", readText(c.T, "../../examples/data/trees.csv"))
	for _, name := range []string{"Girth", "Height"} {
		c.write(name+".yaml", "version: 1\nparams: {note: ''}\ndata: {d: {path: trees.csv}}\nmodels: {m: {formula: Volume ~ "+
			name+"}}\nchecks: [link]\n")
	}
	const note = "--set=note=it's `a` $(b) \"c\""
	jobs := c.sent(c.submit(".", "-o", `back\slash`, note), 2)
	c.await("the merge", func() bool { return c.queued(jobs...) == 0 })
	c.wants(c.read(`back\slash/logs/job-`+jobs[1]+".log"), "2 specs")
	c.run("gofreport", "run", ".", "-o", "single", "--fail-on=never", note)
	c.sameResults(`back\slash/Girth`, "single/Girth")
	c.sameResults(`back\slash/Height`, "single/Height")
	c.wants(c.read(`back\slash/index.html`), "Height/report.html")
}

func (c cluster) must(err error) {
	if c.Helper(); err != nil {
		c.Fatal(err)
	}
}

func (c cluster) write(name, text string) {
	c.must(os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o600))
}

func (c cluster) read(name string) string { return readText(c.T, filepath.Join(c.dir, name)) }

func (c cluster) run(program string, args ...string) string {
	c.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = c.dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		c.Fatalf("%s %q: %v\n%s", program, args, err, out)
	}
	return string(out)
}

func (c cluster) submit(args ...string) string {
	c.Helper()
	out := c.run("gofreport", append([]string{"submit", "--partition=" + c.partition}, args...)...)
	c.Log(out)
	return out
}

func (c cluster) sent(out string, want int) (jobs []string) {
	c.Helper()
	for _, found := range regexp.MustCompile(`Sent job (\d+)`).FindAllStringSubmatch(out, -1) {
		jobs = append(jobs, found[1])
	}
	if len(jobs) != want {
		c.Fatalf("want %d jobs sent, got\n%s", want, out)
	}
	return jobs
}

// queued counts the tasks of some jobs that have not ended.
func (c cluster) queued(jobs ...string) (count int) {
	lines := "\n" + c.run("squeue", "--noheader", "--array", "--format=%F %T")
	for _, job := range jobs {
		count += strings.Count(lines, "\n"+job+" ")
	}
	return count
}

func (c cluster) await(what string, happened func() bool) {
	c.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("waited in vain for %s\n%s", what, c.run("squeue", "--array", "--states=all"))
		}
	}
}

func (c cluster) wants(text string, parts ...string) {
	c.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			c.Fatalf("want %q in\n%s", part, text)
		}
	}
}

func (c cluster) sameResults(merged, single string) {
	if c.Helper(); outsideRun(c.read(merged+"/"+runs.ResultsFile)) != outsideRun(c.read(single+"/"+runs.ResultsFile)) {
		c.Errorf("the results in %s are not the single run's", merged)
	}
}
