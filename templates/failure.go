package templates

import (
	"io"
	"strings"
	"time"

	"github.com/gofreport/gofreport/result"
)

// Failure is a spec that could not be run. Its files take the place of an earlier run's, which might say that all
// passed.
type Failure struct {
	Name, Error string
	Time        time.Time
}

// JUnit writes one test case, in error.
func (f Failure) JUnit(w io.Writer) error {
	first, _, _ := strings.Cut(f.Error, "\n")
	all := junitSuites{Name: f.Name, Time: "0.000"}
	all.add(junitSuite{Name: f.Name, Timestamp: junitTime(f.Time), Cases: []junitCase{{
		Name: f.Name + "/run", Error: &junitMessage{Message: "The audit did not run: " + first, Details: f.Error},
	}}})
	return all.write(w)
}

// Markdown writes the error as a summary.
func (f Failure) Markdown(w io.Writer) error {
	var out markdown
	out.block("# %s", f.Name)
	out.block("**%s.** The audit did not run on %s. Any report beside this file is from an earlier run.",
		signed(result.Error), f.Time.UTC().Format(timeLayout))
	var messages []string
	for line := range strings.Lines(f.Error) {
		if strings.TrimSpace(line) != "" && !strings.HasPrefix(line, " ") { // an indented line quotes the spec
			messages = append(messages, line)
		}
	}
	for _, message := range messages[:min(len(messages), mostMarkdownRows)] {
		out.line("- %s", message)
	}
	out.rest(len(messages))
	_, err := w.Write(out.Bytes())
	return err
}
