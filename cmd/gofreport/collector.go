package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/gofreport/gofreport/engine"
)

// The heap is mostly long arrays of numbers, which cost the collector nothing to mark. So it may
// grow far less than Go's default of 100% between collections. A small heap instead gets a fixed
// headroom, and most small audits never collect.
const (
	headroom     = 32 << 20
	leastGrowth  = 25      // percent
	smallestHeap = 4 << 20 // the runtime's own floor
)

// tuneCollector sets the collector's pace, again after each collection, unless the user has set it.
func tuneCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	var retune func(struct{})
	retune = func(struct{}) {
		debug.SetGCPercent(growthPercent(liveBytes(live)))
		runtime.AddCleanup(new(*byte), retune, struct{}{})
	}
	retune(struct{}{})
}

func liveBytes(sample []metrics.Sample) uint64 {
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func growthPercent(live uint64) int {
	return max(leastGrowth, int(100*headroom/max(live, smallestHeap)))
}

// heapPrepared keeps a rerun from clearing a range that is already in use.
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
