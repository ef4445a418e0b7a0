package keys

import (
	"regexp"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

var (
	libraryPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)
	lineStart     = regexp.MustCompile(`^[ \t]*(- +)*([^\s:#'"\[{][^:#]*:( +|$))?`)
	closedQuote   = regexp.MustCompile(`^("([^"\\]|\\.)*"|'[^']*')\s*[^\s#:']`)
)

// syntaxProblem places and explains an error of the YAML library, which gives no column, and often
// the line of the enclosing block.
func syntaxProblem(file *source.File, text string, err error) source.Problem {
	lines := strings.SplitAfter(text, "\n")
	// The mistake is on the first line after which the text so far fails in the same way.
	index := sort.Search(len(lines)-1, func(i int) bool {
		_, partial := readDocuments(strings.Join(lines[:i+1], ""))
		return partial != nil && partial.Error() == err.Error()
	})
	line := strings.TrimRight(lines[index], "\r\n")
	cause := libraryPrefix.ReplaceAllString(err.Error(), "")
	offset, message := explainSyntax(line, cause)
	pos := source.Pos{File: file, Line: index + 1, Column: utf8.RuneCountInString(line[:offset]) + 1}
	return source.Errorf(pos, "not valid YAML: %s", message)
}

// explainSyntax finds the usual mistakes in a line, and returns the byte offset of the one it names.
func explainSyntax(line, cause string) (offset int, message string) {
	const quoteIt = "; put the whole value in quotes"
	indent := len(line) - len(strings.TrimLeft(line, " \t"))
	start := len(lineStart.FindString(line))
	value := line[start:]
	control := strings.IndexFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' && r != '\r' })
	switch {
	case strings.Contains(line[:indent], "\t"):
		return strings.IndexByte(line, '\t'), "the line is indented with a tab; use spaces"
	case control >= 0:
		return control, "the line holds a control character"
	case strings.Contains(cause, "escape") || strings.Contains(cause, "hexdecimal"):
		return max(strings.IndexByte(line, '\\'), 0),
			`inside double quotes a backslash starts an escape; use single quotes, or "/" in a path`
	case strings.Contains(cause, "unknown anchor"):
		return max(strings.IndexByte(line, '*'), 0), cause + `; if the "*" is part of the text` +
			strings.Replace(quoteIt, ";", ",", 1)
	case value != "" && strings.ContainsAny(value[:1], "*!&`@%|>") && start > indent:
		return start, `a value cannot start with "` + value[:1] + `"` + quoteIt
	case closedQuote.MatchString(value):
		return start, "text follows the closing quote; put the whole value in quotes of the other kind"
	case strings.Contains(cause, "end of stream") || strings.Contains(cause, "document indicator"):
		return max(strings.IndexAny(line, `"'`), 0), "a quote is not closed"
	case strings.Contains(cause, "',' or"):
		if at := strings.Index(line, "${"); at >= 0 {
			return at, "inside [ ] or { }, a value with ${…} needs quotes"
		}
		return max(strings.IndexAny(line, "[{"), indent), "a [ or { is not closed, or a value inside it needs quotes (" +
			cause + ")"
	case strings.Contains(cause, "mapping values") && strings.Contains(value+" ", ": "):
		return start + strings.Index(value+" ", ": "),
			`a colon and a space start a new key; remove the space (a:b) or put the whole value in quotes`
	case strings.Contains(cause, "mapping values"):
		return indent, `this key is indented too far, or the line above lacks its ": "`
	case strings.Contains(cause, "expected ':'"):
		return indent, `expected "key: value", with a space after the colon; ` +
			"a value that goes on over several lines must be indented"
	case strings.Contains(cause, "expected key") || strings.Contains(cause, "expected '-'"):
		return indent, "the line does not fit those above; check its indentation (" + cause + ")"
	default:
		return indent, cause
	}
}
