package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gofreport/gofreport/internal/task/memory"
)

// These variables hold the message of a process that ran out of memory. The first makes the program a monitor, which
// waits for that to happen, and the second says that it has.
const (
	monitorVariable = "GOFREPORT_MONITOR"
	stoppedVariable = "GOFREPORT_STOPPED"
)

const self = "/proc/self/exe"

var outOfMemory = regexp.MustCompile(
	`out of memory|cannot allocate|pthread_create failed|failed to create new OS thread`)

// restartToReport replaces the process, and so frees its memory, by one that reports the cause. It returns only if
// that fails.
func restartToReport(cause error) {
	if runtimeOutput != nil {
		_ = unix.Dup2(int(os.Stderr.Fd()), 2) // takes descriptor 2 back from the monitor
	}
	_ = unix.Exec(self, os.Args, append(os.Environ(), stoppedVariable+"="+cause.Error()))
}

// watchForCrash gives a stop where this process is to report one. In an ordinary run under ulimit it starts a monitor,
// since Go dies with a stack trace when an allocation fails. Nothing in a process can catch that, so the monitor reads
// what the runtime writes to descriptor 2. All else goes to a copy of that descriptor. The exit code is 2 either way.
func watchForCrash() *stop {
	if message := os.Getenv(stoppedVariable); message != "" {
		return &stop{cause: errors.New(message)}
	}
	if message := os.Getenv(monitorVariable); message != "" {
		if os.Stderr = os.Stdout; !filterCrash(os.Stdin, os.Stderr) {
			os.Exit(0)
		}
		// The rest of the trace fills the pipe, so the dying process cannot exit before the report is made.
		const longestWait = 10 * time.Second // in case it holds a lock that the report needs
		release := sync.OnceFunc(func() { _, _ = io.Copy(io.Discard, os.Stdin) })
		time.AfterFunc(longestWait, release)
		return &stop{errors.New(message), release}
	}
	if limit := memory.Limit(); limit.CountsUntouched && os.Getenv("GOFREPORT_DEBUG") == "" {
		startMonitor(limit.Exceeded().Error())
	}
	return nil
}

func startMonitor(message string) {
	read, write, errPipe := os.Pipe()
	own, errCopy := unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 3)
	if errPipe != nil || errCopy != nil {
		return
	}
	_, _ = unix.FcntlInt(write.Fd(), unix.F_SETPIPE_SZ, 1) // the least, a page; a larger pipe only delays the report
	// The monitor prints to its standard output, so that nothing shows if the limit kills it too.
	monitor := &exec.Cmd{
		Path: self, Args: os.Args, Stdin: read, Stdout: os.Stderr,
		Env: append(os.Environ(), monitorVariable+"="+message, "GOMAXPROCS=1", "MALLOC_ARENA_MAX=1"),
	}
	if monitor.Start() == nil && unix.Dup2(int(write.Fd()), 2) == nil {
		runtimeOutput, os.Stderr = os.Stderr, os.NewFile(uintptr(own), os.Stderr.Name())
	}
	_, _ = read.Close(), write.Close()
}

// runtimeOutput keeps descriptor 2 from being closed when its file is collected.
var runtimeOutput *os.File

// filterCrash passes lines on until one says that memory ran out, and reports whether one did.
func filterCrash(from io.Reader, to io.Writer) bool {
	for lines := bufio.NewReaderSize(from, 256); ; {
		line, err := lines.ReadBytes('\n')
		if outOfMemory.Match(line) {
			return true
		}
		if _, _ = to.Write(line); err != nil {
			return false
		}
	}
}
