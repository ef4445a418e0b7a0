package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"sync"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/runs/shard"
)

// A journal is a file of JSON lines: a Plan, then an Outcome for each replicate as it ends. If the process is
// killed, only the last line can be incomplete, and that replicate is run again.
const journalFormat = 1

// Journals names the files in which a study keeps its journals.
var Journals = shard.Files{Folder: "replicates", Suffix: ".jsonl"}

// Journal is one shard's record.
type Journal struct {
	plan     *Plan
	mutex    sync.Mutex
	outcomes map[Task]Outcome
	file     *os.File // nil where it is only read, or kept in memory
	release  func()   // ends the claim on the file
	// SetAside says which earlier journal in the folder is of no use to this study, and why; "" for none.
	SetAside string
}

func readJournal(path string) (*Journal, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	head, rest, _ := bytes.Cut(data, []byte("\n"))
	j := &Journal{plan: new(Plan), outcomes: map[Task]Outcome{}}
	if err := json.Unmarshal(head, j.plan); err != nil || !j.plan.valid() {
		return nil, fmt.Errorf("%s is not a study's journal that this release can read", path)
	}
	for line := range bytes.Lines(rest) {
		var outcome Outcome
		if json.Unmarshal(line, &outcome) == nil {
			j.outcomes[outcome.Task] = outcome
		}
	}
	return j, nil
}

// Open resumes or starts a shard's journal in a folder; with no folder it is kept in memory.
// A journal of another spec, data or version is renamed to end in ".old".
func Open(dir string, plan *Plan) (_ *Journal, err error) {
	plan.Format = journalFormat
	j := &Journal{plan: plan, outcomes: map[Task]Outcome{}}
	if dir == "" {
		return j, nil
	}
	path := Journals.Path(dir, plan.Shard)
	if j.release, err = atomicfile.Claim(path); errors.Is(err, atomicfile.ErrLocked) {
		return nil, fmt.Errorf("another study is running in %s; wait for it to end, or give -o another folder", dir)
	} else if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			j.release()
		}
	}()
	switch earlier, err := readJournal(path); {
	case err == nil && earlier.plan.differs(plan) == "":
		j.outcomes = earlier.outcomes
	case !errors.Is(err, fs.ErrNotExist):
		why := fmt.Errorf("%s cannot be read", path)
		if err == nil {
			why = shard.Mismatch(earlier.plan.differs(plan), path, "this run")
		}
		aside := unusedName(path + ".old")
		j.SetAside = fmt.Sprintf("%v; it is set aside as %s", why, filepath.Base(aside))
		if err := os.Rename(path, aside); err != nil {
			return nil, err
		}
	}
	if j.SetAside == "" && plan.Shard.Count > 1 {
		j.SetAside = otherStudy(dir, plan)
	}
	return j, j.rewrite(path)
}

// unusedName adds a number to a path where that is taken.
func unusedName(path string) string {
	name := path
	for n := 2; ; n++ {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
		name = path + strconv.Itoa(n)
	}
}

// otherStudy words a warning about another shard's journal that could not be merged with this plan's; "" for none.
func otherStudy(dir string, plan *Plan) string {
	files, _ := Journals.In(dir) // the merge reports what cannot be read
	for _, file := range files {
		if other := readPlan(file.Path); other != nil && other.differs(plan) != "" {
			return fmt.Sprintf("%v; run that shard again before the merge, or give each study a folder of its own",
				shard.Mismatch(other.differs(plan), file.Path, "this run"))
		}
	}
	return ""
}

// readPlan reads only the first line of a journal. It gives nil where that is no plan.
func readPlan(path string) *Plan {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // opening a pipe would block
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // closing after a read loses nothing
	if plan := new(Plan); json.NewDecoder(file).Decode(plan) == nil && plan.valid() {
		return plan
	}
	return nil
}

// rewrite replaces the file by one with this plan and no incomplete line, and keeps it open for more.
func (j *Journal) rewrite(path string) (err error) {
	err = atomicfile.Write(path, func(out io.Writer) error {
		lines := json.NewEncoder(out)
		err := lines.Encode(j.plan)
		for _, outcome := range j.outcomes {
			err = errors.Join(err, lines.Encode(outcome))
		}
		return err
	})
	if err != nil {
		return err
	}
	j.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	return err
}

// Total counts the shard's replicates, run or not.
func (j *Journal) Total() int { return len(j.plan.tasks()) }

// Pending lists the replicates that are still to run.
func (j *Journal) Pending() (pending []Task) {
	for _, task := range j.plan.tasks() {
		if _, done := j.outcomes[task]; !done {
			pending = append(pending, task)
		}
	}
	return pending
}

// Add records a replicate. It is safe for concurrent use.
func (j *Journal) Add(outcome Outcome) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.outcomes[outcome.Task] = outcome
	if j.file == nil {
		return nil
	}
	return json.NewEncoder(j.file).Encode(outcome)
}

// Close makes the journal durable.
func (j *Journal) Close() error {
	if j.file == nil {
		return nil
	}
	defer j.release()
	return errors.Join(j.file.Sync(), j.file.Close())
}
