package main

import (
	"io"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/gofreport/gofreport/internal/task/progress"
)

const (
	barDelay  = 400 * time.Millisecond // a task that ends sooner gets no bar
	mostBars  = 8
	nameWidth = 40
)

// meter draws a bar for each long task or, off a terminal, writes a line now and then. A nil meter does nothing.
type meter struct {
	out   io.Writer
	lock  sync.Mutex
	bars  *mpb.Progress // nil until the first is needed
	tasks map[string]*task
	shown int
	timer *time.Timer // of the next line; nil where there are bars
}

type task struct {
	started     time.Time
	done, total int
	bar         *mpb.Bar
}

// newMeter returns nil under --quiet.
func (c *console) newMeter() *meter {
	if c.quiet {
		return nil
	}
	m := &meter{out: c.err, tasks: map[string]*task{}}
	if !c.animated {
		m.startLog(firstLine, nextLine)
	}
	return m
}

func (m *meter) listener() progress.Listener {
	if m == nil {
		return nil
	}
	return m.update
}

func (m *meter) update(name string, done, total int) {
	m.lock.Lock()
	defer m.lock.Unlock()
	t := m.tasks[name]
	switch {
	case done >= total:
		m.end(name)
		return
	case done == 0: // a task may run several loops in turn
		m.end(name)
		m.tasks[name] = &task{started: time.Now(), total: total}
		return
	case t == nil: // a thread's report that arrives after the last
		return
	case t.bar == nil && m.timer == nil && m.shown < mostBars && time.Since(t.started) >= barDelay:
		t.bar = m.newBar(name, total)
	}
	if t.done = max(t.done, done); t.bar != nil {
		t.bar.SetCurrent(int64(t.done))
	}
}

func (m *meter) newBar(name string, total int) *mpb.Bar {
	if m.bars == nil {
		m.bars = mpb.New(mpb.WithOutput(m.out), mpb.WithWidth(32), mpb.WithAutoRefresh())
	}
	shown := []rune(oneLine(name))
	if len(shown) > nameWidth {
		shown = append([]rune("…"), shown[len(shown)-nameWidth+1:]...)
	}
	m.shown++
	return m.bars.AddBar(int64(total),
		mpb.PrependDecorators(decor.Name(string(shown), decor.WCSyncSpaceR)),
		mpb.AppendDecorators(decor.Percentage(decor.WCSyncSpace)))
}

func (m *meter) end(name string) {
	if t := m.tasks[name]; t != nil && t.bar != nil {
		t.bar.Abort(true)
		m.shown--
	}
	delete(m.tasks, name)
}

// stop takes the bars off the screen. Nothing else may be printed before it.
func (m *meter) stop() {
	if m == nil {
		return
	}
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.timer != nil {
		m.timer.Stop()
		m.timer = nil
	}
	for name := range m.tasks {
		m.end(name)
	}
	if m.bars != nil {
		m.bars.Wait()
		m.bars = nil
	}
}
