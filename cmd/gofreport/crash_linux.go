package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"

	"golang.org/x/sys/unix"

	"github.com/gofreport/gofreport/internal/task/memory"
)

// monitorVariable makes the program a monitor, and holds the message that it is to print.
const monitorVariable = "GOFREPORT_MONITOR"

var outOfMemory = regexp.MustCompile(
	`out of memory|cannot allocate|pthread_create failed|failed to create new OS thread`)

// monitorCrashes replaces the stack trace with which Go dies under ulimit, when an allocation fails. Nothing in
// a process can catch that, so a second process reads what the runtime writes to descriptor 2. All else goes to
// a copy of that descriptor. The exit code is 2 either way.
func monitorCrashes() {
	if message := os.Getenv(monitorVariable); message != "" {
		filterCrash(os.Stdin, os.Stderr, message)
		os.Exit(0)
	}
	limit := memory.Limit()
	if !limit.CountsUntouched || os.Getenv("GOFREPORT_DEBUG") != "" {
		return
	}
	read, write, errPipe := os.Pipe()
	own, errCopy := unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 3)
	if errPipe != nil || errCopy != nil {
		return
	}
	monitor := &exec.Cmd{
		Path: "/proc/self/exe", Args: os.Args[:1], Stdin: read, Stderr: os.Stderr,
		Env: []string{monitorVariable + "=gofreport: " + limit.Exceeded().Error(), "GOMAXPROCS=1"},
	}
	if monitor.Start() == nil && unix.Dup2(int(write.Fd()), 2) == nil {
		runtimeOutput, os.Stderr = os.Stderr, os.NewFile(uintptr(own), os.Stderr.Name())
	}
	_, _ = read.Close(), write.Close()
}

// runtimeOutput keeps descriptor 2 from being closed when its file is collected.
var runtimeOutput *os.File //nolint:unused // it is only kept

// filterCrash passes lines on until one says that memory ran out, and then prints the message in place of the rest.
func filterCrash(from io.Reader, to io.Writer, message string) {
	for lines := bufio.NewScanner(from); lines.Scan(); {
		if outOfMemory.Match(lines.Bytes()) {
			fmt.Fprintln(to, message)
			break
		}
		fmt.Fprintln(to, lines.Text())
	}
	_, _ = io.Copy(io.Discard, from)
}
