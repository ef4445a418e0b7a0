package rewrite

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"gopkg.in/yaml.v3"
)

// document is a text with its nodes.
type document struct {
	text  string
	root  *yaml.Node
	lines []int // the offset of each
}

// place is one member of a mapping.
type place struct {
	parent, key, value *yaml.Node
}

func (p place) inFlow() bool { return p.parent.Style&yaml.FlowStyle != 0 }

func parse(text string) (*document, error) {
	var top yaml.Node
	if err := yaml.Unmarshal([]byte(text), &top); err != nil {
		return nil, err
	}
	if len(top.Content) == 0 || hasCycle(top.Content[0], nil) {
		return nil, errors.New("the document is empty, or holds itself")
	}
	d := &document{text: text, root: top.Content[0], lines: []int{0}}
	for offset, r := range text {
		if strings.ContainsRune("\n\u0085\u2028\u2029", r) {
			d.lines = append(d.lines, offset+utf8.RuneLen(r))
		}
	}
	return d, nil
}

// hasCycle finds an alias inside the node that it stands for.
func hasCycle(node *yaml.Node, around []*yaml.Node) bool {
	around = append(around, node)
	return slices.Contains(around, node.Alias) ||
		slices.ContainsFunc(node.Content, func(child *yaml.Node) bool { return hasCycle(child, around) })
}

func (d *document) value() *value { return valueOf(d.root) }

// find follows keys that are written in place, and not those behind an alias or a merge key.
func (d *document) find(path []string) (at place, found bool) {
	at.value = d.root
	for _, name := range path {
		parent := at.value
		found = false
		for i := 0; parent.Kind == yaml.MappingNode && i+1 < len(parent.Content); i += 2 {
			if parent.Content[i].Value == name {
				at, found = place{parent, parent.Content[i], parent.Content[i+1]}, true
			}
		}
		if !found {
			break
		}
	}
	return at, found
}

// placeOf finds where a node is written.
func (d *document) placeOf(node *yaml.Node) (at place) {
	var visit func(parent *yaml.Node)
	visit = func(parent *yaml.Node) {
		for i, child := range parent.Content {
			if visit(child); child != node {
				continue
			}
			if at = (place{parent, parent, node}); parent.Kind == yaml.MappingNode && i%2 == 1 {
				at.key = parent.Content[i-1]
			}
		}
	}
	visit(d.root)
	return at
}

// offset is where a node starts, its anchor included.
func (d *document) offset(node *yaml.Node) int {
	at := d.lines[min(node.Line, len(d.lines))-1]
	for range node.Column - 1 {
		_, size := utf8.DecodeRuneInString(d.text[at:])
		at += size
	}
	return at
}

func (d *document) lineStart(offset int) int {
	return strings.LastIndexByte(d.text[:offset], '\n') + 1
}

func (d *document) lineEnd(offset int) int {
	if at := strings.IndexByte(d.text[offset:], '\n'); at >= 0 {
		return offset + at
	}
	return len(d.text)
}

func indentation(line string) int { return len(line) - len(strings.TrimLeft(line, " ")) }

var (
	properties   = regexp.MustCompile(`^([&!][^\s,\[\]{}]*\s*)*`)
	doubleQuoted = regexp.MustCompile(`(?s)^"([^"\\]|\\.)*"`)
	singleQuoted = regexp.MustCompile(`(?s)^'([^']|'')*'`)
	flowEnd      = regexp.MustCompile(`^(\s|,|:|#[^\n]*)*[\]}]`)
)

// start is where a node's own text starts, after any anchor and tag.
func (d *document) start(node *yaml.Node) int {
	at := d.offset(node)
	return at + len(properties.FindString(d.text[at:]))
}

// end is where a node's text ends, before any comment.
func (d *document) end(node *yaml.Node) int {
	start := d.start(node)
	switch {
	case node.Kind == yaml.AliasNode:
		return min(start+1+len(node.Value), len(d.text))
	case node.Style&yaml.DoubleQuotedStyle != 0:
		return start + len(doubleQuoted.FindString(d.text[start:]))
	case node.Style&yaml.SingleQuotedStyle != 0:
		return start + len(singleQuoted.FindString(d.text[start:]))
	case node.Kind == yaml.ScalarNode:
		return d.after(node, len(node.Value))
	}
	end := min(start+1, len(d.text))
	if len(node.Content) > 0 {
		end = d.end(node.Content[len(node.Content)-1])
	}
	if node.Style&yaml.FlowStyle != 0 {
		end += len(flowEnd.FindString(d.text[end:]))
	}
	return end
}

// after is the offset that follows the first bytes of a scalar's value. It matches their characters with the text's in
// order, which steps over indentation and folded lines.
func (d *document) after(node *yaml.Node, bytes int) int {
	at := d.start(node)
	if node.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 {
		at = d.lineEnd(at)
	} else if node.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 {
		at++
	}
	for _, r := range node.Value[:bytes] {
		if next := strings.IndexRune(d.text[at:], r); next >= 0 && !unicode.IsSpace(r) {
			at += next + utf8.RuneLen(r)
		}
	}
	return at
}
