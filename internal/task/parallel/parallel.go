// Package parallel spreads work over the threads that GOMAXPROCS allows. How work is divided
// never depends on their number, so neither does any sum.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Each calls work for 0 … n−1. It stops early when ctx ends or a call fails, and returns the
// error of the lowest index. A panic in work is raised again in the caller.
func Each(ctx context.Context, n int, work func(i int) error) error {
	return EachWith(ctx, n, func() struct{} { return struct{}{} }, func(_ struct{}, i int) error { return work(i) })
}

// EachWith is Each with scratch space: each thread makes its own once, and passes it to every call.
func EachWith[S any](ctx context.Context, n int, scratch func() S, work func(scratch S, i int) error) error {
	var (
		next    atomic.Int64
		stopped atomic.Bool
		lock    sync.Mutex
		first   = n
		failure error
	)
	onThreads(min(n, runtime.GOMAXPROCS(0)), &stopped, func() {
		own := scratch()
		for !stopped.Load() && ctx.Err() == nil {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			if err := work(own, i); err != nil {
				stopped.Store(true)
				lock.Lock()
				if i < first {
					first, failure = i, err
				}
				lock.Unlock()
			}
		}
	})
	if failure != nil {
		return failure
	}
	return ctx.Err()
}

func onThreads(threads int, stopped *atomic.Bool, loop func()) {
	if threads == 1 {
		loop()
		return
	}
	var group sync.WaitGroup
	var raised atomic.Pointer[string]
	for range threads {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					stopped.Store(true)
					raised.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
				}
			}()
			loop()
		})
	}
	group.Wait()
	if cause := raised.Load(); cause != nil {
		panic(*cause)
	}
}

const (
	leastSpan = 16384 // the fewest rows that are worth a thread
	mostSpans = 64    // bounds the memory of partial sums
)

// Spans calls work on consecutive spans [lo, hi) that cover 0 … rows−1.
func Spans(rows int, work func(lo, hi int)) {
	Gather(rows, func(lo, hi int) struct{} {
		work(lo, hi)
		return struct{}{}
	})
}

// Gather is Spans with a partial result from each span, returned in the order of the rows.
// There is always at least one.
func Gather[T any](rows int, work func(lo, hi int) T) []T {
	if rows <= leastSpan {
		return []T{work(0, rows)}
	}
	span := (rows + leastSpan*mostSpans - 1) / (leastSpan * mostSpans) * leastSpan
	parts := make([]T, (rows+span-1)/span)
	Do(len(parts), func(i int) { parts[i] = work(i*span, min((i+1)*span, rows)) })
	return parts
}

// Do is Each for short work that cannot fail.
func Do(n int, work func(i int)) {
	_ = Each(context.Background(), n, func(i int) error { // nothing ends the context
		work(i)
		return nil
	})
}

// Sum adds up size figures over the rows. Each call of work adds those of rows [lo, hi) to its own sums.
func Sum(rows, size int, work func(lo, hi int, sums []float64)) []float64 {
	parts := Gather(rows, func(lo, hi int) []float64 {
		sums := make([]float64, size)
		work(lo, hi, sums)
		return sums
	})
	for _, part := range parts[1:] {
		for k, value := range part {
			parts[0][k] += value
		}
	}
	return parts[0]
}
