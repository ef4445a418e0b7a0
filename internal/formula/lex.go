package formula

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	stringToken
	nameToken
	quotedNameToken
	parameterToken
	symbolToken
)

type token struct {
	kind     tokenKind
	text     string
	from, to int
}

const parameterSyntax = `\$\{([^{}\s]+)\}`

var (
	numberPattern    = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?L?`)
	symbolPattern    = regexp.MustCompile(`^(%[^%\s]*%|\*\*|&&|\|\||[<>=!]=|<-|<>|[-+*/^:~<>=!&|(),])`)
	leadingParameter = regexp.MustCompile("^" + parameterSyntax)
	anyParameter     = regexp.MustCompile(parameterSyntax)
)

// lexer cuts a text into tokens.
type lexer struct {
	in   *source.Text
	next int
}

func (l *lexer) failAt(offset int, format string, args ...any) {
	panic(source.Errorf(l.in.At(offset), format, args...))
}

func (l *lexer) scan() token {
	l.skipBlanks()
	from, rest := l.next, l.in.Value[l.next:]
	take := func(kind tokenKind, text string, length int) token {
		l.next += length
		return token{kind, text, from, l.next}
	}
	if rest == "" {
		return take(endToken, "", 0)
	}
	if length := nameLength(rest); length > 0 {
		if after, ok := strings.CutPrefix(rest[length:], "::"); ok && nameLength(after) > 0 {
			length += len("::") + nameLength(after)
		}
		return take(nameToken, rest[:length], length)
	}
	if number := numberPattern.FindString(rest); number != "" {
		if length := nameLength(rest[len(number):]); length > 0 {
			l.failAt(from, "%s is not a number; a name that starts with a digit goes in backticks", rest[:len(number)+length])
		}
		return take(numberToken, strings.TrimSuffix(number, "L"), len(number))
	}
	if symbol := symbolPattern.FindString(rest); symbol != "" {
		return take(symbolToken, strings.Replace(symbol, "**", "^", 1), len(symbol))
	}
	if match := leadingParameter.FindStringSubmatch(rest); match != nil {
		return take(parameterToken, match[1], len(match[0]))
	}
	switch rest[0] {
	case '"', '\'':
		text, length := l.quoted(rest)
		return take(stringToken, text, length)
	case '`':
		text, length := l.quoted(rest)
		if text == "" {
			l.failAt(from, "there is no name between these backticks")
		}
		return take(quotedNameToken, text, length)
	}
	first, _ := utf8.DecodeRuneInString(rest)
	l.failAt(from, "unexpected %q%s", string(first), characterHint(first))
	return token{}
}

// characterHint says what to write in place of a character that the language lacks.
func characterHint(r rune) string {
	switch r {
	case '$':
		return "; name a column by itself, and a parameter as ${name}"
	case '%':
		return "; the remainder is %%"
	case '[':
		return "; choose rows with the data set's filter"
	case '“', '”', '‘', '’':
		return "; use straight quotes"
	case '−', '–':
		return "; use a plain - for minus"
	default:
		return "; a name with such a character goes in backticks"
	}
}

// skipBlanks passes over spaces, line breaks and comments.
func (l *lexer) skipBlanks() {
	rest := strings.TrimLeftFunc(l.in.Value[l.next:], unicode.IsSpace)
	for strings.HasPrefix(rest, "#") {
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
	}
	l.next = len(l.in.Value) - len(rest)
}

// quoted reads from an opening quote to its closing one.
func (l *lexer) quoted(rest string) (text string, length int) {
	var b strings.Builder
	for i := 1; i < len(rest); {
		switch {
		case rest[i] == rest[0]:
			return b.String(), i + 1
		case rest[i] != '\\' || i+1 == len(rest):
			b.WriteByte(rest[i])
			i++
		case strings.IndexByte("\"'`", rest[i+1]) >= 0:
			b.WriteByte(rest[i+1])
			i += 2
		default:
			r, multibyte, tail, err := strconv.UnquoteChar(rest[i:], 0)
			switch {
			case err != nil:
				l.failAt(l.next+i, `unknown escape; write a backslash as \\`)
			case multibyte:
				b.WriteRune(r)
			default:
				b.WriteByte(byte(r))
			}
			i = len(rest) - len(tail)
		}
	}
	l.failAt(l.next, "this %c is never closed", rest[0])
	return "", 0
}

// nameLength counts the bytes of the plain name with which a text starts.
func nameLength(text string) int {
	if len(text) > 1 && text[0] == '.' && '0' <= text[1] && text[1] <= '9' {
		return 0
	}
	for i, r := range text {
		later := r == '_' || unicode.IsDigit(r) || unicode.IsMark(r)
		if !unicode.IsLetter(r) && r != '.' && (i == 0 || !later) {
			return i
		}
	}
	return len(text)
}
