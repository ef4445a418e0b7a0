// Package atomicfile writes files whole or not at all. Each is written in full under a hidden name
// in its own folder, and renamed only when all the files that belong with it are written too.
package atomicfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// mostHeld is how many of a batch's files stay open and locked, to show that they are not abandoned.
const mostHeld = 64

var (
	// lock is held while any batch changes a folder's entries, but not while it fills a file.
	lock       sync.Mutex
	unfinished = map[*Batch]bool{}
)

// Batch is a set of files that appear together. Its zero value is empty, and its methods may be
// called from several goroutines.
type Batch struct {
	files    []stagedFile
	removals []string
	folders  []string // those that it made, parents first
}

type stagedFile struct {
	staged, path string
	file         *os.File
}

// close may be called twice. What was written has been synced, or is not wanted.
func (f stagedFile) close() { _ = f.file.Close() }

// Bytes is the write function of a file whose content is in memory.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Write writes one file.
func Write(path string, write func(io.Writer) error) error {
	var batch Batch
	defer batch.Abort()
	if err := batch.Stage(path, write); err != nil {
		return err
	}
	return batch.Commit()
}

// Create is Write for a file that must not exist yet. If it does, the error is fs.ErrExist.
func Create(path string, write func(io.Writer) error) error {
	var batch Batch
	defer batch.Abort()
	if err := batch.Stage(path, write); err != nil {
		return err
	}
	if os.Link(batch.files[0].staged, path) == nil {
		return nil
	}
	if _, err := os.Lstat(path); err == nil {
		return writeError(path, fs.ErrExist)
	}
	return batch.Commit() // the file system has no links
}

// Stage writes what Commit will put at path, and makes its folder. The writer is buffered.
func (b *Batch) Stage(path string, write func(io.Writer) error) error {
	file, held, err := b.open(path)
	if err != nil {
		return writeError(path, err)
	}
	if !held {
		defer func() { _ = file.Close() }()
	}
	buffer := bufio.NewWriterSize(file, 1<<16)
	// The calls run in this order. A full disk may show only in Sync.
	if err = cmp.Or(write(buffer), buffer.Flush(), file.Sync()); err != nil {
		removeLocked(file)
		return writeError(path, err)
	}
	return nil
}

func (b *Batch) open(path string) (file *os.File, held bool, err error) {
	lock.Lock()
	defer lock.Unlock()
	unfinished[b] = true
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		return nil, false, errors.New("it exists and is not a plain file")
	}
	if err := b.makeFolder(filepath.Dir(path)); err != nil {
		return nil, false, err
	}
	dir := filepath.Dir(path)
	name := stagedName(dir, stagedPrefix)
	if held = len(b.files) < mostHeld; held {
		name = stagedName(dir, heldPrefix())
	} else if first := b.files[0].staged; filepath.Dir(first) == dir {
		name = fmt.Sprintf("%s%s%d%s", strings.TrimSuffix(first, stagedSuffix), followerMark, len(b.files), stagedSuffix)
	}
	if file, err = openLocked(name, true); err != nil {
		return nil, false, err
	}
	if existing != nil {
		_ = file.Chmod(existing.Mode().Perm()) // not every file system has modes
	}
	b.files = append(b.files, stagedFile{file.Name(), path, file})
	return file, held, nil
}

func (b *Batch) makeFolder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return err
	}
	if err := b.makeFolder(filepath.Dir(dir)); err != nil {
		return err
	}
	err := os.Mkdir(dir, 0o777)
	if err == nil {
		b.folders = append(b.folders, dir)
	} else if !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// Remove makes Commit delete a file.
func (b *Batch) Remove(path string) {
	lock.Lock()
	defer lock.Unlock()
	b.removals = append(b.removals, path)
}

// Commit puts the files in their places, in the order in which they were staged. Each folder gets all
// of its files or none. It refuses a batch in which one could not be written.
func (b *Batch) Commit() error {
	lock.Lock()
	defer lock.Unlock()
	for _, file := range b.files {
		if _, err := os.Stat(file.staged); err != nil {
			return writeError(file.path, errors.New("it was not written in full"))
		}
	}
	var dirs []string
	files, removals := map[string][]stagedFile{}, map[string][]string{}
	for _, file := range b.files {
		dir := filepath.Dir(file.path)
		if files[dir] = append(files[dir], file); len(files[dir]) == 1 {
			dirs = append(dirs, dir)
		}
	}
	for _, path := range b.removals {
		dir := filepath.Dir(path)
		if removals[dir] = append(removals[dir], path); len(files[dir])+len(removals[dir]) == 1 {
			dirs = append(dirs, dir)
		}
	}
	for _, dir := range dirs {
		if err := replace(dir, files[dir], removals[dir]); err != nil {
			return err
		}
	}
	*b = Batch{}
	delete(unfinished, b)
	return nil
}

// Abort removes the staged files, and the folders made for them. After Commit it does nothing.
func (b *Batch) Abort() {
	lock.Lock()
	defer lock.Unlock()
	b.abort()
}

func (b *Batch) abort() {
	for _, file := range b.files {
		removeLocked(file.file)
	}
	for _, dir := range slices.Backward(b.folders) {
		_ = os.Remove(dir) // only if it is empty
	}
	*b = Batch{}
	delete(unfinished, b)
}

// Shutdown prepares for the process to exit at once. It waits for any Commit under way, aborts
// every other batch, and blocks all further use of the package.
func Shutdown() {
	lock.Lock()
	for batch := range unfinished {
		batch.abort()
	}
	for file := range claims {
		removeLocked(file)
	}
}

// Writable finds out, before long work, whether files can be put in dir. It leaves nothing behind.
func Writable(dir string) error {
	lock.Lock()
	defer lock.Unlock()
	for nearest := filepath.Clean(dir); ; nearest = filepath.Dir(nearest) {
		file, err := openLocked(stagedName(nearest, heldPrefix()), true)
		if err == nil {
			removeLocked(file)
			return nil
		}
		if !errors.Is(err, fs.ErrNotExist) || nearest == filepath.Dir(nearest) {
			return writeError("in "+dir, err)
		}
	}
}

// writeError names the file that the user asked for, in place of the staged one.
func writeError(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok && strings.HasSuffix(cause.Path, stagedSuffix) {
		err = cause.Err
	} else if cause, ok := errors.AsType[*os.LinkError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
