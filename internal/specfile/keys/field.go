package keys

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Field is one key of a struct, as its tags describe it. A bound is "" where there is none.
type Field struct {
	Key, Doc               string
	Default                string // for the reader: the tag default, or else otherwise
	Required, Short        bool
	Enum                   []string
	Min, Max, Above, Below string
	Or                     string

	initial string // the tag default
	typ     reflect.Type
	index   []int
}

// Describe lists the keys of a tagged struct, or of the one that v points to, in their order.
func Describe(v any) []Field {
	fields, _ := fieldsOf(unwrap(reflect.TypeOf(v)))
	return fields
}

// fieldsOf returns a struct's keys, and the index of its Rest, if it has one.
func fieldsOf(t reflect.Type) (fields []Field, rest []int) {
	for i := range t.NumField() {
		member := t.Field(i)
		tag := member.Tag.Get
		switch {
		case member.Type == reflect.TypeFor[Rest]():
			rest = []int{i}
		case tag("key") != "":
			fields = append(fields, Field{
				Key: tag("key"), Doc: tag("doc"), Default: cmp.Or(tag("default"), tag("otherwise")),
				Required: tag("required") == "true", Short: tag("short") == "true",
				Enum: strings.FieldsFunc(tag("enum"), func(r rune) bool { return r == ',' }),
				Min:  tag("min"), Max: tag("max"), Above: tag("above"), Below: tag("below"), Or: tag("or"),
				initial: tag("default"), typ: member.Type, index: []int{i},
			})
		case member.Anonymous && member.Type.Kind() == reflect.Struct:
			inner, innerRest := fieldsOf(member.Type)
			for _, field := range inner {
				field.index = append([]int{i}, field.index...)
				fields = append(fields, field)
			}
			if innerRest != nil {
				rest = append([]int{i}, innerRest...)
			}
		}
	}
	return fields, rest
}

// shape is how a Go type is written in YAML.
type shape int

const (
	shapeText shape = iota
	shapeBool
	shapeInt
	shapeFloat
	shapeList
	shapeMap
	shapeStruct
	shapeNode
	shapePlaced
	shapePointer
)

func (Map[T]) isMap()       {}
func (Placed[T]) isPlaced() {}

func shapeOf(t reflect.Type) shape {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return shapePointer
	case kind == reflect.String || t == reflect.TypeFor[source.Text]():
		return shapeText
	case t == reflect.TypeFor[Node]():
		return shapeNode
	case t.Implements(reflect.TypeFor[interface{ isMap() }]()):
		return shapeMap
	case t.Implements(reflect.TypeFor[interface{ isPlaced() }]()):
		return shapePlaced
	case kind == reflect.Bool:
		return shapeBool
	case kind == reflect.Int || kind == reflect.Int64:
		return shapeInt
	case kind == reflect.Float64:
		return shapeFloat
	case kind == reflect.Slice:
		return shapeList
	case kind == reflect.Struct:
		return shapeStruct
	default:
		panic(fmt.Sprintf("keys: a field cannot have the type %v", t))
	}
}

// unwrap steps through pointers and Placed, which YAML does not show.
func unwrap(t reflect.Type) reflect.Type {
	switch shapeOf(t) {
	case shapePointer:
		return unwrap(t.Elem())
	case shapePlaced:
		return unwrap(t.Field(0).Type)
	default:
		return t
	}
}

// element is the type of the values in a slice or a Map.
func element(t reflect.Type) reflect.Type {
	if shapeOf(t) == shapeMap {
		return t.Elem().Field(1).Type
	}
	return t.Elem()
}

// Fields lists the keys inside the field's value, or inside each of its values.
func (f Field) Fields() []Field {
	t := unwrap(f.typ)
	for shapeOf(t) == shapeList || shapeOf(t) == shapeMap {
		t = unwrap(element(t))
	}
	if shapeOf(t) != shapeStruct {
		return nil
	}
	fields, _ := fieldsOf(t)
	return fields
}

// Takes says in words what may be written: "a whole number, at least 19".
func (f Field) Takes() string { return f.takes(f.typ) }

func (f Field) takes(t reflect.Type) string {
	switch t = unwrap(t); shapeOf(t) {
	case shapeText:
		if len(f.Enum) > 0 {
			return "one of " + strings.Join(f.Enum, ", ")
		}
		return "text"
	case shapeBool:
		return "true or false"
	case shapeInt:
		return f.number("a whole number")
	case shapeFloat:
		return f.number("a number")
	case shapeList:
		return "a list, each " + f.takes(element(t))
	case shapeMap:
		return "names, each with " + f.takes(element(t))
	case shapeStruct:
		if fields, _ := fieldsOf(t); slices.ContainsFunc(fields, func(f Field) bool { return f.Short }) {
			return "text or a mapping"
		}
	}
	return "a mapping"
}

func (f Field) number(noun string) string {
	var bounds []string
	for _, bound := range [][2]string{{"at least ", f.Min}, {"above ", f.Above}, {"at most ", f.Max},
		{"below ", f.Below}} {
		if bound[1] != "" {
			bounds = append(bounds, bound[0]+bound[1])
		}
	}
	switch {
	case len(f.Enum) > 0:
		noun = "one of " + strings.Join(f.Enum, ", ")
	case f.Min != "" && f.Min == f.Max:
		noun = f.Min
	case f.Min != "" && f.Max != "":
		noun += " from " + f.Min + " to " + f.Max
	case len(bounds) > 0 && cmp.Or(f.Above, f.Below) != "":
		noun += " " + strings.Join(bounds, " and ")
	case len(bounds) > 0:
		noun += " of " + bounds[0]
	}
	if f.Or != "" {
		noun += ", or " + f.Or
	}
	return noun
}
