package audit

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// readStored finds the model that "from" points to, and takes its formula.
func (p *Plan) readStored(m *Model) error {
	from := m.Entry.From
	earlier, path, err := p.readResult(from.Path)
	if err != nil {
		return err
	}
	name, err := storedName(m, earlier)
	if err != nil {
		return err
	}
	m.frozen.path, m.frozen.origin = path, fmt.Sprintf("model %s of %s", name, path)
	m.frozen.stored = slices.DeleteFunc(earlier.Models, func(stored result.Model) bool {
		return outline.NameInSpec(&stored) != name
	})
	first := m.frozen.stored[0]
	switch {
	case first.Segment != nil && first.Segment.By != m.Entry.By.Value:
		return source.Errorf(from.Path.Pos, `%s was fitted by segment; add "by: %s"`, m.frozen.origin, first.Segment.By)
	case !slices.ContainsFunc(m.frozen.stored, hasCoefficients):
		return source.Errorf(from.Path.Pos, "%s has no coefficients: it failed, or was itself given as predictions",
			m.frozen.origin)
	case m.Entry.Type.Given() && m.Entry.Type.Value != first.Type:
		return source.Errorf(m.Entry.Type.Pos, "%s has the type %s", m.frozen.origin, first.Type)
	}
	if !m.Formula.Given() {
		m.Formula = source.Text{
			Value: first.Formula, Pos: source.Pos{File: source.NewFile(m.frozen.origin, first.Formula), Line: 1, Column: 1},
		}
	}
	return nil
}

func hasCoefficients(m result.Model) bool {
	return m.Status == result.StatusOK && len(m.Tables["coefficients"])+len(m.Tables["thresholds"]) > 0
}

func storedName(m *Model, earlier *result.Result) (string, error) {
	var names []string
	for i := range earlier.Models {
		names = append(names, outline.NameInSpec(&earlier.Models[i]))
	}
	names = slices.Compact(names)
	from := m.Entry.From
	switch {
	case from.Model.Given() && !slices.Contains(names, from.Model.Value):
		return "", source.Unknown(from.Model, "stored model", names)
	case from.Model.Given():
		return from.Model.Value, nil
	case slices.Contains(names, m.Name.Value):
		return m.Name.Value, nil
	case len(names) == 1:
		return names[0], nil
	}
	return "", source.Errorf(from.Path.Pos, `that file has no model %q: write "from: {path: …, model: NAME}"%s`,
		m.Name.Value, source.Hint(m.Name.Value, names))
}

// frozenDigest identifies the model that "from" gave, so that a history can tell when its file was replaced by another
// model. Any other frozen model stands in the spec, which has a digest of its own.
func (s *Instance) frozenDigest() string {
	stored, err := s.model.frozen.storedFor(s.segment)
	if err != nil {
		return ""
	}
	digest := sha256.New()
	fmt.Fprintln(digest, stored.Formula, stored.Keys, stored.Encoding, model.StoredParameters(&stored.Content))
	return hex.EncodeToString(digest.Sum(nil))
}
