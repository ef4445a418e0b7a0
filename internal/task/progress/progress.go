// Package progress reports how far long work has come, to a listener that the context carries.
package progress

import (
	"context"
	"sync/atomic"
)

// Listener is told that done of total steps of a task are finished. It is called from many threads.
type Listener func(task string, done, total int)

// Prefixed puts a prefix before the name of each task. A nil listener stays nil.
func (l Listener) Prefixed(prefix string) Listener {
	if l == nil {
		return nil
	}
	return func(task string, done, total int) { l(prefix+task, done, total) }
}

type (
	listenerKey struct{}
	taskKey     struct{}
)

// WithListener sends the progress of work under ctx to listener; nil silences it.
func WithListener(ctx context.Context, listener Listener) context.Context {
	return context.WithValue(ctx, listenerKey{}, listener)
}

// WithTask names the work under ctx.
func WithTask(ctx context.Context, task string) context.Context {
	return context.WithValue(ctx, taskKey{}, task)
}

// Start begins a loop of total steps. The function it returns records finished steps.
func Start(ctx context.Context, total int) (advance func(steps int)) {
	listener, _ := ctx.Value(listenerKey{}).(Listener)
	if listener == nil {
		return func(int) {}
	}
	task, _ := ctx.Value(taskKey{}).(string)
	var done atomic.Int64
	listener(task, 0, total)
	return func(steps int) { listener(task, int(done.Add(int64(steps))), total) }
}
