package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// holds checks everything under dir. A folder's content is "/".
func holds(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if data, _ := os.ReadFile(filepath.Join(dir, path)); !entry.IsDir() {
			got[path] = string(data)
		} else if path != "." {
			got[path] = "/"
		}
		return err
	}))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestCommit(t *testing.T) {
	dir := t.TempDir()
	must(t, Write(filepath.Join(dir, "a"), text("old")))
	must(t, Write(filepath.Join(dir, "stale"), text("old")))
	var batch Batch
	must(t, batch.Stage(filepath.Join(dir, "a"), text("new")))
	must(t, batch.Stage(filepath.Join(dir, "x", "b"), text("new")))
	batch.Remove(filepath.Join(dir, "stale"))
	must(t, batch.Commit())
	batch.Abort()
	holds(t, dir, map[string]string{"a": "new", "x": "/", "x/b": "new"})
}

func TestFullDiskChangesNothing(t *testing.T) {
	dir := t.TempDir()
	must(t, Write(filepath.Join(dir, "a"), text("old")))
	var batch Batch
	must(t, batch.Stage(filepath.Join(dir, "a"), text("new")))
	err := batch.Stage(filepath.Join(dir, "x", "y", "b"), func(w io.Writer) error {
		return errors.Join(text(strings.Repeat("half", 1<<16))(w), syscall.ENOSPC)
	})
	if !errors.Is(err, syscall.ENOSPC) || batch.Commit() == nil {
		t.Errorf("got %v, and Commit did not refuse", err)
	}
	batch.Abort()
	holds(t, dir, map[string]string{"a": "old"})
}

func TestCreateNeverOverwrites(t *testing.T) {
	dir := t.TempDir()
	must(t, Create(filepath.Join(dir, "x", "a"), text("first")))
	if err := Create(filepath.Join(dir, "x", "a"), text("second")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	holds(t, dir, map[string]string{"x": "/", "x/a": "first"})
}

func TestOnlyAbandonedFilesAreSwept(t *testing.T) {
	dir := t.TempDir()
	for name, age := range map[string]time.Duration{".gofreport-old.tmp": 48 * time.Hour, ".gofreport-new.tmp": time.Hour,
		"other.tmp": 48 * time.Hour} {
		must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
		must(t, os.Chtimes(filepath.Join(dir, name), time.Time{}, time.Now().Add(-age)))
	}
	must(t, Write(filepath.Join(dir, "a"), text("")))
	holds(t, dir, map[string]string{".gofreport-new.tmp": "", "other.tmp": "", "a": ""})
}

func TestWritable(t *testing.T) {
	dir := t.TempDir()
	must(t, Write(filepath.Join(dir, "a"), text("")))
	must(t, Writable(filepath.Join(dir, "x", "y")))
	if Write(dir, text("")) == nil {
		t.Error("a folder was overwritten")
	}
	holds(t, dir, map[string]string{"a": ""})
}

func TestNames(t *testing.T) {
	names := Names{}
	for _, test := range [][2]string{{"m", "m"}, {"M", "M-2"}, {"../x", "_.._x"}, {"a:b", "a_b"}, {"a*b", "a_b-2"},
		{"NUL", "_NUL"}, {"", "_"}, {"größe[a=1]", "größe[a=1]"}} {
		if got := names.Take(test[0]); got != test[1] {
			t.Errorf("%q became %q, want %q", test[0], got, test[1])
		}
	}
}

func stageBoth(t *testing.T, dir, content string) *Batch {
	t.Helper()
	batch := new(Batch)
	must(t, batch.Stage(filepath.Join(dir, "a"), text(content)))
	must(t, batch.Stage(filepath.Join(dir, "b"), text(content)))
	return batch
}

func TestFailedRenameRestoresTheOldFiles(t *testing.T) {
	defer func() { rename = os.Rename }()
	for failing := 1; failing <= 4; failing++ {
		dir, calls := t.TempDir(), 0
		rename = os.Rename
		must(t, stageBoth(t, dir, "old").Commit())
		rename = func(from, to string) error {
			// A kill may come at any of these moments.
			a, _ := os.ReadFile(filepath.Join(dir, "a"))
			if b, _ := os.ReadFile(filepath.Join(dir, "b")); a != nil && b != nil && string(a) != string(b) {
				t.Errorf("%q is beside %q", a, b)
			}
			if calls++; calls == failing {
				return syscall.EIO
			}
			return os.Rename(from, to)
		}
		batch := stageBoth(t, dir, "new")
		if err := batch.Commit(); !errors.Is(err, syscall.EIO) {
			t.Errorf("rename %d: got %v", failing, err)
		}
		batch.Abort()
		holds(t, dir, map[string]string{"a": "old", "b": "old"})
	}
}

func TestCommitWaitsForAnotherProcess(t *testing.T) {
	dir := t.TempDir()
	batch := stageBoth(t, dir, "new")
	other, err := openLocked(filepath.Join(dir, ".gofreport-folder.lock"), false)
	must(t, err)
	committed := make(chan error)
	go func() { committed <- batch.Commit() }()
	select {
	case err := <-committed:
		t.Fatalf("it did not wait, and gave %v", err)
	case <-time.After(50 * time.Millisecond):
	}
	removeLocked(other)
	must(t, <-committed)
	holds(t, dir, map[string]string{"a": "new", "b": "new"})
}

func TestFilesOfAKilledRunAreSweptAtOnce(t *testing.T) {
	dir := t.TempDir()
	killed, running := stageBoth(t, dir, "killed"), stageBoth(t, dir, "running")
	for _, file := range killed.files {
		file.close() // as the system does
	}
	must(t, Write(filepath.Join(dir, "c"), text("")))
	must(t, running.Commit())
	holds(t, dir, map[string]string{"a": "running", "b": "running", "c": ""})
}

func TestClaim(t *testing.T) {
	dir := t.TempDir()
	release, err := Claim(filepath.Join(dir, "a"))
	must(t, err)
	if _, err := Claim(filepath.Join(dir, "a")); !errors.Is(err, ErrLocked) {
		t.Errorf("a second claim gives %v", err)
	}
	release()
	holds(t, dir, map[string]string{})
}

func TestFilesBeyondTheLockedOnesAreSweptWithThem(t *testing.T) {
	dir := t.TempDir()
	var killed, running Batch
	for k := range mostHeld + 3 {
		must(t, killed.Stage(filepath.Join(dir, fmt.Sprint("killed", k)), text("")))
		must(t, running.Stage(filepath.Join(dir, fmt.Sprint("running", k)), text("")))
	}
	for _, file := range killed.files {
		file.close()
	}
	must(t, Write(filepath.Join(dir, "c"), text("")))
	must(t, running.Commit())
	if entries, _ := os.ReadDir(dir); len(entries) != mostHeld+4 {
		t.Errorf("the folder has %d files, want %d", len(entries), mostHeld+4)
	}
}

func TestAwaitClaimWaitsForTheRelease(t *testing.T) {
	path := filepath.Join(t.TempDir(), "index.html")
	release, err := Claim(path)
	must(t, err)
	var released atomic.Bool
	time.AfterFunc(20*time.Millisecond, func() {
		released.Store(true)
		release()
	})
	second, err := AwaitClaim(path)
	must(t, err)
	if second(); !released.Load() {
		t.Error("two held the claim at once")
	}
}
