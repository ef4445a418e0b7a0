// Package rewrite changes values in the text of a YAML document, and leaves every other character as it is.
//
// The parser gives where a value starts but not where it ends, and anchors let one value stand in several places. So
// each change is made in several ways, the least intrusive first, and the first whose text parses to exactly the
// intended document is kept. Lines end in \n.
package rewrite

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/content/escape"
)

// Member is a key with its new value, as one line of YAML. The value null removes the key.
type Member struct{ Key, Value string }

// Set changes members of the mapping at a path of keys. Whatever else inherits from that mapping keeps its values.
func Set(text string, path []string, members []Member) (string, error) {
	if changed, err := setEach(text, path, members); err == nil {
		return changed, nil
	}
	d, err := parse(text)
	if err != nil {
		return "", err
	}
	at, found := d.find(path)
	if !found {
		return "", cannot(path)
	}
	if text, err = d.firstRight(d.value(), path, d.underMerge(at)); err != nil {
		return "", err
	}
	return setEach(text, path, members)
}

func setEach(text string, path []string, members []Member) (string, error) {
	for _, member := range members {
		value, err := parse(member.Value)
		if err != nil {
			return "", err
		}
		if text, err = set(text, append(slices.Clone(path), member.Key), value.root); err != nil {
			return "", err
		}
	}
	return text, nil
}

// set changes one member. A mapping is changed key by key where that is possible, which keeps its comments.
func set(text string, path []string, to *yaml.Node) (string, error) {
	d, err := parse(text)
	if err != nil {
		return "", err
	}
	want := d.value().with(path, valueOf(to))
	if want.equal(d.value()) {
		return text, nil
	}
	at, found := d.find(path)
	switch {
	case !found:
		parent, found := d.find(path[:len(path)-1])
		if !found || parent.value.Kind != yaml.MappingNode || len(parent.value.Content) == 0 {
			return "", cannot(path)
		}
		return d.firstRight(want, path, d.inserted(parent, path[len(path)-1], to)...)
	case isNull(to):
		return d.firstRight(want, path, append(d.removed(at), d.replaced(at, to)...)...)
	case at.value.Kind == yaml.MappingNode && to.Kind == yaml.MappingNode:
		if changed, err := setKeys(text, path, valueOf(at.value), to); err == nil {
			return changed, nil
		}
	}
	return d.firstRight(want, path, d.replaced(at, to)...)
}

func setKeys(text string, path []string, old *value, to *yaml.Node) (_ string, err error) {
	gone := maps.Clone(old.members)
	for i := 0; i+1 < len(to.Content) && err == nil; i += 2 {
		delete(gone, to.Content[i].Value)
		text, err = set(text, append(slices.Clone(path), to.Content[i].Value), to.Content[i+1])
	}
	for _, key := range slices.Sorted(maps.Keys(gone)) {
		if err == nil {
			text, err = set(text, append(slices.Clone(path), key), &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"})
		}
	}
	return text, err
}

// Map changes each text at some paths, in which * stands for any key. A text that several places share is changed
// once, where it is written.
func Map(text string, change func(string) string, paths ...[]string) (string, error) {
	for done := 0; ; done++ {
		d, err := parse(text)
		if err != nil {
			return "", err
		}
		var targets []*yaml.Node
		for _, path := range paths {
			targets = scalarsAt(targets, d.root, path)
		}
		if done == len(targets) {
			return text, nil
		}
		node := targets[done]
		to := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: change(node.Value)}
		if to.Value == node.Value {
			continue
		}
		texts := d.replaced(d.placeOf(node), to)
		node.Value, node.Tag = to.Value, to.Tag
		if text, err = d.firstRight(d.value(), []string{to.Value}, texts...); err != nil {
			return "", err
		}
	}
}

// scalarsAt adds the scalars at a path to a list, once each.
func scalarsAt(found []*yaml.Node, node *yaml.Node, path []string) []*yaml.Node {
	if node.Alias != nil {
		node = node.Alias
	}
	if len(path) == 0 && node.Kind == yaml.ScalarNode && !isNull(node) && !slices.Contains(found, node) {
		return append(found, node)
	}
	members := membersOf(node)
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if len(path) > 0 && (path[0] == "*" || path[0] == key) {
			found = scalarsAt(found, members[key], path[1:])
		}
	}
	return found
}

// Comment puts a comment on a line of its own above the key at a path, unless the text has it already.
func Comment(text string, path []string, comment string) (string, error) {
	const width = 110
	d, err := parse(text)
	if err != nil {
		return "", err
	}
	at, found := d.find(path)
	for depth := len(path) - 1; !found && depth > 0; depth-- {
		at, found = d.find(path[:depth])
	}
	if !found {
		return "", cannot(path)
	}
	start := d.lineStart(d.offset(at.key))
	margin := text[start : start+indentation(text[start:])]
	lines, line := "", margin+"#"
	for _, word := range strings.Fields(escape.Text(strings.Map(printable, comment))) {
		if len(line)+len(word) >= width && line != margin+"#" {
			lines, line = lines+line+"\n", margin+"#"
		}
		line += " " + word
	}
	if lines += line + "\n"; strings.HasSuffix(text[:start], lines) {
		return text, nil
	}
	return d.firstRight(d.value(), path, text[:start]+lines+text[start:], lines+text)
}

// firstRight picks the first of some texts that parses to the wanted document.
func (d *document) firstRight(want *value, path []string, texts ...string) (string, error) {
	for _, text := range texts {
		if changed, err := parse(text); err == nil && changed.value().equal(want) {
			return text, nil
		}
	}
	return "", cannot(path)
}

var errLayout = errors.New("cannot be changed without changing something else")

func cannot(path []string) error {
	return fmt.Errorf("in the spec's layout, %s %w", strings.Join(path, "."), errLayout)
}
