package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/spec"
)

// specSet is the specs that a command's arguments name.
type specSet struct {
	specs []specFile
	// many says that each spec gets a folder: there are several arguments, or the one is a folder.
	many bool
}

// specFile is one spec, loaded.
type specFile struct {
	path string
	name string     // of its folder; "" unless the set is many
	spec *spec.Spec // nil where it cannot be read
	err  error      // why not; the engine reports all other mistakes
}

// loadSpecs loads the files, and the specs in the folders, that args name. Among many specs, each
// gets those of the parameters that it declares.
func loadSpecs(args []string, params map[string]string) (*specSet, error) {
	paths, many, err := findSpecs(args)
	if err != nil {
		return nil, err
	}
	if !many {
		return &specSet{specs: []specFile{loadSpec(paths[0], params)}}, nil
	}
	set := &specSet{many: true}
	var declared []string
	for i, name := range folderNames(paths) {
		file := loadSpec(paths[i], nil)
		if file.spec != nil && len(params) > 0 {
			names, own := outline.Open(file.spec).Params.Names(), maps.Clone(params)
			maps.DeleteFunc(own, func(name, _ string) bool { return !slices.Contains(names, name) })
			file, declared = loadSpec(paths[i], own), append(declared, names...)
		}
		file.name = name
		set.specs = append(set.specs, file)
	}
	if slices.ContainsFunc(set.specs, func(f specFile) bool { return f.spec == nil }) {
		return set, nil // a parameter may be the unreadable spec's, which must not stop the rest
	}
	slices.Sort(declared)
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if !slices.Contains(declared, name) {
			return nil, fmt.Errorf("--set: no spec declares the parameter %q%s", name,
				source.Hint(name, slices.Compact(declared)))
		}
	}
	return set, nil
}

// onlyStudy reports whether a spec has nothing to audit, as its study generates all its data.
func (f specFile) onlyStudy() bool {
	return f.spec != nil && outline.Open(f.spec).Study.Given() && len(outline.Open(f.spec).Data) == 0
}

func loadSpec(path string, params map[string]string) specFile {
	loaded, err := spec.Load(path, spec.Options{Params: params})
	if loaded != nil {
		err = nil
	}
	return specFile{path: path, spec: loaded, err: err}
}

// findSpecs lists each spec once, in the order of the arguments and then of the files' names.
func findSpecs(args []string) (paths []string, many bool, err error) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		found, err := specsIn(arg)
		if err != nil {
			return nil, false, err
		}
		paths, many = append(paths, found...), true
	}
	seen := map[string]bool{}
	paths = slices.DeleteFunc(paths, func(path string) bool {
		repeated := seen[absolute(path)]
		seen[absolute(path)] = true
		return repeated
	})
	return paths, many || len(args) > 1, nil
}

func specsIn(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if isSpecName(entry.Name()) && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("the folder %s holds no .yaml or .yml file", dir)
	}
	return paths, nil
}

func isSpecName(path string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(path)))
}

// folderNames names specs after their files. Those that share a name get their folder's before it.
func folderNames(paths []string) []string {
	uses := map[string]int{}
	for _, path := range paths {
		uses[strings.ToLower(stem(path))]++
	}
	taken := atomicfile.Names{indexFile: true}
	names := make([]string, len(paths))
	for i, path := range paths {
		name := stem(path)
		if uses[strings.ToLower(name)] > 1 {
			name = filepath.Base(filepath.Dir(absolute(path))) + "-" + name
		}
		names[i] = taken.Take(name)
	}
	return names
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}
