package engine

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
)

// guarded turns a panic into an error, so that one fault of ours costs a single model or check.
func guarded(work func() error) (err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if os.Getenv("GOFREPORT_DEBUG") != "" {
			err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
			return
		}
		firstLine, _, _ := strings.Cut(fmt.Sprint(cause), "\n")
		err = fmt.Errorf("internal error: %s (GOFREPORT_DEBUG=1 shows where)", firstLine)
	}()
	return work()
}
