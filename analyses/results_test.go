package analyses

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	checkName = regexp.MustCompile(`check\.Check\{\s*Name:\s*"(\w+)"`)
	resultKey = regexp.MustCompile(`(?:content\.(?:Real|Count|P|Percent)|\.Table)\(\s*"(\w+)",`)
)

// A rule is validated against the names in a check's help, so a key that the help lacks could not be used in one.
func TestHelpNamesEveryKeyOfTheResults(t *testing.T) {
	paths, _ := filepath.Glob("*/*.go")
	sources := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.HasSuffix(path, "_test.go") {
			sources[filepath.Dir(path)] += string(text)
		}
	}
	found := 0
	for dir, source := range sources {
		var names []string
		for _, match := range checkName.FindAllStringSubmatch(source, -1) {
			for _, c := range All() {
				if c.Name == match[1] {
					names, found = append(names, c.ResultNames()...), found+1
				}
			}
		}
		for _, match := range resultKey.FindAllStringSubmatch(source, -1) {
			if !slices.Contains(names, match[1]) {
				t.Errorf("%s: the help on its results lacks `%s`", dir, match[1])
				names = append(names, match[1])
			}
		}
	}
	if found != len(All()) {
		t.Errorf("found the sources of %d of %d checks", found, len(All()))
	}
}
