package rewrite

import (
	"maps"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"
)

// value is what a node means, with its aliases and merge keys resolved. A null is nil, like an absent key.
type value struct {
	text    string
	items   []*value
	members map[string]*value
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

func valueOf(node *yaml.Node) *value {
	v := &value{}
	switch {
	case node.Alias != nil:
		return valueOf(node.Alias)
	case isNull(node):
		return nil
	case node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			v.items = append(v.items, valueOf(item))
		}
	case node.Kind == yaml.MappingNode:
		v.members = map[string]*value{}
		for key, member := range membersOf(node) {
			if own := valueOf(member); own != nil {
				v.members[key] = own
			}
		}
	default:
		v.text = node.Value
		if number, err := strconv.ParseFloat(node.Value, 64); err == nil && node.Tag != "!!str" {
			v.text = strconv.FormatFloat(number, 'g', -1, 64) // so that 0.30 stays as it is written
		}
	}
	return v
}

// membersOf gives a mapping's own members, and those that "<<" brings in.
func membersOf(node *yaml.Node) map[string]*yaml.Node {
	if node.Alias != nil {
		node = node.Alias
	}
	members, own := map[string]*yaml.Node{}, map[string]*yaml.Node{}
	for i := 0; node.Kind == yaml.MappingNode && i+1 < len(node.Content); i += 2 {
		key, member := node.Content[i], node.Content[i+1]
		switch {
		case key.Tag != "!!merge":
			own[key.Value] = member
		case member.Kind == yaml.SequenceNode:
			for _, source := range slices.Backward(member.Content) {
				maps.Copy(members, membersOf(source))
			}
		default:
			maps.Copy(members, membersOf(member))
		}
	}
	maps.Copy(members, own)
	return members
}

func (v *value) equal(other *value) bool {
	if v == nil || other == nil {
		return v == other
	}
	return v.text == other.text && slices.EqualFunc(v.items, other.items, (*value).equal) &&
		maps.EqualFunc(v.members, other.members, (*value).equal)
}

// with is a copy that has another value at a path.
func (v *value) with(path []string, to *value) *value {
	if len(path) == 0 {
		return to
	}
	changed := &value{members: map[string]*value{}}
	if v != nil {
		maps.Copy(changed.members, v.members)
	}
	if changed.members[path[0]] = changed.members[path[0]].with(path[1:], to); changed.members[path[0]] == nil {
		delete(changed.members, path[0])
	}
	return changed
}
