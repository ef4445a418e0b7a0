// Package memory finds how much memory the process may use, so that work which cannot fit is refused
// before it starts. The Go runtime cannot recover from running out.
package memory

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"sync"
	"time"
)

// Variable names the environment variable that states the limit in MB, in place of the system's.
const Variable = "GOFREPORT_MEMORY_MB"

// Bound is a limit on memory.
type Bound struct {
	Bytes  int64
	Source string // as in "the limit is 2 GB (ulimit -v)"
	// CountsUntouched is true for a limit on address space, which memory counts towards even before it is written.
	CountsUntouched bool
}

// Limit is the lowest limit that holds for the process.
var Limit = sync.OnceValue(func() Bound {
	if stated, err := strconv.ParseInt(os.Getenv(Variable), 10, 32); err == nil && stated > 0 {
		return Bound{Bytes: stated << 20, Source: Variable}
	}
	lowest := Bound{Bytes: math.MaxInt, Source: "the address space"}
	for _, bound := range systemLimits() {
		if bound.Bytes < lowest.Bytes {
			lowest = bound
		}
	}
	return lowest
})

// Refuse words the error for work that needs more than the bound. What is a plural, such as "9 rows".
func (b Bound) Refuse(what string, need int64, advice string) error {
	return fmt.Errorf("%s need at least %s of memory, and %s is available (%s); %s, or allow more memory", what,
		size(need), size(b.Bytes), b.Source, advice)
}

// Watch calls stop, once, if the process comes so close to its limit that the system would soon end it without a word.
func Watch(stop func(error)) {
	const interval, share = 20 * time.Millisecond, 0.92
	limit := Limit()
	if resident() == 0 { // the system does not say
		return
	}
	go func() {
		for float64(resident()) < share*float64(limit.Bytes) {
			time.Sleep(interval)
		}
		stop(limit.Exceeded())
	}()
}

// Exceeded words the error for a run that has outgrown the bound.
func (b Bound) Exceeded() error {
	return fmt.Errorf("the run is stopped, since it needs more than the %s of memory that is available (%s); "+
		"use fewer rows, terms, checks or --jobs, or allow more memory", size(b.Bytes), b.Source)
}

func size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%d MB", bytes>>20)
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/(1<<30))
}
