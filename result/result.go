// Package result is the outcome of an audit as plain data. Encoded as JSON it is results.json,
// and it holds everything that the report shows.
package result

import "time"

// Format is the version of the results file that this release writes.
const Format = 1

// Result is one run of one spec. All but Run follows from the spec, the data and the build.
type Result struct {
	Format  int     `json:"format"`
	Verdict Verdict `json:"verdict"`
	Title   string  `json:"title"`
	Notes   string  `json:"notes,omitempty"` // Markdown
	Seed    int64   `json:"seed"`
	Alpha   float64 `json:"alpha"`
	Spec    Spec    `json:"spec"`
	Run     Run     `json:"run"`
	Data    []Data  `json:"data"`
	Models  []Model `json:"models"`
	Checks  []Check `json:"checks"`
	// Sections belong to no single model: a summary of segments, or a study's scenarios.
	Sections []Section `json:"sections,omitempty"`
}

// Spec records the spec that was run.
type Spec struct {
	File   string            `json:"file"` // without its folder
	SHA256 string            `json:"sha256"`
	Text   string            `json:"text"`
	Params map[string]string `json:"params,omitempty"`
	Only   []string          `json:"only,omitempty"` // the selection, where only a part was run
	// HistoryOrder is the parameter whose values order the history.
	HistoryOrder string `json:"history_order,omitempty"`
}

// Run holds what differs between two runs of one spec on the same data.
type Run struct {
	Started time.Time `json:"started"`
	Seconds float64   `json:"seconds"`
	Version string    `json:"version"`
	// History compares this run with the earlier ones that were kept.
	History []Section `json:"history,omitempty"`
	// Streaks says, where there is a history, since when each warning, failure and error has stood.
	Streaks []Streak `json:"streaks,omitempty"`
}

// Streak is the unbroken series of runs, up to this one, in which a check had a verdict or a worse one.
type Streak struct {
	Check   string  `json:"check"`   // MODEL/ID
	Verdict Verdict `json:"verdict"` // before any acceptance
	Since   string  `json:"since"`   // the first run's label, such as its date
	Runs    int     `json:"runs"`
}

// Data describes one data set as it was read.
type Data struct {
	Name     string    `json:"name"`
	Notes    string    `json:"notes,omitempty"`
	Source   string    `json:"source"` // the path as the spec gives it, or the query
	SHA256   string    `json:"sha256"`
	Filter   string    `json:"filter,omitempty"`
	Rows     int       `json:"rows"` // after the filter
	RowsRead int       `json:"rows_read"`
	Settings []Setting `json:"settings,omitempty"`
	// Variables are the columns that the spec uses.
	Variables []Variable `json:"variables,omitempty"`
	Warnings  []Warning  `json:"warnings"`
}

// Setting is one fact about how a file is written, such as its delimiter.
type Setting struct {
	Key      string `json:"key"` // the spec key that sets it
	Value    string `json:"value"`
	Detected bool   `json:"detected"` // false where the spec states it
}

// Variable summarizes a column over the rows that pass the filter.
type Variable struct {
	Name string `json:"name"`
	Type string `json:"type"` // number, text, logical or date
	// Label is the source's description of the column. Header is its name there, where the spec's is in another case.
	Label   string `json:"label,omitempty"`
	Header  string `json:"header,omitempty"`
	Missing int    `json:"missing"`
	Min     string `json:"min,omitempty"` // as a reader would write it
	Max     string `json:"max,omitempty"`
	Levels  int    `json:"levels,omitempty"`
	// Counts is a histogram: equal bins from Min to Max, or a bar for each of Labels.
	Counts []int    `json:"counts"`
	Labels []string `json:"labels,omitempty"`
}

// Status says whether a model could be fitted.
type Status string

// The statuses of a model.
const (
	StatusOK     Status = "ok"
	StatusFailed Status = "failed"
)

// Model is one fitted or frozen model.
type Model struct {
	Name string `json:"name"`
	Type string `json:"type"` // as in a spec, such as glm
	// TypeTitle is the type in words. A result of an earlier release has none.
	TypeTitle string   `json:"type_title,omitempty"`
	Data      string   `json:"data"`
	Formula   string   `json:"formula"`
	Family    string   `json:"family,omitempty"`
	Link      string   `json:"link,omitempty"`
	Method    string   `json:"method,omitempty"` // how it was estimated, in words
	Frozen    bool     `json:"frozen,omitempty"`
	Segment   *Segment `json:"segment,omitempty"`
	Notes     string   `json:"notes,omitempty"`
	Owner     string   `json:"owner,omitempty"`
	Tier      string   `json:"tier,omitempty"`
	Tags      []string `json:"tags,omitempty"`
	Status    Status   `json:"status"`
	Error     string   `json:"error,omitempty"` // why it failed
	Verdict   Verdict  `json:"verdict"`         // the worst of its checks
	// Summary is set where the verdict needs explaining: where nothing was tested.
	Summary string `json:"summary,omitempty"`
	// Diagnosis lists the distinct causes of its significant votes, the likeliest first.
	Diagnosis []Cause `json:"diagnosis,omitempty"`
	// Keys are the spec keys of the model's type, such as its weights, each as YAML.
	Keys map[string]string `json:"keys,omitempty"`
	// References are the levels that the coefficients of factors are compared with.
	References []Reference `json:"references,omitempty"`
	// FrozenSHA256 is a digest of the parameters and encoding that a frozen model was given.
	FrozenSHA256 string `json:"frozen_sha256,omitempty"`
	// Groupings tie the clusters in its checks' charts to the rows in them.
	Groupings []Grouping `json:"groupings,omitempty"`
	// Encoding turns new rows into the same design columns.
	Encoding []Encoding `json:"encoding,omitempty"`
	Content
}

// Grouping is a factor whose levels are clusters.
type Grouping struct {
	Name string `json:"name"`
	// Rows lists each cluster's rows that some chart shows.
	Rows map[string][]string `json:"rows"`
}

// Segment names the part of the data to which one copy of a model was fitted.
type Segment struct {
	Model string `json:"model"` // the model's name in the spec
	By    string `json:"by"`
	Value string `json:"value"`
}

// Reference is the level of a factor that has no coefficient under treatment contrasts.
type Reference struct {
	Variable string `json:"variable"`
	Level    string `json:"level"`
}

// Encoding is what a variable or call in a formula learned from the data: a factor's levels, or
// the constants of scale, poly, ns or cut.
type Encoding struct {
	Expression string    `json:"expression"`
	Levels     []string  `json:"levels,omitempty"`
	Constants  []float64 `json:"constants,omitempty"`
}

// Check is what one check found on one model.
type Check struct {
	Name     string      `json:"name"` // MODEL/ID
	Model    string      `json:"model"`
	Check    string      `json:"check"`
	Title    string      `json:"title"`
	Question string      `json:"question"`
	Notes    string      `json:"notes,omitempty"`
	Verdict  Verdict     `json:"verdict"`
	Summary  string      `json:"summary"`
	Advice   string      `json:"advice"`
	Severity Verdict     `json:"severity,omitempty"` // set where it lowered the verdict
	Accepted *Acceptance `json:"accepted,omitempty"`
	Votes    []Vote      `json:"votes,omitempty"`
	Content
}

// Vote is a test that counts towards a verdict.
type Vote struct {
	Name      string  `json:"name"`
	P         Number  `json:"p"`
	Adjusted  Number  `json:"p_adjusted"` // by Holm's method, over the model's whole audit
	Effect    Number  `json:"effect"`
	Tolerance Number  `json:"tolerance"`
	Verdict   Verdict `json:"verdict"`
}

// Acceptance is a known finding that counts as a warning up to and including a date.
type Acceptance struct {
	Reason  string `json:"reason"`
	Until   string `json:"until"` // YYYY-MM-DD
	Expired bool   `json:"expired"`
	// UpTo is the largest effect that is accepted, if there is a bound, and Exceeded says that the effect is above it.
	UpTo     *Number `json:"up_to,omitempty"`
	Exceeded bool    `json:"exceeded,omitempty"`
}

// Section is a titled part of the report with its own figures.
type Section struct {
	Name    string `json:"name"`
	Title   string `json:"title"`
	Summary string `json:"summary,omitempty"`
	Notes   string `json:"notes,omitempty"`
	Content
}
