package runs

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
)

// leftovers words a warning about the files in dir that a run with other flags or models wrote, or returns nil.
// They are not removed, since they may be wanted, but must not be mistaken for this run's.
func (r *Runner) leftovers(dir string, rowFiles []string) []string {
	return warnOfEntries(dir, func(name string) bool {
		return name == junitFile && !slices.Contains(r.Formats, "junit") ||
			name == markdownFile && !slices.Contains(r.Formats, "markdown") ||
			strings.HasSuffix(name, rowsSuffix) && !slices.Contains(rowFiles, name) || name == IndexFile
	})
}

// LeftoversOfSet is leftovers for the folder of a set: the files of a single spec, and the folders of other specs.
func (r *Runner) LeftoversOfSet(outcomes []*Outcome) []string {
	return warnOfEntries(r.OutDir, func(name string) bool {
		ours := slices.ContainsFunc(outcomes, func(o *Outcome) bool { return strings.EqualFold(o.Name, name) })
		return slices.Contains([]string{ReportFile, ResultsFile, junitFile, markdownFile}, name) ||
			!ours && exists(filepath.Join(r.OutDir, name, ResultsFile))
	})
}

func warnOfEntries(dir string, isLeftover func(name string) bool) []string {
	var names []string
	entries, _ := os.ReadDir(dir) // it has just been written to
	for _, entry := range entries {
		if isLeftover(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	if names == nil {
		return nil
	}
	return []string{dir + " also holds " + content.List(names) + " from an earlier run, which this run did not replace"}
}
