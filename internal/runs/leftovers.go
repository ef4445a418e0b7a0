package runs

import (
	"os"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
)

// leftovers words a warning about the files in dir that a run with other flags or models wrote, or returns nil.
// They are not removed, since they may be wanted, but must not be mistaken for this run's.
func (r *Runner) leftovers(dir string, rowFiles []string) []string {
	var names []string
	entries, _ := os.ReadDir(dir) // it has just been written to
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name == junitFile && !slices.Contains(r.Formats, "junit"),
			name == markdownFile && !slices.Contains(r.Formats, "markdown"),
			strings.HasSuffix(name, rowsSuffix) && !slices.Contains(rowFiles, name):
			names = append(names, name)
		}
	}
	if names == nil {
		return nil
	}
	return []string{dir + " also holds " + content.List(names) + " from an earlier run, which this run did not replace"}
}
