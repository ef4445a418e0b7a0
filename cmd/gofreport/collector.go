package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"sync"
	"unsafe"

	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/internal/task/memory"
)

// tuneCollector makes the garbage collector run more often, unless the user has set its pace. The heap is
// mostly long arrays of numbers, which are cheap to collect. The ballast keeps a small heap from being
// collected too often. It counts as heap but uses no memory, and the caller must keep it alive.
func tuneCollector() (ballast []byte) {
	const growth, headroom = 15, 16 << 20 // percent, bytes
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	if limit := memory.Limit(); limit.CountsUntouched && limit.Bytes < 2<<30 { // no room for the ballast
		debug.SetGCPercent(growth)
		return nil
	}
	debug.SetGCPercent(-1)
	defer debug.SetGCPercent(growth)
	relaxAmongPointers()
	return allocateUncleared(headroom * 100 / growth)
}

// relaxAmongPointers makes the collector run less often once the heap holds many pointers, as the findings of a hundred
// segments do. Each collection reads them all, so frequent ones would cost the square of their number.
func relaxAmongPointers() {
	const manyBytes, growth = 8 << 20, 60              // percent
	runtime.AddCleanup(new([64]byte), func(struct{}) { // runs after the next collection
		scanned := []metrics.Sample{{Name: "/gc/scan/heap:bytes"}}
		if metrics.Read(scanned); scanned[0].Value.Uint64() > manyBytes {
			debug.SetGCPercent(growth)
		} else {
			relaxAmongPointers()
		}
	}, struct{}{})
}

// allocateUncleared allocates heap without zeroing it, which make may do, so that its pages use no memory yet.
func allocateUncleared(bytes int) []byte {
	var claim strings.Builder
	claim.Grow(bytes)
	claim.WriteByte(0)
	return unsafe.Slice(unsafe.StringData(claim.String()), bytes)
}

// heapPrepared keeps --watch from preparing the heap again on each run.
var heapPrepared sync.Once

// prepareHeap readies as much heap as the specs' files are likely to need.
func prepareHeap(specs []runs.Spec) {
	const least, perByte, most = 96 << 20, 3, math.MaxInt / 4
	size := int64(least)
	for _, file := range specs {
		for _, input := range file.Inputs() {
			if info, err := os.Stat(input); err == nil {
				size = max(size, least+perByte*info.Size())
			}
		}
	}
	if size < memory.Limit().Bytes/2 {
		preferHugePages(int(min(size, most)))
	}
}
