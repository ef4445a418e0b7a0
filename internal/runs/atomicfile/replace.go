package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// rename is replaced by tests.
var rename = os.Rename

// move is a rename that has been done.
type move struct{ from, to string }

// replace puts the staged files of one folder in place, while no other process does so there. All the old
// files are set aside first, so that not even a kill can leave old files beside new ones. After an error
// the old files are put back.
func replace(dir string, files []stagedFile, removals []string) error {
	// Without the lock, as where another user's killed run left it, the files are still worth writing.
	if held, err := openLocked(filepath.Join(dir, stagedPrefix+"folder"+lockSuffix), true); err == nil {
		defer removeLocked(held)
	}
	old := slices.Clone(removals)
	for _, file := range files {
		if file.close(); len(files)+len(removals) > 1 { // one rename needs no undoing
			old = append(old, file.path)
		}
	}
	var done []move
	for _, path := range old {
		aside := move{path, stagedName(dir, heldPrefix())}
		if info, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err == nil && info.IsDir() {
			return undo(dir, done, writeError(path, errors.New("it is a folder")))
		}
		if err := rename(aside.from, aside.to); err != nil {
			return undo(dir, done, writeError(path, err))
		}
		done = append(done, aside)
	}
	setAside := len(done)
	for _, file := range files {
		if err := rename(file.staged, file.path); err != nil {
			return undo(dir, done, writeError(file.path, err))
		}
		done = append(done, move{file.staged, file.path})
	}
	for _, aside := range done[:setAside] {
		_ = os.Remove(aside.to) // or a later run does
	}
	removeAbandoned(dir)
	return nil
}

// undo reverses the moves, and stops at the first that fails, since going on would mix two runs' files.
func undo(dir string, done []move, cause error) error {
	for _, m := range slices.Backward(done) {
		if rename(m.to, m.from) != nil {
			return fmt.Errorf("%w\nThe earlier files cannot be put back, so %s holds only some of one run's files",
				cause, dir)
		}
	}
	return cause
}
