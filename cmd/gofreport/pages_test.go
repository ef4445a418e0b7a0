package main

import (
	"io/fs"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

// sourceFiles lists the repository's files with an extension, outside hidden folders and those that commands write.
func sourceFiles(t *testing.T, extension string) (paths []string) {
	t.Helper()
	const root = "../.."
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		if name := entry.Name(); entry.IsDir() && (name[0] == '.' || name == "out" || name == "dist") {
			return filepath.SkipDir
		}
		if filepath.Ext(path) == extension {
			paths = append(paths, path)
		}
		return nil
	})
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d %s files: %v", len(paths), extension, err)
	}
	return paths
}

func TestArchitectureShowsTheCompiledExample(t *testing.T) {
	_, example, _ := strings.Cut(readText(t, "../../engine/example_test.go"), "func Example()")
	if example == "" || !strings.Contains(readText(t, "../../docs/architecture.md"), "```go\nfunc Example()"+example+
		"```") {
		t.Error("docs/architecture.md differs from engine/example_test.go")
	}
}

func TestResultsPageNamesEveryMember(t *testing.T) {
	page, seen := readText(t, "../../docs/results.md"), map[reflect.Type]bool{}
	var visit func(reflect.Type)
	visit = func(of reflect.Type) {
		switch kind := of.Kind(); {
		case kind == reflect.Slice || kind == reflect.Pointer || kind == reflect.Map:
			visit(of.Elem())
		case kind == reflect.Struct && !seen[of]:
			seen[of] = true
			for field := range of.Fields() {
				if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && !strings.Contains(page, "`"+name+"`") {
					t.Errorf("docs/results.md lacks the member %s of %s", name, of)
				}
				visit(field.Type)
			}
		}
	}
	visit(reflect.TypeFor[result.Result]())
}

func TestResultsPageNamesEveryWarning(t *testing.T) {
	page, raised := readText(t, "../../docs/results.md"), regexp.MustCompile(`(?:[wW]arnf?\(|Code: )"([a-z_]+)"`)
	for _, path := range sourceFiles(t, ".go") {
		for _, match := range raised.FindAllStringSubmatch(readText(t, path), -1) {
			if !strings.HasSuffix(path, "_test.go") && !strings.Contains(page, "`"+match[1]+"`") {
				t.Errorf("docs/results.md lacks the warning %s of %s", match[1], path)
			}
		}
	}
}
