package keys

import (
	"fmt"
	"reflect"

	"gopkg.in/yaml.v3"
)

// Defaults sets each field that has a default tag, and returns v. Call it before Decode, which
// leaves the field of an absent key as it was. Decode itself sets the defaults of the structs that it
// creates in lists, maps and pointers. A Placed field at its default is not Given.
func Defaults[T any](v *T) *T {
	setDefaults(reflect.ValueOf(v).Elem())
	return v
}

func newValue(t reflect.Type) reflect.Value {
	value := reflect.New(t).Elem()
	setDefaults(value)
	return value
}

func setDefaults(target reflect.Value) {
	if target = placedValue(target); shapeOf(target.Type()) != shapeStruct {
		return
	}
	fields, _ := fieldsOf(target.Type())
	for _, field := range fields {
		member := placedValue(target.FieldByIndex(field.index))
		if field.initial == "" {
			setDefaults(member)
			continue
		}
		var d decoder
		if !d.value(&yaml.Node{Kind: yaml.ScalarNode, Value: field.initial}, member, field) {
			panic(fmt.Sprintf("keys: the default of %q is not valid: %v", field.Key, d.problems))
		}
	}
}

// placedValue returns the Value of a Placed, and anything else as it is.
func placedValue(v reflect.Value) reflect.Value {
	if shapeOf(v.Type()) == shapePlaced {
		return v.Field(0)
	}
	return v
}
