package keys

import (
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// Schema is the part of JSON Schema (draft 7) that describes a spec.
type Schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []json.RawMessage  `json:"enum,omitempty"`
	Min         *float64           `json:"minimum,omitempty"`
	Max         *float64           `json:"maximum,omitempty"`
	Above       *float64           `json:"exclusiveMinimum,omitempty"`
	Below       *float64           `json:"exclusiveMaximum,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*Schema `json:"properties,omitempty"`
	// Others is what a key that Properties lacks may hold: false, or a *Schema.
	Others any       `json:"additionalProperties,omitempty"`
	Items  *Schema   `json:"items,omitempty"`
	AnyOf  []*Schema `json:"anyOf,omitempty"`
	AllOf  []*Schema `json:"allOf,omitempty"`
	If     *Schema   `json:"if,omitempty"`
	Then   *Schema   `json:"then,omitempty"`
	Else   *Schema   `json:"else,omitempty"`
}

// Mapping describes a mapping that has these keys and no others.
func Mapping(fields []Field) *Schema {
	s := &Schema{Type: []string{"object"}, Properties: map[string]*Schema{}, Others: false}
	for _, field := range fields {
		if s.Properties[field.Key] = field.Schema(); field.Required {
			s.Required = append(s.Required, field.Key)
		}
	}
	if len(s.Required) == 0 {
		s.Type = append(s.Type, "null")
	}
	return s
}

// Words describes a value that is one of these words.
func Words(words ...string) *Schema {
	s := &Schema{}
	for _, word := range words {
		s.Enum = append(s.Enum, json.RawMessage(strconv.Quote(word)))
	}
	return s
}

// ListOf describes a list, for which one value may stand.
func ListOf(item *Schema) *Schema {
	list := []string{"array", "null"}
	return &Schema{If: &Schema{Type: list}, Then: &Schema{Items: item}, Else: item}
}

// NamesOf describes a Map.
func NamesOf(value *Schema) *Schema { return &Schema{Type: []string{"object", "null"}, Others: value} }

// ShortOr describes a mapping for which the value of one key may stand.
func ShortOr(short, mapping *Schema) *Schema {
	return &Schema{If: &Schema{Type: []string{"object"}}, Then: mapping, Else: short}
}

// Schema describes the field's value.
func (f Field) Schema() *Schema {
	s := f.schema(f.typ)
	if s.Description = f.Doc; f.Default != "" {
		s.Description += " Default: " + strings.TrimSuffix(f.Default, ".") + "."
	}
	return s
}

func (f Field) schema(t reflect.Type) *Schema {
	switch t = unwrap(t); shapeOf(t) {
	case shapeText:
		return f.textSchema()
	case shapeBool:
		return &Schema{AnyOf: []*Schema{{Type: []string{"boolean"}}, Words("yes", "no")}}
	case shapeInt:
		return f.numberSchema("integer")
	case shapeFloat:
		return f.numberSchema("number")
	case shapeList:
		return ListOf(f.schema(element(t)))
	case shapeMap:
		return NamesOf(f.schema(element(t)))
	case shapeStruct:
		return structSchema(t)
	default:
		return &Schema{}
	}
}

// textSchema allows every scalar, as a text is taken as spelled even where YAML sees a number.
func (f Field) textSchema() *Schema {
	if len(f.Enum) == 0 {
		return &Schema{Type: []string{"string", "number", "boolean", "null"}}
	}
	s := Words(f.Enum...)
	for _, word := range f.Enum {
		if json.Valid([]byte(word)) {
			s.Enum = append(s.Enum, json.RawMessage(word))
		}
	}
	return s
}

func (f Field) numberSchema(kind string) *Schema {
	limit := func(tag string) *float64 {
		if value := bound(tag); !math.IsNaN(value) {
			return &value
		}
		return nil
	}
	s := &Schema{Type: []string{kind}, Min: limit(f.Min), Max: limit(f.Max), Above: limit(f.Above), Below: limit(f.Below)}
	for _, allowed := range f.Enum {
		s.Enum = append(s.Enum, json.RawMessage(allowed))
	}
	if f.Or != "" {
		return &Schema{AnyOf: []*Schema{s, Words(f.Or)}}
	}
	return s
}

func structSchema(t reflect.Type) *Schema {
	fields, rest := fieldsOf(t)
	s := Mapping(fields)
	if rest != nil {
		s.Others = nil
	}
	for _, field := range fields {
		if field.Short {
			return ShortOr(field.Schema(), s)
		}
	}
	return s
}
