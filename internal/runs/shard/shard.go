// Package shard divides work among machines. It names the parts, and records what each part ran,
// so that a merge can check that they belong together.
package shard

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
)

// Most bounds the number of shards.
const Most = 100_000

// Shard is part Index, from 1, of Count.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Parse reads "I/N".
func Parse(text string) (Shard, error) {
	left, right, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(left)
	count, errCount := strconv.Atoi(right)
	if s := (Shard{index, count}); errIndex == nil && errCount == nil && s.Valid() {
		return s, nil
	}
	return Shard{}, fmt.Errorf("a shard is I/N, as in 2/8, with I from 1 to N and N at most %s", content.Whole(Most))
}

// Valid reports whether there can be such a shard.
func (s Shard) Valid() bool { return s.Index >= 1 && s.Index <= s.Count && s.Count <= Most }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Has reports whether an item, counted from 0, is the shard's. Item i goes to shard i mod Count + 1.
func (s Shard) Has(item int) bool { return item%s.Count == s.Index-1 }

// Files is a kind of file of which each shard keeps one, in a subfolder of its output.
type Files struct{ Folder, Suffix string }

const fileName = "shard-%d-of-%d"

// Path is where a shard's file is.
func (f Files) Path(dir string, s Shard) string {
	return filepath.Join(dir, f.Folder, fmt.Sprintf(fileName, s.Index, s.Count)+f.Suffix)
}

// File is a shard's file, with the shard that its name gives; the zero Shard if it was renamed.
type File struct {
	Path  string
	Shard Shard
}

// In lists the files that an output folder holds.
func (f Files) In(dir string) (files []File, err error) {
	entries, err := os.ReadDir(filepath.Join(dir, f.Folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, "shard-") && strings.HasSuffix(name, f.Suffix) {
			file := File{Path: filepath.Join(dir, f.Folder, name)}
			_, _ = fmt.Sscanf(name, fileName, &file.Shard.Index, &file.Shard.Count) // a renamed file keeps the zero Shard
			files = append(files, file)
		}
	}
	return files, err
}

// Checklist lists the shards to be merged, to find those that are repeated or missing.
type Checklist struct {
	first File
	paths map[int]string
}

// Add refuses a shard that is repeated, or whose Count differs from the first shard's.
func (r *Checklist) Add(s Shard, path string) error {
	if r.paths == nil {
		r.first, r.paths = File{path, s}, map[int]string{}
	}
	switch {
	case s.Count != r.first.Shard.Count:
		return fmt.Errorf("%s is one of %s, and %s one of %d", path, content.Plural(s.Count, "shard"), r.first.Path,
			r.first.Shard.Count)
	case r.paths[s.Index] != "":
		return fmt.Errorf("shard %s is repeated: %s and %s", s, r.paths[s.Index], path)
	}
	r.paths[s.Index] = path
	return nil
}

// Missing names the shards that were not added.
func (r *Checklist) Missing() error {
	var names []string
	for s := (Shard{1, r.first.Shard.Count}); s.Index <= s.Count; s.Index++ {
		if r.paths[s.Index] == "" {
			names = append(names, s.String())
		}
	}
	switch len(names) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("shard %s is missing", names[0])
	}
	return fmt.Errorf("shards %s are missing", content.List(names))
}

// Mismatch is the error for a shard whose "spec", "data" or the like differs from the first's. It is nil for "".
func Mismatch(what, path, firstPath string) error {
	switch what {
	case "":
		return nil
	case "data", "flags":
		return fmt.Errorf("%s is from other %s than %s", path, what, firstPath)
	}
	return fmt.Errorf("%s is from another %s than %s", path, what, firstPath)
}

// Digest is the SHA-256 of some texts.
func Digest(texts ...string) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", texts)))
}

// DigestFile is the SHA-256 of a file. It is "" for one that cannot be read, and for a pipe, which reading would drain.
func DigestFile(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }() // only read
	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		return ""
	}
	return hex.EncodeToString(sum.Sum(nil))
}
