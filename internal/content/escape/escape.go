// Package escape makes hidden characters visible in what is written for people to read.
package escape

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// Text writes control characters other than tabs and line feeds, and those that change the direction
// of text, as escapes such as \u202e. Text from the data then cannot act on a terminal or reorder a sentence.
func Text(text string) string { return escaped(text, isHidden) }

func escaped(text string, isHidden func(rune) bool) string {
	if !strings.ContainsFunc(text, isHidden) {
		return text
	}
	var shown strings.Builder
	for _, r := range text {
		if isHidden(r) {
			fmt.Fprintf(&shown, `\u%04x`, r)
		} else {
			shown.WriteRune(r)
		}
	}
	return shown.String()
}

func isHidden(r rune) bool {
	return r != '\n' && r != '\t' && unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.Is(unicode.Bidi_Control, r)
}

// InPage passes whole texts on to a writer, with escapes for control characters and for those that set the direction
// of all that follows them. It keeps line ends, and the marks that Arabic and Hebrew need in a page.
func InPage(w io.Writer) io.Writer { return pageWriter{w} }

type pageWriter struct{ to io.Writer }

func (w pageWriter) Write(text []byte) (int, error) {
	shown := text
	if bytes.ContainsFunc(text, isHiddenInPage) {
		shown = []byte(escaped(string(text), isHiddenInPage))
	}
	_, err := w.to.Write(shown)
	return len(text), err
}

func isHiddenInPage(r rune) bool {
	const arabicMark, leftToRightMark, rightToLeftMark = '\u061c', '\u200e', '\u200f'
	return (r < ' ' || r > '~') && isHidden(r) && r != '\r' && r != arabicMark && r != leftToRightMark &&
		r != rightToLeftMark
}
