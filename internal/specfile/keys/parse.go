package keys

import (
	"errors"
	"io"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

const (
	mostValues = 500_000 // in a document, with its aliases written out
	mostDepth  = 64
)

// Parse reads one YAML document, and resolves its aliases and merge keys. Where the mistakes leave
// the rest readable, as a repeated key does, the Node is given beside the error.
func Parse(file *source.File, text string) (Node, error) {
	documents, err := readDocuments(text)
	if err != nil {
		return Node{}, source.Problems{syntaxProblem(file, text, err)}
	}
	if len(documents) == 0 {
		return Node{file, &yaml.Node{Kind: yaml.MappingNode, Line: 1, Column: 1}}, nil
	}
	r := resolver{file: file, sizes: map[*yaml.Node]int{}, marks: findMarks(text)}
	if len(documents) > 1 {
		r.problemAt(documents[1], `a second YAML document starts here; a file holds one, so remove the "---" above`)
	}
	root, _ := r.resolve(documents[0], 0)
	if r.stopped {
		return Node{}, r.problems.Err()
	}
	return Node{file, root}, r.problems.Err()
}

// readDocuments returns the first two documents that hold anything.
func readDocuments(text string) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for len(documents) < 2 {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) == 1 && !isBlank(document.Content[0]) {
			documents = append(documents, document.Content[0])
		}
	}
	return documents, nil
}

// Pos is where the node starts.
func (n Node) Pos() source.Pos {
	if n.node == nil {
		return source.Pos{File: n.file}
	}
	return source.Pos{File: n.file, Line: n.node.Line, Column: n.node.Column}
}

func isNull(node *yaml.Node) bool  { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }
func isBlank(node *yaml.Node) bool { return isNull(node) && node.Value == "" }
func isPlain(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Style == 0 }

// findMarks lists the line and column of each "!" that a space follows. YAML drops one that starts
// a value without trace, which would turn "! is.na(x)" into its opposite.
func findMarks(text string) map[[2]int]bool {
	marks := map[[2]int]bool{}
	line, column, previous := 1, 0, rune(0)
	for _, r := range strings.TrimPrefix(text, "\ufeff") {
		if previous == '!' && strings.ContainsRune(" \t\r\n", r) {
			marks[[2]int{line, column}] = true
		}
		switch {
		case r == '\n' && previous == '\r':
		case strings.ContainsRune("\r\n\u0085\u2028\u2029", r):
			line, column = line+1, 0
		default:
			column++
		}
		previous = r
	}
	return marks
}

// resolver turns a document into one without aliases, merge keys or repeated keys.
type resolver struct {
	file     *source.File
	marks    map[[2]int]bool
	sizes    map[*yaml.Node]int // of anchored nodes that are finished
	problems source.Problems
	stopped  bool // the document cannot be used
}

func (r *resolver) problemAt(node *yaml.Node, format string, args ...any) {
	r.problems.Addf(Node{r.file, node}.Pos(), format, args...)
}

func (r *resolver) stopAt(node *yaml.Node, format string, args ...any) {
	if !r.stopped {
		r.problemAt(node, format, args...)
	}
	r.stopped = true
}

// resolve returns the node to use in node's place, and the number of values in it.
func (r *resolver) resolve(node *yaml.Node, depth int) (*yaml.Node, int) {
	if node.Kind == yaml.AliasNode {
		size, finished := r.sizes[node.Alias]
		if !finished {
			r.stopAt(node, "the alias *%s is inside the value that it stands for", node.Value)
		}
		return node.Alias, size
	}
	if depth > mostDepth {
		r.stopAt(node, "values are nested more than %d deep", mostDepth)
	}
	r.checkTag(node)
	size := 1
	for i := 0; i < len(node.Content) && !r.stopped; i++ {
		written := node.Content[i]
		child, childSize := r.resolve(written, depth+1)
		node.Content[i] = child
		if size += childSize; size > mostValues {
			r.stopAt(written, "with its aliases written out, the file holds more than %d values", mostValues)
		}
	}
	if r.stopped {
		return node, size
	}
	if node.Style&yaml.FlowStyle != 0 {
		r.checkCommas(node)
	}
	if node.Kind == yaml.MappingNode {
		r.flatten(node)
	}
	if node.Anchor != "" {
		r.sizes[node] = size
	}
	return node, size
}

func (r *resolver) checkTag(node *yaml.Node) {
	tagged := node.Style&yaml.TaggedStyle != 0 && node.Tag != "!!str"
	if tagged || r.marks[[2]int{node.Line, node.Column}] {
		r.problemAt(node, `YAML reads a "!" at the start of a value as a tag; put the whole value in quotes`)
		*node = yaml.Node{Kind: yaml.ScalarNode, Tag: refusedTag, Anchor: node.Anchor, Line: node.Line, Column: node.Column}
	}
}

// refusedTag marks a value whose mistake is already reported.
const refusedTag = "!refused"

// checkCommas finds a call such as ns(age, 3) that a comma has split, inside [ ] or { }.
func (r *resolver) checkCommas(node *yaml.Node) {
	unclosed := func(text string) int { return strings.Count(text, "(") - strings.Count(text, ")") }
	var opened *yaml.Node
	for _, child := range node.Content {
		switch {
		case !isPlain(child):
		case opened == nil && unclosed(child.Value) > 0:
			opened = child
		case opened != nil && unclosed(child.Value) < 0:
			r.stopAt(opened, "inside [ ] or { } a comma ends the value, here after %q; put the whole value in quotes",
				opened.Value)
			return
		}
	}
}

// flatten drops repeated keys, and adds those that "<<" brings in and the mapping does not set.
func (r *resolver) flatten(mapping *yaml.Node) {
	var own, merged []*yaml.Node
	seen := map[string]*yaml.Node{}
	for i := 0; i+1 < len(mapping.Content); i += 2 {
		key, value := mapping.Content[i], mapping.Content[i+1]
		switch first := seen[key.Value]; {
		case key.Kind != yaml.ScalarNode:
			r.problemAt(key, "a key must be a name, not %s", describeNode(key))
		case key.Tag == refusedTag:
		case first != nil:
			r.problemAt(key, "the key %q is repeated; it is first on line %d", key.Value, first.Line)
		case key.Tag == "!!merge":
			seen[key.Value], merged = key, r.merged(key, value)
		default:
			seen[key.Value], own = key, append(own, key, value)
		}
	}
	var inherited []*yaml.Node
	for i := 0; i < len(merged); i += 2 {
		if key := merged[i]; seen[key.Value] == nil {
			seen[key.Value], inherited = key, append(inherited, key, merged[i+1])
		}
	}
	mapping.Content = slices.Concat(inherited, own)
}

func (r *resolver) merged(key, value *yaml.Node) (content []*yaml.Node) {
	for _, mapping := range elements(value) {
		if mapping.Kind != yaml.MappingNode {
			r.problemAt(key, `"<<" merges keys, so it takes an alias of a mapping or a list of them, not %s`,
				describeNode(mapping))
			continue
		}
		content = append(content, mapping.Content...)
	}
	return content
}

// elements lets one value stand for a list of one.
func elements(node *yaml.Node) []*yaml.Node {
	if node.Kind == yaml.SequenceNode {
		return node.Content
	}
	return []*yaml.Node{node}
}
