package engine

import (
	"fmt"
	"os"
	"slices"

	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

// Inputs lists the files, other than the spec itself, that a run reads.
func Inputs(s *spec.Spec) []string {
	p := newPlan(outline.Open(s), nil)
	var paths []string
	for _, d := range p.data {
		if d.options == nil || !d.options.Path.Given() {
			continue
		}
		if path, err := dataset.ExpandPath(d.options.Path, p.spec.Values); err == nil {
			paths = append(paths, p.resolve(path))
		}
	}
	for _, m := range p.models {
		if m.frozen != nil && m.frozen.path != "" {
			paths = append(paths, m.frozen.path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// readStored finds the model that "from" points to, and takes its type and formula.
func (p *plan) readStored(m *modelPlan) error {
	from := m.entry.From
	path, err := dataset.ExpandPath(from.Path, p.spec.Values)
	if err != nil {
		return err
	}
	m.frozen.path = p.resolve(path)
	earlier, err := readResult(m.frozen.path)
	if err != nil {
		return source.Errorf(from.Path.Pos, "cannot use %s: %v", path, err)
	}
	name, err := storedName(m, earlier)
	if err != nil {
		return err
	}
	m.frozen.origin = fmt.Sprintf("model %s of %s", name, path)
	m.frozen.stored = slices.DeleteFunc(earlier.Models, func(stored result.Model) bool {
		return outline.NameInSpec(&stored) != name
	})
	first := m.frozen.stored[0]
	switch {
	case first.Segment != nil && first.Segment.By != m.entry.By.Value:
		return source.Errorf(from.Path.Pos, `%s was fitted by segment; add "by: %s"`, m.frozen.origin, first.Segment.By)
	case !slices.ContainsFunc(m.frozen.stored, hasCoefficients):
		return source.Errorf(from.Path.Pos, "%s has no coefficients: it failed, or was itself given as predictions",
			m.frozen.origin)
	case m.kind != "" && string(m.kind) != first.Type:
		return source.Errorf(m.entry.Type.Pos, "%s has the type %s", m.frozen.origin, first.Type)
	}
	m.kind = model.Type(first.Type)
	if !m.formula.Given() {
		m.formula = source.Text{
			Value: first.Formula, Pos: source.Pos{File: source.NewFile(m.frozen.origin, first.Formula), Line: 1, Column: 1},
		}
	}
	return nil
}

func hasCoefficients(m result.Model) bool {
	return m.Status == result.StatusOK && len(m.Tables["coefficients"]) > 0
}

func storedName(m *modelPlan, earlier *result.Result) (string, error) {
	var names []string
	for i := range earlier.Models {
		names = append(names, outline.NameInSpec(&earlier.Models[i]))
	}
	names = slices.Compact(names)
	from := m.entry.From
	switch {
	case from.Model.Given() && !slices.Contains(names, from.Model.Value):
		return "", source.Unknown(from.Model, "stored model", names)
	case from.Model.Given():
		return from.Model.Value, nil
	case slices.Contains(names, m.name.Value):
		return m.name.Value, nil
	case len(names) == 1:
		return names[0], nil
	}
	return "", source.Errorf(from.Path.Pos, `that file has no model %q: write "from: {path: …, model: NAME}"%s`,
		m.name.Value, source.Hint(m.name.Value, names))
}

func readResult(path string) (*result.Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	return result.Read(file)
}
