package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Where no bar can be drawn, as in a job's log, a line is written after firstLine and then once every nextLine.
const firstLine, nextLine = 30 * time.Second, time.Minute

// startLog writes lines until stop. It goes by the clock, so a step that reports nothing still shows that it is alive.
func (m *meter) startLog(first, next time.Duration) {
	m.lock.Lock()
	defer m.lock.Unlock()
	started := time.Now()
	m.timer = time.AfterFunc(first, func() {
		m.lock.Lock()
		defer m.lock.Unlock()
		if m.timer != nil {
			fmt.Fprintf(m.out, "%s  running for %v%s\n", time.Now().Format(time.TimeOnly),
				time.Since(started).Round(time.Second), m.oldestTasks())
			m.timer.Reset(next)
		}
	})
}

// oldestTasks words the tasks that have run longest: ": replicates 40%, m/influence 5%".
func (m *meter) oldestTasks() string {
	const most = 3
	names := slices.SortedFunc(maps.Keys(m.tasks), func(a, b string) int {
		return m.tasks[a].started.Compare(m.tasks[b].started)
	})
	if names = names[:min(len(names), most)]; len(names) == 0 {
		return ""
	}
	for i, name := range names {
		names[i] = fmt.Sprintf("%s %d%%", oneLine(name), 100*m.tasks[name].done/m.tasks[name].total)
	}
	return ": " + strings.Join(names, ", ")
}
