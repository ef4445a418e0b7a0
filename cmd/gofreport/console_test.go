package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/result"
)

func TestSummary(t *testing.T) {
	r := &result.Result{
		Title: "Claims\x1b[2J", Verdict: result.Fail, Data: []result.Data{{Rows: 62000}}, Models: []result.Model{{Name: "m"}},
		Run: result.Run{Seconds: 0.25},
		Checks: []result.Check{
			{Name: "m/link", Verdict: result.Pass},
			{
				Name: "m/influence", Verdict: result.Warn, Summary: "Row 7 dominates.",
				Accepted: &result.Acceptance{Reason: "Known.", Until: "2030-01-01"},
			},
			{
				Name: "m/overdispersion", Verdict: result.Fail, Summary: "The variance is nine times what the model allows.",
				Advice: "Try another family.",
			},
		},
	}
	var out bytes.Buffer
	c := &console{out: &out, width: 50}
	c.printSummary(r, "out/report.html")
	want := `Claims\u001b[2J  (1 model, 62,000 rows, 0.25 s)

  FAIL     m/overdispersion
           The variance is nine times what the
           model allows.
           Try another family.
  WARN     m/influence
           Row 7 dominates.
           Accepted until 2030-01-01: Known.
  pass     m/link

Verdict  FAIL: 1 failed, 1 warned, 1 passed
Report   out/report.html
`
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
	c.colour = true
	if c.printSummary(r, ""); !strings.Contains(out.String(), "\x1b[1;31mFAIL") {
		t.Errorf("a failure is not red in\n%s", &out)
	}
}

func TestBarsAppearOnlyForLongTasks(t *testing.T) {
	var screen bytes.Buffer
	m := (&console{err: &screen, animated: true}).newMeter()
	listen := m.listener()
	listen("short", 0, 10)
	listen("short", 10, 10)
	listen("short", 9, 10)
	if m.bars != nil || len(m.tasks) > 0 {
		t.Errorf("a short task left %+v", m.tasks)
	}
	listen("long", 0, 10)
	m.tasks["long"].started = m.tasks["long"].started.Add(-barDelay)
	listen("long", 5, 10)
	listen("long", 4, 10)
	if bar := m.tasks["long"].bar; bar == nil || bar.Current() != 5 {
		t.Errorf("a long task has the bar %v", bar)
	}
	if m.stop(); m.shown != 0 {
		t.Errorf("%d bars are left", m.shown)
	}
}

func TestProgressOffATerminal(t *testing.T) {
	read, write := io.Pipe()
	m := (&console{err: write}).newMeter()
	m.update("replicates", 0, 10)
	m.update("replicates", 4, 10)
	m.timer.Stop()
	m.startLog(0, time.Hour)
	line, err := bufio.NewReader(read).ReadString('\n')
	if m.stop(); err != nil || !strings.HasSuffix(line, ": replicates 40%\n") || m.bars != nil {
		t.Errorf("got %q and %v", line, err)
	}
}

func TestPanicIsNotTheUsersMistake(t *testing.T) {
	t.Setenv("GOFREPORT_DEBUG", "")
	err := guard.Run(func() error { panic("out of range\ngoroutine 7") })
	if statusOfError(err) != statusNotComputed || strings.Contains(err.Error(), "goroutine") ||
		statusOfError(errors.New("")) != statusWrongInput {
		t.Errorf("got %v", err)
	}
}

func TestASmallHeapHasHeadroom(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	defer runtime.KeepAlive(tuneCollector())
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	if room := (memory.NextGC - memory.HeapAlloc) >> 20; room < 12 || room > 32 {
		t.Errorf("the heap may grow by %d MB before the next collection, want about 16", room)
	}
}
