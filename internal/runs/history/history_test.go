package history

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/result"
)

const writerVariable = "HISTORY_TEST_WRITER"

// TestMain lets the test binary act as a process that adds runs until it is killed.
func TestMain(m *testing.M) {
	dir := os.Getenv(writerVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	for range 10000 {
		r := run(time.Now())
		r.Notes = strings.Repeat("long enough to take several writes ", 5000)
		if err := add(dir, r); err != nil {
			os.Exit(1)
		}
		fmt.Println("added")
	}
}

func run(started time.Time) *result.Result {
	figures := result.Content{Values: map[string]result.Number{"effect": 2}, Charts: []result.Chart{{Name: "path"}}}
	return &result.Result{
		Format: result.Format,
		Run:    result.Run{Started: started, History: []result.Section{{Name: "changes"}}},
		Models: []result.Model{{Name: "m", Content: figures}},
		Checks: []result.Check{{Name: "m/link", Verdict: result.Fail, Content: figures}},
	}
}

func add(dir string, r *result.Result) error {
	var batch atomicfile.Batch
	defer batch.Abort()
	if err := Stage(&batch, dir, r); err != nil {
		return err
	}
	return batch.Commit()
}

func load(t *testing.T, dir string) []*result.Result {
	t.Helper()
	runs, damaged, err := Load(t.Context(), dir)
	if err != nil || len(damaged) > 0 {
		t.Fatal(err, damaged)
	}
	return runs
}

func TestRunsComeBackOldestFirst(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	if runs := load(t, dir); len(runs) != 0 {
		t.Fatalf("a new history has %d runs", len(runs))
	}
	noon := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	for _, hours := range []int{2, 0, 1} {
		r := run(noon.Add(time.Duration(hours) * time.Hour).In(time.FixedZone("", -hours*3*3600)))
		if err := add(dir, r); err != nil || r.Run.History == nil {
			t.Fatal(err, r.Run)
		}
	}
	runs := load(t, dir)
	if len(runs) != 3 {
		t.Fatalf("got %d runs, want 3", len(runs))
	}
	for i, r := range runs {
		c := r.Checks[0]
		if r.Run.Started.Sub(noon).Hours() != float64(i) || r.Run.History != nil || r.Models[0].Name != "m" ||
			c.Verdict != result.Fail || c.Values["effect"] != 2 || c.Charts != nil {
			t.Errorf("run %d is %+v", i, r)
		}
	}
}

func TestDamagedFilesAreNamedAndOthersIgnored(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"20260101T000000.000Z-cut.json":   `{"format": 1, "mod`,
		"20260102T000000.000Z-newer.json": `{"format": 99}`,
		"20260103T000000.000Z-good.json":  `{"format": 1}`,
		"notes.json":                      "not a run",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	runs, damaged, err := Load(t.Context(), dir)
	if err != nil || len(runs) != 1 || len(damaged) != 2 || !strings.Contains(damaged[0].Error(), "cut.json") {
		t.Errorf("got %d runs, %v and %v", len(runs), damaged, err)
	}
}

func TestRunsOfOneInstantAreAllKept(t *testing.T) {
	dir, now := filepath.Join(t.TempDir(), "new"), time.Now()
	var group sync.WaitGroup
	for range 16 {
		group.Go(func() {
			if err := add(dir, run(now)); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if runs := load(t, dir); len(runs) != 16 {
		t.Errorf("got %d runs, want 16", len(runs))
	}
}

// killWriter starts a writer, kills it a while after its first run, and counts the runs it reported.
func killWriter(t *testing.T, dir string, after time.Duration) (added int) {
	writer := exec.Command(os.Args[0])
	writer.Env = append(os.Environ(), writerVariable+"="+dir)
	out, err := writer.StdoutPipe()
	if err == nil {
		err = writer.Start()
	}
	if err != nil {
		t.Error(err)
		return 0
	}
	for lines := bufio.NewScanner(out); lines.Scan(); added++ {
		if added == 0 {
			time.Sleep(after)
			_ = writer.Process.Kill()
		}
	}
	if writer.Wait() == nil || added == 0 {
		t.Errorf("the writer ended by itself, after %d runs", added)
	}
	return added
}

func TestKilledWritersLeaveItWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 15 {
		dir := t.TempDir()
		var added [2]int
		var group sync.WaitGroup
		for i := range added {
			after := time.Duration(rng.IntN(5000)) * time.Microsecond
			group.Go(func() { added[i] = killWriter(t, dir, after) })
		}
		group.Wait()
		// A writer may die between adding a run and saying so.
		least := added[0] + added[1]
		if runs := load(t, dir); len(runs) < min(least, mostRuns) || len(runs) > least+len(added) {
			t.Fatalf("the writers added %d runs, and the history has %d", least, len(runs))
		}
	}
}
