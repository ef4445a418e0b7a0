// Package memory finds how much memory the process may use, so that work which cannot fit is refused
// before it starts. The Go runtime cannot recover from running out.
package memory

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"sync"
)

// Variable names the environment variable that states the limit in MB, in place of the system's.
const Variable = "GOFREPORT_MEMORY_MB"

// Bound is a limit on memory.
type Bound struct {
	Bytes  int64
	Source string // as in "the limit is 2 GB (ulimit -v)"
}

// Limit is the lowest limit that holds for the process.
var Limit = sync.OnceValue(func() Bound {
	if stated, err := strconv.ParseInt(os.Getenv(Variable), 10, 32); err == nil && stated > 0 {
		return Bound{stated << 20, Variable}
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
	return fmt.Errorf("%s need about %s of memory, and %s is available (%s); %s, or allow more memory", what,
		size(need), size(b.Bytes), b.Source, advice)
}

func size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%d MB", bytes>>20)
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/(1<<30))
}
