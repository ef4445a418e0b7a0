package outline

import "github.com/gofreport/gofreport/result"

// NameInSpec is the name under which the spec lists a model of a result. Its segments share that name.
func NameInSpec(m *result.Model) string {
	if m.Segment != nil {
		return m.Segment.Model
	}
	return m.Name
}
