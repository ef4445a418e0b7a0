// Validation rewrites the tables of docs/validation.md from the results of the studies in examples/studies.
//
//	go run ./tools/validation DIR
//
// DIR holds a folder for each study, named as its spec. The table of a study that has none is kept.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"regexp"

	"github.com/gofreport/gofreport/internal/runs"
)

const page = "docs/validation.md"

// place matches a table with the comments around it, and captures its study's name.
var place = regexp.MustCompile(`(?s)<!-- study: ([\w-]+) -->\n.*?<!-- end -->`)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: go run ./tools/validation DIR")
	}
	if err := rewrite(page, os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func rewrite(path, dir string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var problems []error
	found := 0
	text = place.ReplaceAllFunc(text, func(old []byte) []byte {
		name := string(place.FindSubmatch(old)[1])
		r, file, err := runs.ReadResult(filepath.Join(dir, name, runs.ResultsFile))
		if err == nil && (len(r.Sections) == 0 || r.Sections[0].Name != "study") {
			err = fmt.Errorf("%s: these are not the results of a study", file)
		}
		if err != nil {
			if !errors.Is(err, fs.ErrNotExist) {
				problems = append(problems, err)
			}
			return old
		}
		found++
		return fmt.Appendf(nil, "<!-- study: %s -->\n%s<!-- end -->", name, tabulate(name, r))
	})
	if found == 0 {
		problems = append(problems, fmt.Errorf("%s holds the results of no study", dir))
	}
	if err := errors.Join(problems...); err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o600)
}
