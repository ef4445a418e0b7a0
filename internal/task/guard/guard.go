// Package guard turns a panic into an error, so that a bug stops only one model, check or spec,
// and is not reported as the user's mistake.
package guard

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
)

// ErrInternal is wrapped by every error that stands for a panic.
var ErrInternal = errors.New("internal error")

// Run returns the error of work, or one that describes its panic.
func Run(work func() error) (err error) {
	defer func() {
		cause := recover()
		switch {
		case cause == nil:
		case os.Getenv("GOFREPORT_DEBUG") != "":
			err = fmt.Errorf("%w: %v\n%s", ErrInternal, cause, debug.Stack())
		default:
			firstLine, _, _ := strings.Cut(fmt.Sprint(cause), "\n")
			err = fmt.Errorf("%w: %s; run again with GOFREPORT_DEBUG=1 and report it", ErrInternal, firstLine)
		}
	}()
	return work()
}
