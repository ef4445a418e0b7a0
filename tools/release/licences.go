package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

var licenceName = regexp.MustCompile(`(?i)^(.*[._-])?((un)?licen[sc]e|notice|copying|patents)([._-].*)?$`)

// licences gathers the terms of all that is in the target's binary: Go, each module that it links,
// and the assets embedded in the report.
func (t target) licences() ([]byte, error) {
	modules, err := t.goTool("list", "-deps", "-f",
		"{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", mainPackage)
	if err != nil {
		return nil, err
	}
	root, err := t.goTool("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	text := bytes.NewBufferString("gofreport contains the following software, under the terms given with each.\n")
	if err := appendLicences(text, "The report's assets", os.DirFS("templates"), true); err != nil {
		return nil, err
	}
	if err := appendLicences(text, "Go", os.DirFS(root), false); err != nil {
		return nil, err
	}
	for _, module := range slices.Compact(slices.Sorted(strings.SplitSeq(modules, "\n"))) {
		name, dir, _ := strings.Cut(module, "\t")
		if err := appendLicences(text, name, os.DirFS(dir), true); err != nil {
			return nil, err
		}
	}
	return text.Bytes(), nil
}

// appendLicences copies a component's licence files: those at its top, and if deep those of the code
// that it has taken in. A component without one stops the release.
func appendLicences(text *bytes.Buffer, component string, tree fs.FS, deep bool) error {
	before := text.Len()
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (!deep || entry.Name() == "testdata"):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) == ".go" || !licenceName.MatchString(entry.Name()):
			return nil
		}
		terms, err := fs.ReadFile(tree, name)
		rule := strings.Repeat("=", 80)
		fmt.Fprintf(text, "\n%s\n%s: %s\n%s\n\n%s\n", rule, component, name, rule, bytes.TrimSpace(terms))
		return err
	})
	if err == nil && text.Len() == before {
		return fmt.Errorf("%s has no licence file", component)
	}
	return err
}
