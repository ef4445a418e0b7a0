package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/memory"
	"github.com/gofreport/gofreport/result"
)

// status is an exit code. A command returns it as an error once it has printed the reason.
type status int

const (
	statusOK          status = 0
	statusFailed      status = 1 // a check failed
	statusWrongInput  status = 2 // the call, the spec or the data
	statusNotComputed status = 3 // a model or a check
)

func (s status) Error() string { return "exit status " + strconv.Itoa(int(s)) }

// err is what a command returns to exit with s.
func (s status) err() error {
	if s == statusOK {
		return nil
	}
	return s
}

// and combines the statuses of several specs. Wrong input outranks not computed, which outranks failed.
func (s status) and(other status) status {
	if s == statusWrongInput || other == statusWrongInput {
		return statusWrongInput
	}
	return max(s, other)
}

func statusOfOutcome(o *runs.Outcome, failOn string) status {
	switch {
	case o.Err != nil:
		return statusOfError(o.Err)
	case o.Result.Verdict == result.Error:
		return statusNotComputed
	case failOn != "never" && o.Result.Verdict.Compare(result.Verdict(failOn)) >= 0:
		return statusFailed
	}
	return statusOK
}

func statusOfError(err error) status {
	if s, ok := errors.AsType[status](err); ok || err == nil {
		return s
	}
	if errors.Is(err, guard.ErrInternal) {
		return statusNotComputed
	}
	return statusWrongInput
}

// exitOnSignal makes Ctrl-C end the process at once, whatever it is computing, and leave no half-written file.
func exitOnSignal(c *console) {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	go func() {
		number, _ := (<-signals).(syscall.Signal)
		signal.Reset() // so that a second signal ends the process even if the disk hangs
		atomicfile.Shutdown()
		fmt.Fprintln(c.err, "\ngofreport: interrupted")
		os.Exit(128 + int(number))
	}()
}

// exitBeforeOutOfMemory ends a run that is about to run out of memory, with the reason and no half-written file.
func exitBeforeOutOfMemory(c *console) {
	memory.Watch(func(err error) {
		atomicfile.Shutdown()
		restartToReport(err)
		c.printError(err)
		os.Exit(int(statusWrongInput))
	})
}

// stop says that another process with the same arguments ran out of memory.
type stop struct {
	cause error
	// release lets that process exit, where it is still being kept waiting. It then still has its locks.
	release func()
}

// report prints the cause and, after "run", states it in the files that a scheduler reads.
func (s *stop) report(c *console, args []string) status {
	if s.release != nil {
		defer s.release()
	}
	if command, _, err := newRootCommand(c).Find(args); err == nil && command.Name() == "run" {
		c.stopped = s
		return execute(context.Background(), c, args)
	}
	c.printError(s.cause)
	return statusWrongInput
}
