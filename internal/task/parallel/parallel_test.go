package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"
)

func TestSpansCoverTheRowsAlikeOnAnyThreads(t *testing.T) {
	spans := func(threads int) [][2]int {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		return Gather(1_000_003, func(lo, hi int) [2]int { return [2]int{lo, hi} })
	}
	one, next := spans(1), 0
	for _, span := range one {
		if span[0] != next {
			t.Fatalf("a span starts at %d, want %d", span[0], next)
		}
		next = span[1]
	}
	if next != 1_000_003 || !slices.Equal(one, spans(7)) {
		t.Errorf("the spans end at %d, or depend on the threads", next)
	}
}

func TestEachGivesTheFirstError(t *testing.T) {
	err := Each(t.Context(), 100, func(i int) error {
		if i >= 40 {
			return fmt.Errorf("at %d", i)
		}
		return nil
	})
	if err == nil || err.Error() != "at 40" {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Each(ctx, 100, func(int) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("after the context ended: %v", err)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Do(8, func(i int) { _ = []int{}[i] })
}
