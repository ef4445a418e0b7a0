// Package atomicfile writes files whole or not at all. Each is written in full under a hidden name
// in its own folder, and renamed only when all the files that belong with it are written too.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	stagedPrefix = ".gofreport-"
	stagedSuffix = ".tmp"
	abandonedAge = 24 * time.Hour // a staged file this old belongs to a process that was killed
)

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

type stagedFile struct{ staged, path string }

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
	file, err := b.open(path)
	if err != nil {
		return writeError(path, err)
	}
	defer func() { _ = file.Close() }() // in case write panics
	buffer := bufio.NewWriterSize(file, 1<<16)
	// The calls run in this order. A full disk may show only in Sync.
	if err = cmp.Or(write(buffer), buffer.Flush(), file.Sync(), file.Close()); err != nil {
		_ = os.Remove(file.Name())
		return writeError(path, err)
	}
	return nil
}

func (b *Batch) open(path string) (*os.File, error) {
	lock.Lock()
	defer lock.Unlock()
	unfinished[b] = true
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		return nil, errors.New("it exists and is not a plain file")
	}
	if err := b.makeFolder(filepath.Dir(path)); err != nil {
		return nil, err
	}
	file, err := createStaged(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	if existing != nil {
		_ = file.Chmod(existing.Mode().Perm()) // not every file system has modes
	}
	b.files = append(b.files, stagedFile{file.Name(), path})
	return file, nil
}

func createStaged(dir string) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, stagedPrefix+rand.Text()+stagedSuffix), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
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

// Commit puts the files in their places, in the order in which they were staged. It refuses a
// batch in which one could not be written.
func (b *Batch) Commit() error {
	lock.Lock()
	defer lock.Unlock()
	for _, file := range b.files {
		if _, err := os.Stat(file.staged); err != nil {
			return writeError(file.path, errors.New("it was not written in full"))
		}
	}
	for _, path := range b.removals {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	folders := map[string]bool{}
	for _, file := range b.files {
		if err := os.Rename(file.staged, file.path); err != nil {
			return writeError(file.path, err)
		}
		folders[filepath.Dir(file.path)] = true
	}
	for dir := range folders {
		removeAbandoned(dir)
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
		_ = os.Remove(file.staged)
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
}

// removeAbandoned removes what killed processes left in a folder.
func removeAbandoned(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), stagedPrefix) || !strings.HasSuffix(entry.Name(), stagedSuffix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > abandonedAge {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// Writable finds out, before long work, whether files can be put in dir. It leaves nothing behind.
func Writable(dir string) error {
	lock.Lock()
	defer lock.Unlock()
	for nearest := filepath.Clean(dir); ; nearest = filepath.Dir(nearest) {
		file, err := createStaged(nearest)
		if err == nil {
			return errors.Join(file.Close(), os.Remove(file.Name()))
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
