package study

import (
	"fmt"
	"path/filepath"

	"github.com/gofreport/gofreport/result"
)

// Shard is part Index, from 1, of Count.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) path(dir string) string {
	return filepath.Join(dir, journalFolder, fmt.Sprintf("shard-%d-of-%d.jsonl", s.Index, s.Count))
}

// Plan is what a study sets out to do. It holds all that a summary needs beside the outcomes.
type Plan struct {
	Format     int   `json:"format"`
	Shard      Shard `json:"shard"`
	Replicates int   `json:"replicates"`
	// Head is the result without its sections: spec, data, seed, alpha and version.
	Head      *result.Result `json:"head"`
	Scenarios []Heading      `json:"scenarios"`
	Cells     []Cell         `json:"cells"`
}

// Heading describes a scenario.
type Heading struct {
	Name   string `json:"name"`
	Notes  string `json:"notes,omitempty"`
	Design string `json:"design"`         // in a sentence
	Unit   string `json:"unit,omitempty"` // of the effect; "" without a departure
}

// Cell is one size and effect of a scenario.
type Cell struct {
	Scenario int     `json:"scenario"`
	Rows     int     `json:"rows"`
	Effect   float64 `json:"effect"`
}

// Task is one replicate of one cell.
type Task struct {
	Cell      int `json:"cell"`
	Replicate int `json:"replicate"`
}

// Outcome is what one replicate's audit found.
type Outcome struct {
	Task
	// Failure names what could not be computed, and Message says why. There are then no votes.
	Failure string `json:"failure,omitempty"`
	Message string `json:"message,omitempty"`
	Votes   []Vote `json:"votes,omitempty"`
}

// Vote is one test's part in an Outcome.
type Vote struct {
	Test    string         `json:"test"`
	P       float64        `json:"p"`
	Verdict result.Verdict `json:"verdict"`
}

// tasks lists the shard's replicates, dealt in turn so that every shard gets some of each cell.
func (p *Plan) tasks() (tasks []Task) {
	for replicate := range p.Replicates {
		for cell := range p.Cells {
			if (replicate+cell)%p.Shard.Count == p.Shard.Index-1 {
				tasks = append(tasks, Task{cell, replicate})
			}
		}
	}
	return tasks
}

// Differs says whether two results come from another "spec", "data" or "version"; "" where they do not.
func Differs(a, b *result.Result) string {
	hashes := func(r *result.Result) (all string) {
		for _, data := range r.Data {
			all += data.SHA256
		}
		return all
	}
	switch {
	case a.Spec.SHA256 != b.Spec.SHA256 || fmt.Sprintf("%q", a.Spec.Params) != fmt.Sprintf("%q", b.Spec.Params):
		return "spec"
	case hashes(a) != hashes(b):
		return "data"
	case a.Run.Version != b.Run.Version:
		return "version"
	}
	return ""
}

func (p *Plan) sound() bool {
	for _, cell := range p.Cells {
		if cell.Scenario < 0 || cell.Scenario >= len(p.Scenarios) {
			return false
		}
	}
	return p.Format == journalFormat && p.Head != nil && p.Replicates <= MostReplicates && p.Shard.Index >= 1 && p.Shard.Index <= p.Shard.Count
}
