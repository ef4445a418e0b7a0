package runs

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/runs/atomicfile"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/spec"
)

// Set is the specs that a command's arguments name.
type Set struct {
	Specs []Spec
	// Many is true where the arguments are several, or a folder. Each spec then gets an output folder of its own.
	Many bool
}

// Spec is a loaded spec file.
type Spec struct {
	Path string
	name string     // of its output folder; "" for a single spec
	spec *spec.Spec // nil where the file is not YAML, or cannot be read
	err  error      // why spec is nil; the engine reports all other mistakes
}

// Load loads the files that args name, and the specs in the folders. Among many specs, each
// gets those of the parameters that it declares.
func Load(args []string, params map[string]string) (*Set, error) {
	paths, many, err := findSpecs(args)
	if err != nil {
		return nil, err
	}
	if !many {
		return &Set{Specs: []Spec{LoadSpec(paths[0], params)}}, nil
	}
	set := &Set{Many: true}
	var declared []string
	for i, name := range folderNames(paths) {
		file := LoadSpec(paths[i], nil)
		if file.spec != nil && len(params) > 0 {
			names, own := outline.Open(file.spec).Params.Names(), maps.Clone(params)
			maps.DeleteFunc(own, func(name, _ string) bool { return !slices.Contains(names, name) })
			file, declared = LoadSpec(paths[i], own), append(declared, names...)
		}
		file.name = name
		set.Specs = append(set.Specs, file)
	}
	if slices.ContainsFunc(set.Specs, func(f Spec) bool { return f.spec == nil }) {
		return set, nil // an undeclared parameter may belong to the spec that could not be read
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

// LoadSpec loads one file. Any mistake in it is reported when it is run.
func LoadSpec(path string, params map[string]string) Spec {
	loaded, err := spec.Load(path, spec.Options{Params: params})
	if loaded != nil {
		err = nil
	}
	return Spec{Path: path, spec: loaded, err: err}
}

// Inputs lists the files that a run of the spec reads.
func (f Spec) Inputs() []string {
	if f.spec == nil {
		return nil
	}
	return engine.Inputs(f.spec)
}

// Validate checks the specs in parallel without fitting, and returns the mistakes of each.
func (s *Set) Validate(ctx context.Context) []error {
	errs := make([]error, len(s.Specs))
	parallel.Do(len(errs), func(i int) {
		if errs[i] = s.Specs[i].err; errs[i] == nil {
			errs[i] = guard.Run(func() error { return engine.Validate(ctx, s.Specs[i].spec) })
		}
	})
	return errs
}

// onlyStudy reports whether a spec has nothing to audit, because its study generates all its data.
func (f Spec) onlyStudy() bool {
	return f.spec != nil && outline.Open(f.spec).Study.Given() && len(outline.Open(f.spec).Data) == 0
}

// withoutStudies leaves out the specs that are only studies, so that they can share a folder with audits.
// If all are studies they stay and are refused later, because a run that audits nothing must not pass.
func (r *Runner) withoutStudies(specs []Spec) []Spec {
	audits := slices.DeleteFunc(slices.Clone(specs), Spec.onlyStudy)
	if len(audits) == 0 {
		return specs
	}
	for _, file := range specs {
		if file.onlyStudy() {
			r.Warnf(`%s is left out: it has no data, and is for "gofreport study"`, file.Path)
		}
	}
	return audits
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
		extension := strings.ToLower(filepath.Ext(entry.Name()))
		if (extension == ".yaml" || extension == ".yml") && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("the folder %s holds no .yaml or .yml file", dir)
	}
	return paths, nil
}

// folderNames names each spec's output folder after its file. A name that several share is prefixed
// with the name of the spec's own folder.
func folderNames(paths []string) []string {
	uses := map[string]int{}
	for _, path := range paths {
		uses[strings.ToLower(stem(path))]++
	}
	taken := atomicfile.Names{IndexFile: true}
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
