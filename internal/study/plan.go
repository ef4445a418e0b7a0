package study

import (
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/runs/shard"
	"github.com/gofreport/gofreport/result"
)

// Plan is what a study sets out to do. It holds all that a summary needs beside the outcomes.
type Plan struct {
	Format     int         `json:"format"`
	Shard      shard.Shard `json:"shard"`
	Replicates int         `json:"replicates"`
	// Stored has the digests of the results files that frozen models come from.
	Stored []string `json:"stored,omitempty"`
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
	Failure string  `json:"failure,omitempty"`
	Message string  `json:"message,omitempty"`
	Votes   []Vote  `json:"votes,omitempty"`
	Seconds float64 `json:"seconds"`
}

// Vote is one test's part in an Outcome.
type Vote struct {
	Test    string         `json:"test"`
	P       float64        `json:"p"`
	Verdict result.Verdict `json:"verdict"`
}

// tasks lists the shard's replicates. They go to the shards in rotation, so that each gets some of every cell.
func (p *Plan) tasks() (tasks []Task) {
	stride := len(p.Cells)
	for gcd(stride, p.Shard.Count) > 1 { // with a common factor, a cell would always go to the same shards
		stride++
	}
	for replicate := range p.Replicates {
		for cell := range p.Cells {
			if p.Shard.Has(replicate*stride + cell) {
				tasks = append(tasks, Task{cell, replicate})
			}
		}
	}
	return tasks
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// differs names what differs between two plans: "spec", "data" or "version". It is "" where nothing does.
func (p *Plan) differs(other *Plan) string {
	a, b := p.Head, other.Head
	hashes := func(r *result.Result) (all string) {
		for _, data := range r.Data {
			all += data.SHA256
		}
		return all
	}
	switch {
	case a.Spec.SHA256 != b.Spec.SHA256 || fmt.Sprintf("%q", a.Spec.Params) != fmt.Sprintf("%q", b.Spec.Params):
		return "spec"
	case hashes(a) != hashes(b) || !slices.Equal(p.Stored, other.Stored):
		return "data"
	case a.Run.Version != b.Run.Version:
		return "version"
	}
	return ""
}

func (p *Plan) valid() bool {
	for _, cell := range p.Cells {
		if cell.Scenario < 0 || cell.Scenario >= len(p.Scenarios) {
			return false
		}
	}
	return p.Format == journalFormat && p.Head != nil && p.Replicates <= MostReplicates && p.Shard.Valid()
}
