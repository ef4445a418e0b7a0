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

// HasEquations reports whether a formula is in lavaan's syntax: it has a latent variable or several equations.
func HasEquations(formula string) bool {
	bare := quotedOrComment.ReplaceAllString(formula, "")
	return strings.Contains(bare, "=~") || strings.Count(bare, "~") > 1
}

// HasSurvivalResponse reports whether a formula starts with Surv().
func HasSurvivalResponse(formula string) bool {
	return survival.MatchString(quotedOrComment.ReplaceAllString(formula, ""))
}

// HasRandomEffects reports whether a formula has a term such as (1 | g). It also judges one that does not parse.
func HasRandomEffects(formula string) bool {
	if root, err := tryParse(source.Plain(formula)); err == nil {
		return hasBar(root)
	}
	return strings.Contains(quotedOrComment.ReplaceAllString(formula, ""), "|")
}

func tryParse(text source.Text) (root *node, err error) {
	defer catch(&err)
	return parse(text), nil
}

func (n *node) isBar() bool { return n.is(binaryNode, "|") || n.is(binaryNode, "||") }

// hasBar looks for a | in parentheses among the terms, outside any call.
func hasBar(n *node) bool {
	switch {
	case n.kind == parenNode && n.args[0].isBar():
		return true
	case n.is(binaryNode, "~"):
		return hasBar(n.args[1])
	case n.kind == callNode:
		return false
	default:
		return slices.ContainsFunc(n.args, hasBar)
	}
}
