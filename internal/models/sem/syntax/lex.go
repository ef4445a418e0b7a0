package syntax

import (
	"regexp"
	"strings"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

type tokenKind uint8

// The kinds after endToken are in the order of tokenPattern's groups.
const (
	endToken tokenKind = iota
	numberToken
	nameToken
	stringToken
	symbolToken
)

type token struct {
	kind  tokenKind
	text  string
	at    int      // its first byte
	parts []string // of a product, x:z
}

var (
	blankPattern = regexp.MustCompile(`^(?:[\s\pZ]+|[#!].*)*`)
	tokenPattern = regexp.MustCompile(`^(?:((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)` +
		`|([\pL.][\pL\pN\pM._]*|` + "`[^`\n]+`)" +
		`|("[^"\n]+"|'[^'\n]+')` +
		`|(=[ \t]*~|~[ \t]*~|~\*~|<~|:=|==|(?s:.)))`)
)

type lexer struct {
	text source.Text
	next int
}

// fail abandons the parse; Parse recovers.
func (l *lexer) fail(at token, format string, args ...any) {
	panic(source.Errorf(l.text.At(at.at), format, args...))
}

func (l *lexer) place(t token) source.Text { return source.Text{Value: t.text, Pos: l.text.At(t.at)} }

func (l *lexer) scan() token {
	l.next += len(blankPattern.FindString(l.text.Value[l.next:]))
	t := token{at: l.next}
	for group, text := range tokenPattern.FindStringSubmatch(l.text.Value[l.next:]) {
		if text != "" {
			t.kind, t.text = tokenKind(group), text
		}
	}
	l.next += len(t.text)
	switch {
	case t.kind == symbolToken:
		t.text = strings.Join(strings.Fields(t.text), "")
	case t.kind == stringToken || strings.HasPrefix(t.text, "`"):
		t.text = t.text[1 : len(t.text)-1]
	}
	return t
}

// restOfLine takes the text up to the next line, semicolon or comment.
func (l *lexer) restOfLine() source.Text {
	from := l.next
	l.next += strings.IndexAny(l.text.Value[from:]+"\n", "\n;#!")
	return l.text.Slice(from, l.next)
}
