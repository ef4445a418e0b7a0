package shard

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
)

// Records is where the shards of a set of specs keep their records.
var Records = Files{Folder: "shards", Suffix: ".json"}

const recordFormat = 1

// Record says what one shard of a set of specs did.
type Record struct {
	Format int   `json:"format"`
	Shard  Shard `json:"shard"`
	Work   Work  `json:"work"`
	// Finished is false from the shard's start until its last spec ends.
	Finished bool    `json:"finished"`
	Entries  []Entry `json:"entries,omitempty"`
	// Dir is the output folder in which the record was found.
	Dir string `json:"-"`
}

// Work is what all shards of a set must share.
type Work struct {
	Version string `json:"version"`
	// Specs and Data are digests, of the whole set's specs and of the files that they read.
	Specs string `json:"specs"`
	Data  string `json:"data"`
	Flags Flags  `json:"flags"`
}

// Flags are those of the run that bear on its files or its exit code.
type Flags struct {
	Only      []string `json:"only,omitempty"`
	Rows      bool     `json:"rows,omitempty"`
	FailOn    string   `json:"fail_on"`
	Formats   []string `json:"formats,omitempty"`
	Logo      string   `json:"logo,omitempty"`
	Style     string   `json:"style,omitempty"`
	Templates string   `json:"templates,omitempty"`
}

// Entry is the outcome of one spec.
type Entry struct {
	Position int    `json:"position"` // in the whole set
	Name     string `json:"name"`     // of its folder
	// Files gives the digest of each file of results in that folder; "" for one that the run removes.
	Files    map[string]string `json:"files,omitempty"`
	Warnings []string          `json:"warnings,omitempty"`
	// Error is why the spec did not run. Placed says that it names a file and line, and Internal that it is a bug.
	Error    string `json:"error,omitempty"`
	Placed   bool   `json:"placed,omitempty"`
	Internal bool   `json:"internal,omitempty"`
}

// Write puts the record in its output folder.
func (r *Record) Write() error {
	r.Format = recordFormat
	text, _ := json.MarshalIndent(r, "", "  ") // texts and whole numbers always encode
	return atomicfile.Write(Records.Path(r.Dir, r.Shard), atomicfile.Bytes(append(text, '\n')))
}

func readRecord(dir, path string) (*Record, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r := &Record{Dir: dir}
	if json.Unmarshal(data, r) != nil || r.Format != recordFormat || !r.Shard.Valid() ||
		slices.ContainsFunc(r.Entries, Entry.escapes) {
		return nil, fmt.Errorf("%s is not a shard's record that this release can read", path)
	}
	return r, nil
}

// escapes reports whether a name would lead out of its folder.
func (e Entry) escapes() bool {
	leaves := func(name string) bool { return !filepath.IsLocal(name) || filepath.Base(name) != name }
	for name := range e.Files {
		if leaves(name) {
			return true
		}
	}
	return leaves(e.Name)
}

func (w Work) differs(other Work) string {
	switch {
	case w.Specs != other.Specs:
		return "spec"
	case w.Data != other.Data:
		return "data"
	case w.Version != other.Version:
		return "version"
	case !reflect.DeepEqual(w.Flags, other.Flags):
		return "flags"
	}
	return ""
}

// complete refuses a shard that did not end, or whose results are no longer those that it wrote.
func (r *Record) complete() error {
	if !r.Finished {
		return fmt.Errorf("shard %s is unfinished in %s; run it again", r.Shard, r.Dir)
	}
	for _, entry := range r.Entries {
		for name, digest := range entry.Files {
			if path := filepath.Join(r.Dir, entry.Name, name); digest != "" && DigestFile(path) != digest {
				return fmt.Errorf("%s is missing, or is not as shard %s wrote it; run that shard again", path, r.Shard)
			}
		}
	}
	return nil
}

// Done reports whether a folder holds the results of every spec of a shard of this work.
func Done(dir string, s Shard, work Work) bool {
	r, err := readRecord(dir, Records.Path(dir, s))
	return err == nil && r.Work.differs(work) == "" && r.complete() == nil &&
		!slices.ContainsFunc(r.Entries, func(e Entry) bool { return e.Error != "" })
}

// Gather reads the records in some folders. It refuses shards that are missing, unfinished, repeated or of other work.
func Gather(dirs []string) (records []*Record, err error) {
	var checklist Checklist
	var problems []error
	for _, dir := range dirs {
		files, err := Records.In(dir)
		if err != nil {
			return nil, err
		}
		if len(files) == 0 {
			return nil, fmt.Errorf("%s holds no shard of a set of specs", dir)
		}
		for _, file := range files {
			r, err := readRecord(dir, file.Path)
			if err != nil {
				return nil, err
			}
			records = append(records, r)
			if err = errors.Join(checklist.Add(r.Shard, file.Path),
				Mismatch(records[0].Work.differs(r.Work), file.Path, checklist.first.Path)); err == nil {
				err = r.complete()
			}
			problems = append(problems, err)
		}
	}
	return records, errors.Join(append(problems, checklist.Missing())...)
}
