package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"
)

const (
	stagedPrefix = ".gofreport-"
	stagedSuffix = ".tmp"
	// followerMark and a number extend the name of a locked file, for another that lasts as long without a lock. The
	// mark sorts after the suffix, so removeAbandoned meets the locked file first.
	followerMark = "_"
	lockSuffix   = ".lock"
	abandonedAge = 24 * time.Hour // a staged file this old belongs to a process that was killed
)

// ErrLocked says that a running process holds a lock.
var ErrLocked = errors.New("another process holds the lock")

// heldPrefix starts the name of a staged file that stays locked while its process lives. It differs
// between machines, because some shared file systems show a lock only on the machine that took it.
var heldPrefix = sync.OnceValue(func() string {
	host, _ := os.Hostname() // all machines without a name then count as one
	return fmt.Sprintf("%s%08x-", stagedPrefix, crc32.ChecksumIEEE([]byte(host)))
})

func stagedName(dir, prefix string) string {
	return filepath.Join(dir, prefix+rand.Text()+stagedSuffix)
}

// openLocked creates or opens a file, and locks it if the file system has locks.
func openLocked(path string, wait bool) (*os.File, error) {
	for {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
		if err != nil {
			return nil, err
		}
		if err := lockFile(file, wait); errors.Is(err, ErrLocked) {
			return nil, errors.Join(err, file.Close())
		}
		// The last holder may have removed the file meanwhile, and then the lock is worth nothing.
		opened, errOpened := file.Stat()
		if errOpened != nil {
			return nil, errors.Join(errOpened, file.Close())
		}
		if named, err := os.Stat(path); err == nil && os.SameFile(opened, named) {
			return file, nil
		}
		_ = file.Close()
	}
}

// removeLocked removes a file before it gives up the lock, except on Windows, which removes no open file.
func removeLocked(file *os.File) {
	if runtime.GOOS == "windows" {
		_ = file.Close()
	}
	_ = os.Remove(file.Name())
	_ = file.Close()
}

// claims holds the lock files that Shutdown is to remove.
var claims = map[*os.File]bool{}

// Claim reserves a path for this process until release is called, or the process ends. The error is
// ErrLocked where another has it.
func Claim(path string) (release func(), err error) { return claim(path, false) }

// AwaitClaim is Claim, but waits for another process to give the path up.
func AwaitClaim(path string) (release func(), err error) { return claim(path, true) }

func claim(path string, wait bool) (release func(), err error) {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, writeError(path, err)
	}
	file, err := openLocked(filepath.Join(dir, stagedPrefix+filepath.Base(path)+lockSuffix), wait)
	if err != nil {
		return nil, writeError(path, err)
	}
	lock.Lock()
	defer lock.Unlock()
	claims[file] = true
	return func() {
		lock.Lock()
		defer lock.Unlock()
		delete(claims, file)
		removeLocked(file)
	}, nil
}

// removeAbandoned removes what killed processes left in a folder: at once if they ran on this machine,
// and otherwise after a day.
func removeAbandoned(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(dir, entry.Name())
		if !strings.HasPrefix(name, stagedPrefix) || !strings.HasSuffix(name, stagedSuffix) {
			continue
		}
		if leader, _, follows := strings.Cut(name, followerMark); follows {
			if _, err := os.Lstat(filepath.Join(dir, leader+stagedSuffix)); errors.Is(err, fs.ErrNotExist) {
				_ = os.Remove(path)
			}
			continue
		}
		if file, err := os.OpenFile(path, os.O_WRONLY, 0); err == nil {
			locked := lockFile(file, false)
			if locked == nil && strings.HasPrefix(name, heldPrefix()) {
				removeLocked(file)
				continue
			}
			if _ = file.Close(); errors.Is(locked, ErrLocked) {
				continue
			}
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > abandonedAge {
			_ = os.Remove(path)
		}
	}
}
