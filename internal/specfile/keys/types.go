// Package keys decodes YAML into tagged structs, gathering every mistake with its place. The same
// tags give the JSON Schema and the reference pages.
//
//	Simulations int `key:"simulations" min:"19" default:"1000" doc:"Null paths to draw."`
//
// The tags are key, doc, required:"true", enum:"a,b", the closed bounds min and max, the open bounds
// above and below, and default, a single value that Defaults sets. Where the default depends on the
// model or the data, otherwise:"the first 8 covariates" describes it in words and sets nothing. A
// number with or:"all" also takes that word, as the largest value of its type.
//
// A field may be a bool, int, int64, float64, string, source.Text, Placed, struct, pointer, slice,
// Map, Node or Rest. One value stands for a slice of one. An embedded struct adds its keys. A struct
// with a field tagged short:"true" may be written as that field's value alone.
package keys

import (
	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Map is a mapping with the user's own names as keys, in the order written.
type Map[T any] []Entry[T]

// Entry is one member of a Map.
type Entry[T any] struct {
	Name  source.Text
	Value T
}

// Names lists the keys.
func (m Map[T]) Names() []string {
	names := make([]string, len(m))
	for i, entry := range m {
		names[i] = entry.Name.Value
	}
	return names
}

// Placed is a value with its place, for mistakes that only show later.
type Placed[T any] struct {
	Value T
	Pos   source.Pos
}

// Given reports whether the key was written.
func (p Placed[T]) Given() bool { return p.Pos.Line > 0 }

// Node is a part of a document that another package decodes.
type Node struct {
	file *source.File
	node *yaml.Node
}

// Given reports whether the key was written.
func (n Node) Given() bool { return n.node != nil }

// Rest collects the keys of a mapping that the struct's other fields do not claim, for another
// package to decode. It needs no tag.
type Rest struct {
	Node
	claimed []string // for suggestions
}
