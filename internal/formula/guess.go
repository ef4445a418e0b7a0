package formula

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

var (
	quotedOrComment = regexp.MustCompile("\"[^\"]*\"|'[^']*'|`[^`]*`|#.*")
	survival        = regexp.MustCompile(`^[\s(]*(survival::)?Surv\s*\(`)
)

// Guess names the type of model that a formula is written for: "glm", "glmm", "cox" or "sem".
// Several equations make a path model.
func Guess(formula string) string {
	bare := quotedOrComment.ReplaceAllString(formula, "")
	switch {
	case strings.Contains(bare, "=~") || strings.Count(bare, "~") > 1:
		return "sem"
	case survival.MatchString(bare):
		return "cox"
	}
	if root, err := tryParse(source.Plain(formula)); err == nil && hasBar(root) ||
		err != nil && strings.Contains(bare, "|") {
		return "glmm"
	}
	return "glm"
}

func tryParse(text source.Text) (root *node, err error) {
	defer catch(&err)
	return parse(text), nil
}

func (n *node) isBar() bool { return n.is(binaryNode, "|") || n.is(binaryNode, "||") }

// hasBar looks for a | among the terms, outside any call.
func hasBar(n *node) bool {
	switch {
	case n.isBar():
		return true
	case n.is(binaryNode, "~"):
		return hasBar(n.args[1])
	case n.kind == callNode:
		return false
	default:
		return slices.ContainsFunc(n.args, hasBar)
	}
}
