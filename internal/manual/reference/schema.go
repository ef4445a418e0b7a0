package reference

import (
	"encoding/json"
	"io"
	"reflect"
	"slices"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
)

// WriteSchema writes a JSON Schema of the spec.
func WriteSchema(w io.Writer) error {
	s := keys.Mapping(keys.Describe(outline.Document{}))
	s.Dialect, s.Title = "http://json-schema.org/draft-07/schema#", "gofreport spec"
	// These parts have keys that other packages declare.
	for key, whole := range map[string]*keys.Schema{
		"data":   keys.NamesOf(keys.Mapping(dataKeys())),
		"models": keys.NamesOf(modelSchema()),
		"checks": keys.ListOf(checkSchema()),
		"study":  keys.Mapping(studyKeys()),
	} {
		whole.Description, s.Properties[key] = s.Properties[key].Description, whole
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}

// modelSchema allows the keys of any type, since the type may follow from the formula, and only
// its own where it is stated.
func modelSchema() *keys.Schema {
	shared := modelKeys()
	s := keys.Mapping(shared)
	listed := map[string]bool{} // keys whose values an earlier type lists
	for _, t := range catalog.Types() {
		for _, field := range typeKeys(t) {
			// A type that checks such a value itself must not open the key to every word.
			if len(field.Enum) > 0 || !listed[field.Key] {
				s.Properties[field.Key] = either(s.Properties[field.Key], field.Schema())
			}
			listed[field.Key] = listed[field.Key] || len(field.Enum) > 0
		}
		s.AllOf = append(s.AllOf, where("type", t.Name, shared, typeKeys(t)))
	}
	return s
}

func either(known, other *keys.Schema) *keys.Schema {
	if known == nil || reflect.DeepEqual(known, other) {
		return other
	}
	return &keys.Schema{Description: known.Description, AnyOf: []*keys.Schema{known, other}}
}

func checkSchema() *keys.Schema {
	shared := keys.Describe(outline.Check{})
	s := keys.Mapping(shared)
	var names []string
	for _, c := range analyses.All() {
		names, s.AllOf = append(names, c.Name), append(s.AllOf, where("check", c.Name, shared, keys.Describe(c.New())))
	}
	s.AllOf = append(s.AllOf, where("check", outline.DefaultChecks, shared, nil))
	name := keys.Words(append(names, outline.DefaultChecks)...)
	name.Description = s.Properties["check"].Description
	s.Properties["check"], s.Others = name, nil
	return keys.ShortOr(name, s)
}

// where says that a mapping whose key has this value takes the shared keys and its own, and no others.
func where(key, value string, shared, own []keys.Field) *keys.Schema {
	then := keys.Mapping(own)
	for _, field := range shared {
		if !slices.ContainsFunc(own, func(f keys.Field) bool { return f.Key == field.Key }) {
			then.Properties[field.Key] = &keys.Schema{} // described by the enclosing schema
		}
	}
	return &keys.Schema{
		If: &keys.Schema{Required: []string{key}, Properties: map[string]*keys.Schema{key: keys.Words(value)}}, Then: then,
	}
}
