package rewrite

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/content/escape"
)

// Each edit returns the texts that might be right, the least intrusive first.

func (d *document) splice(from, to int, text string) string {
	return d.text[:from] + text + d.text[max(from, to):]
}

// replaced gives a member another value: by changing only the part of a text that differs, and else the whole value.
func (d *document) replaced(at place, to *yaml.Node) (texts []string) {
	old := at.value
	if old.Kind == yaml.ScalarNode && to.Tag == "!!str" && old.Value != "" && !hasHidden(to) {
		texts = append(texts, d.patched(old, to.Value))
	}
	from, end := d.start(old), d.end(old)
	colon := d.end(at.key) + strings.IndexByte(d.text[d.end(at.key):], ':') + 1
	for _, written := range forms(to, old.Style, at.inFlow(), d.margin(at)) {
		if old.Kind != yaml.MappingNode || old.Style&yaml.FlowStyle != 0 {
			texts = append(texts, d.splice(from, end, written))
		}
		texts = append(texts, d.splice(colon, end, " "+written))
	}
	return texts
}

// patched changes the part of a scalar between the start and the end that it shares with a new value.
func (d *document) patched(node *yaml.Node, to string) string {
	old, head, tail := node.Value, 0, 0
	for head < min(len(old), len(to)) && old[head] == to[head] {
		head++
	}
	for head > 0 && (head < len(old) && !utf8.RuneStart(old[head]) || strings.ContainsRune(" \t\n", rune(old[head-1]))) {
		head--
	}
	for tail < min(len(old), len(to))-head && old[len(old)-1-tail] == to[len(to)-1-tail] {
		tail++
	}
	for tail > 0 && !utf8.RuneStart(old[len(old)-tail]) {
		tail--
	}
	// The text has no sure place within a run of spaces, so the change ends after a visible character.
	for tail > 0 && len(old)-tail > head && strings.ContainsRune(" \t\n", rune(old[len(old)-tail-1])) {
		_, size := utf8.DecodeRuneInString(old[len(old)-tail:])
		tail -= size
	}
	from, end, added := d.after(node, head), d.after(node, len(old)-tail), to[head:len(to)-tail]
	switch {
	case node.Style&yaml.SingleQuotedStyle != 0:
		added = strings.ReplaceAll(added, "'", "''")
	case node.Style&yaml.DoubleQuotedStyle != 0:
		added = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(added)
	case node.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		body := strings.TrimLeft(d.text[d.lineEnd(d.start(node)):], "\n")
		if added = strings.ReplaceAll(added, "\n", "\n"+body[:indentation(body)]); head == 0 {
			from = len(d.text) - len(body) + indentation(body)
		}
	}
	return d.splice(from, end, added)
}

// margin is the indentation of a member's key.
func (d *document) margin(at place) string { return strings.Repeat(" ", at.key.Column-1) }

// forms writes a value in the style of the one that it replaces, and then in safer ones.
func forms(node *yaml.Node, style yaml.Style, inFlow bool, margin string) (texts []string) {
	if isNull(node) {
		return []string{"null"}
	}
	if node.Kind != yaml.ScalarNode || node.Tag != "!!str" || hasHidden(node) {
		return []string{oneLine(node, 0)}
	}
	if lines := strings.Contains(node.Value, "\n"); lines && !inFlow {
		body, ended := strings.CutSuffix(node.Value, "\n")
		header := map[bool]string{true: "|", false: "|-"}[ended]
		texts = append(texts, header+strings.ReplaceAll("\n"+body, "\n", "\n"+margin+"  "))
	} else if !lines {
		texts = append(texts, oneLine(node, style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle)))
	}
	return append(texts, oneLine(node, yaml.DoubleQuotedStyle))
}

// oneLine writes a value with no more quotes than it needs, unless a style says otherwise.
func oneLine(node *yaml.Node, style yaml.Style) string {
	var restyled func(node *yaml.Node) *yaml.Node
	restyled = func(node *yaml.Node) *yaml.Node {
		copied := &yaml.Node{Kind: node.Kind, Tag: node.Tag, Value: node.Value, Style: style}
		if node.Kind != yaml.ScalarNode {
			copied.Style = yaml.FlowStyle
		} else if strings.Contains(node.Value, "\n") || hasHidden(node) {
			copied.Style = yaml.DoubleQuotedStyle
		}
		for _, child := range node.Content {
			copied.Content = append(copied.Content, restyled(child))
		}
		return copied
	}
	text, _ := yaml.Marshal(restyled(node)) // a wrong text is refused when it is parsed
	return escape.Text(strings.TrimSpace(string(text)))
}

// hasHidden reports whether a text has characters that need escapes, which YAML allows only in double quotes.
func hasHidden(node *yaml.Node) bool { return escape.Text(node.Value) != node.Value }

// inserted adds a member after the last one of a mapping.
func (d *document) inserted(mapping place, key string, to *yaml.Node) (texts []string) {
	members := mapping.value.Content
	last := place{mapping.value, members[len(members)-2], members[len(members)-1]}
	name := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: key}
	end := d.end(last.value)
	for _, style := range []yaml.Style{0, yaml.DoubleQuotedStyle} {
		for _, written := range forms(to, 0, last.inFlow(), d.margin(last)) {
			if member := oneLine(name, style) + ": " + written; last.inFlow() {
				texts = append(texts, d.splice(end, end, ", "+member))
			} else {
				texts = append(texts, d.splice(d.lineEnd(end), 0, "\n"+d.margin(last)+member))
			}
		}
	}
	return texts
}

// removed takes a member out, but keeps a comment that follows it.
func (d *document) removed(at place) []string {
	from, end := d.offset(at.key), d.end(at.value)
	if at.inFlow() {
		if i := slices.Index(at.parent.Content, at.key); i > 0 {
			return []string{d.splice(d.end(at.parent.Content[i-1]), end, "")}
		}
		rest := strings.TrimLeft(d.text[end:], ", ")
		return []string{d.splice(from, len(d.text)-len(rest), "")}
	}
	if comment := strings.TrimSpace(d.text[end:d.lineEnd(end)]); comment != "" {
		return []string{d.splice(from, d.lineEnd(end), comment)}
	}
	return []string{d.splice(d.lineStart(from), min(d.lineEnd(end)+1, len(d.text)), "")}
}

// underMerge moves a mapping, with its anchors, under the merge key of a new one. That can then be changed without
// changing what refers to the old.
func (d *document) underMerge(at place) string {
	from, end := d.offset(at.value), d.end(at.value)
	if at.value.Kind != yaml.MappingNode || at.value.Style&yaml.FlowStyle != 0 {
		return d.splice(from, end, "{<<: "+d.text[from:end]+"}")
	}
	first := place{at.value, at.value.Content[0], at.value.Content[1]}
	start, anchor := d.lineStart(d.offset(first.key)), ""
	head := d.text[:start]
	if at.value.Anchor != "" {
		anchor = " &" + at.value.Anchor
		head = strings.TrimRight(d.text[:from], " ") + d.text[min(from+len(anchor)-1, start):start]
	}
	body := "  " + strings.ReplaceAll(d.text[start:end], "\n", "\n  ")
	return head + d.margin(first) + "<<:" + anchor + "\n" + strings.ReplaceAll(body, "\n  \n", "\n\n") + d.text[end:]
}

// printable keeps a character from ending a comment.
func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
