package spec

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

var paramName = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)

// setParams gives each parameter the caller's value, or else the spec's.
func setParams(spec *outline.Spec, given map[string]string) {
	spec.Values = map[string]string{}
	for _, param := range spec.Params {
		name := param.Name.Value
		value, set := given[name]
		if !set {
			value = param.Value.Value
		}
		spec.Values[name] = value
		switch {
		case !paramName.MatchString(name):
			spec.Problems.Addf(param.Name.Pos,
				`a parameter's name starts with a letter and holds letters, digits, "_", "." and "-"; %q does not`, name)
		case !set && param.Value.Pos.Line == 0:
			spec.Problems.Addf(param.Name.Pos, "the parameter %q has no value; give one here, or with --set %s=VALUE", name,
				name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, declared := spec.Values[name]; declared {
			continue
		}
		hint := source.Hint(name, spec.Params.Names())
		if hint == "" {
			hint = `; declare it under "params"`
		}
		spec.Problems.Addf(source.Pos{File: spec.File}, "--set: unknown parameter %q%s", name, hint)
	}
}

// checkNames checks the names that become parts of file names, and of a check's MODEL/ID.
func checkNames(spec *outline.Spec) {
	for _, data := range spec.Data {
		checkName(&spec.Problems, data.Name, "a data set's name")
	}
	for _, model := range spec.Models {
		checkName(&spec.Problems, model.Name, "a model's name")
	}
	for _, check := range spec.Checks.Value {
		if check.ID.Given() {
			checkName(&spec.Problems, check.ID, "a check's id")
		}
	}
}

func checkName(problems *source.Problems, name source.Text, noun string) {
	const mostBytes = 120
	switch text := name.Value; {
	case strings.Trim(text, ". ") == "":
		problems.Addf(name.Pos, "%s cannot be %q", noun, text)
	case strings.ContainsAny(text, `/\`):
		problems.Addf(name.Pos, "%s cannot hold a slash, as %q does: it names files and results", noun, text)
	case strings.ContainsFunc(text, unicode.IsControl):
		problems.Addf(name.Pos, "%s cannot hold a control character, as %q does", noun, text)
	case len(text) > mostBytes:
		problems.Addf(name.Pos, "%s can be at most %d bytes long", noun, mostBytes)
	}
}
