package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gofreport/gofreport/internal/runs"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"gofreport": main, "other-release": func() { version = "v0.0.1"; main() }})
}

// scriptParams runs the scripts in dir, each in a folder that has a copy of the examples.
func scriptParams(dir string) testscript.Params {
	return testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return errors.Join(hideSlurm(env), os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS("../../examples")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "count": count, "await": await, "same": same, "append": appendLine,
		},
	}
}

// hideSlurm puts commands that do nothing before any real ones, so that no script reaches a cluster.
func hideSlurm(env *testscript.Env) error {
	dir := filepath.Join(env.WorkDir, ".slurm")
	env.Setenv("PATH", dir+string(os.PathListSeparator)+env.Getenv("PATH"))
	err := os.Mkdir(dir, 0o777)
	for _, name := range []string{"sbatch", "squeue", "scancel", "scontrol"} {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"), 0o777))
	}
	return err
}

func TestScripts(t *testing.T) { testscript.Run(t, scriptParams("testdata/script")) }

// exits CODE ARG... runs gofreport and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec("gofreport", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("the exit code is %d, want %s", code, args[0])
	}
}

// count N PATTERN checks how many files match.
func count(ts *testscript.TestScript, _ bool, args []string) {
	found, err := filepath.Glob(ts.MkAbs(args[1]))
	if ts.Check(err); strconv.Itoa(len(found)) != args[0] {
		ts.Fatalf("found %q, want %s files", found, args[0])
	}
}

var runMember = regexp.MustCompile(`(?s)\n  "run": \{.*?\n  \},`)

// outsideRun is the text of a results file without what may differ between runs.
func outsideRun(results string) string { return runMember.ReplaceAllString(results, "") }

// same A B checks that the results in two folders are the same bytes outside "run".
func same(ts *testscript.TestScript, negated bool, args []string) {
	a, b := ts.ReadFile(args[0]+"/"+runs.ResultsFile), ts.ReadFile(args[1]+"/"+runs.ResultsFile)
	if (outsideRun(a) == outsideRun(b)) == negated {
		ts.Fatalf("comparing the results in %s and %s: want same to be %t", args[0], args[1], !negated)
	}
}

// await PATTERN [TEXT] waits until a file matches, and holds the text.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		found, _ := filepath.Glob(ts.MkAbs(args[0]))
		if len(found) > 0 && (len(args) == 1 || strings.Contains(ts.ReadFile(found[0]), args[1])) {
			return
		}
	}
	ts.Fatalf("%q did not appear", args)
}

// appendLine is "append FILE LINE".
func appendLine(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(ts.ReadFile(args[0])+args[1]+"\n"), 0o600))
}
