package keys

import (
	"strings"

	"gopkg.in/yaml.v3"
)

// CopyTo writes each key's value as one line of YAML, so that it can be stored and decoded again.
func (r Rest) CopyTo(values map[string]string) {
	if r.node == nil {
		return
	}
	for i := 0; i+1 < len(r.node.Content); i += 2 {
		if text, err := yaml.Marshal(flow(r.node.Content[i+1])); err == nil {
			values[r.node.Content[i].Value] = strings.TrimSpace(string(text))
		}
	}
}

// flow copies a node without its comments, anchors and line breaks.
func flow(node *yaml.Node) *yaml.Node {
	if node.Alias != nil {
		return flow(node.Alias)
	}
	copied := &yaml.Node{Kind: node.Kind, Tag: node.Tag, Value: node.Value}
	if node.Kind != yaml.ScalarNode {
		copied.Style = yaml.FlowStyle
	} else if strings.Contains(node.Value, "\n") {
		copied.Style = yaml.DoubleQuotedStyle
	}
	for _, child := range node.Content {
		copied.Content = append(copied.Content, flow(child))
	}
	return copied
}
