package keys

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Decode fills the tagged struct that into points to. The error lists every mistake; the keys
// without one are filled all the same. A Node that is not given is an empty mapping.
func Decode(node Node, into any) error { return DecodeRest(Rest{Node: node}, into) }

// DecodeRest is Decode for the keys that another struct left over.
// Further keys may be named, to be suggested in place of an unknown one.
func DecodeRest(rest Rest, into any, suggested ...string) error {
	d := decoder{file: rest.file}
	node := cmp.Or(rest.node, &yaml.Node{Kind: yaml.MappingNode})
	d.structure(node, reflect.ValueOf(into).Elem(), "this part", slices.Concat(suggested, rest.claimed))
	return d.problems.Err()
}

// FromText parses and decodes a document that comes from no file.
func FromText(text string, into any) error {
	node, err := Parse(source.NewFile("spec.yaml", text), text)
	if err != nil {
		return err
	}
	return Decode(node, into)
}

type decoder struct {
	file     *source.File
	problems source.Problems
}

func (d *decoder) pos(node *yaml.Node) source.Pos { return Node{d.file, node}.Pos() }

func (d *decoder) text(node *yaml.Node) source.Text {
	return source.Text{Value: node.Value, Pos: d.pos(node)}
}

// mismatch reports a value that is not what the field takes. It returns false.
func (d *decoder) mismatch(node *yaml.Node, field Field, t reflect.Type) bool {
	d.problems.Addf(d.pos(node), "%q must be %s, not %s", field.Key, field.takes(t), describeNode(node))
	return false
}

func describeNode(node *yaml.Node) string {
	const mostShown = 60
	switch value := []rune(node.Value); {
	case node.Kind == yaml.MappingNode:
		return "a mapping"
	case node.Kind == yaml.SequenceNode:
		return "a list"
	case isBlank(node):
		return "empty"
	case len(value) > mostShown:
		return strconv.Quote(string(value[:mostShown]) + "…")
	case isPlain(node) && decimal.MatchString(node.Value):
		return node.Value
	case !isPlain(node):
		return "the text " + strconv.Quote(node.Value)
	default:
		return strconv.Quote(node.Value)
	}
}

// value decodes a node into target, and reports whether it set it.
func (d *decoder) value(node *yaml.Node, target reflect.Value, field Field) bool {
	if node.Tag == refusedTag {
		return false
	}
	switch t := target.Type(); shapeOf(t) {
	case shapePointer:
		return d.pointer(node, target, field)
	case shapePlaced:
		set := d.value(node, target.Field(0), field) && !isNull(node)
		if set {
			target.Field(1).Set(reflect.ValueOf(d.pos(node)))
		}
		return set
	case shapeNode:
		target.Set(reflect.ValueOf(Node{d.file, node}))
		return true
	case shapeList:
		return d.list(node, target, field)
	case shapeMap:
		return d.entries(node, target, field)
	case shapeStruct:
		return d.structure(node, target, strconv.Quote(field.Key), nil)
	default:
		return d.scalar(node, target, field)
	}
}

func (d *decoder) pointer(node *yaml.Node, target reflect.Value, field Field) bool {
	fresh := newValue(target.Type().Elem()).Addr()
	if !target.IsNil() {
		fresh.Elem().Set(target.Elem())
	}
	set := d.value(node, fresh.Elem(), field)
	if set {
		target.Set(fresh)
	}
	return set
}

func (d *decoder) list(node *yaml.Node, target reflect.Value, field Field) bool {
	target.SetZero()
	if isNull(node) {
		return true
	}
	target.Set(reflect.MakeSlice(target.Type(), 0, len(node.Content)))
	for _, child := range elements(node) {
		item := newValue(target.Type().Elem())
		if isBlank(child) {
			d.problems.Addf(d.pos(child), "an entry of %q is empty", field.Key)
			continue
		}
		if isNull(child) { // in a list, NULL is a word like any other: a factor's level, say
			child = &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: child.Value, Line: child.Line, Column: child.Column}
		}
		if d.value(child, item, field) {
			target.Set(reflect.Append(target, item))
		}
	}
	return true
}

// entries decodes a Map. A name whose value is wrong is kept, so that what refers to it is not wrong too.
func (d *decoder) entries(node *yaml.Node, target reflect.Value, field Field) bool {
	if node.Kind != yaml.MappingNode && !isNull(node) {
		d.problems.Addf(d.pos(node), `%q must be a mapping ("name: …" on indented lines), not %s`, field.Key,
			describeNode(node))
		return false
	}
	target.SetZero()
	for i := 0; i < len(node.Content); i += 2 {
		entry := reflect.New(target.Type().Elem()).Elem()
		setDefaults(entry.Field(1))
		entry.Field(0).Set(reflect.ValueOf(d.text(node.Content[i])))
		field.Key = node.Content[i].Value
		d.value(node.Content[i+1], entry.Field(1), field)
		target.Set(reflect.Append(target, entry))
	}
	return true
}

// structure decodes a mapping into a struct. The label names it in messages.
func (d *decoder) structure(node *yaml.Node, target reflect.Value, label string, claimed []string) bool {
	fields, restIndex := fieldsOf(target.Type())
	content, ok := d.members(node, fields, label)
	if !ok {
		return false
	}
	var known []string
	for _, field := range fields {
		known = append(known, field.Key)
	}
	known = append(known, claimed...)
	rest := &yaml.Node{Kind: yaml.MappingNode, Line: node.Line, Column: node.Column}
	written := map[string]*yaml.Node{}
	for i := 0; i < len(content); i += 2 {
		key, value := content[i], content[i+1]
		at := slices.Index(known[:len(fields)], key.Value)
		if at < 0 {
			rest.Content = append(rest.Content, key, value)
			continue
		}
		written[key.Value] = key
		if fields[at].Required && isEmpty(value) {
			d.problems.Addf(d.pos(key), "%q needs a value", key.Value)
			continue
		}
		d.value(value, target.FieldByIndex(fields[at].index), fields[at])
	}
	for _, field := range fields {
		if field.Required && written[field.Key] == nil {
			d.missing(field, rest, known)
		}
	}
	if restIndex != nil {
		target.FieldByIndex(restIndex).Set(reflect.ValueOf(Rest{Node{d.file, rest}, known}))
		return true
	}
	for i := 0; i < len(rest.Content); i += 2 {
		d.unknown(rest.Content[i], known)
	}
	return true
}

func isEmpty(node *yaml.Node) bool {
	return node.Tag != refusedTag && (isNull(node) || strings.TrimSpace(node.Value) == "" && len(node.Content) == 0)
}

// members returns a struct's keys and values in turn, with a short form written out.
func (d *decoder) members(node *yaml.Node, fields []Field, label string) ([]*yaml.Node, bool) {
	short := slices.IndexFunc(fields, func(f Field) bool { return f.Short })
	switch {
	case node.Kind == yaml.MappingNode || isNull(node):
		return node.Content, true
	case node.Tag == refusedTag:
	case short >= 0:
		return []*yaml.Node{{Kind: yaml.ScalarNode, Value: fields[short].Key, Line: node.Line, Column: node.Column}, node},
			true
	default:
		d.problems.Addf(d.pos(node), `%s must be a mapping ("key: value" lines), not %s`, label, describeNode(node))
	}
	return nil, false
}

// missing reports a required key, as a misspelling where one of the other keys looks like it.
func (d *decoder) missing(field Field, rest *yaml.Node, known []string) {
	for i := 0; i < len(rest.Content); i += 2 {
		if nearest, _ := source.Nearest(rest.Content[i].Value, known); nearest == field.Key {
			d.unknown(rest.Content[i], known)
			return
		}
	}
	d.problems.Addf(d.pos(rest), "the key %q is missing", field.Key)
}

func (d *decoder) unknown(key *yaml.Node, known []string) {
	if name, _, found := strings.Cut(key.Value, ":"); found && slices.Contains(known, name) {
		d.problems.Addf(d.pos(key), "unknown key %q; put a space after the colon", key.Value)
		return
	}
	d.problems = append(d.problems, source.Unknown(d.text(key), "key", known))
}
