package main

import (
	"math"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"unsafe"

	"github.com/gofreport/gofreport/engine"
)

// tuneCollector sets the collector's pace, unless the user has. The heap is mostly long arrays of numbers,
// which cost nothing to mark, so it may grow far less than Go's 100% between collections. The ballast, which
// the caller keeps alive, takes no memory but gives a small heap a fixed headroom.
func tuneCollector() (ballast []byte) {
	const growth, headroom = 15, 16 << 20 // percent, bytes
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetGCPercent(-1)
	defer debug.SetGCPercent(growth)
	return untouched(headroom * 100 / growth)
}

// untouched claims heap without clearing it, as make may do, so that none of its pages becomes resident.
func untouched(bytes int) []byte {
	var claim strings.Builder
	claim.Grow(bytes)
	claim.WriteByte(0)
	return unsafe.Slice(unsafe.StringData(claim.String()), bytes)
}

// heapPrepared spares the reruns of --watch, which reuse the same heap.
var heapPrepared sync.Once

// prepareHeap readies as much heap as the specs' files are likely to need.
func prepareHeap(specs []specFile) {
	const least, perByte, most = 96 << 20, 3, math.MaxInt / 4
	size := int64(least)
	for _, file := range specs {
		if file.spec == nil {
			continue
		}
		for _, input := range engine.Inputs(file.spec) {
			if info, err := os.Stat(input); err == nil {
				size = max(size, least+perByte*info.Size())
			}
		}
	}
	preferHugePages(int(min(size, most)))
}
