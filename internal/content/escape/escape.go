// Package escape makes hidden characters visible in what is written for people to read.
package escape

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
)

// Text writes control characters other than tabs and line feeds, and those that change the direction
// of text, as escapes such as \u202e. Text from the data then cannot act on a terminal or reorder a sentence.
func Text(text string) string {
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

// Overrides passes whole texts on to a writer, with escapes for the characters that set the direction
// of all that follows them. It keeps the marks that Arabic and Hebrew need in a page.
func Overrides(w io.Writer) io.Writer { return overrideWriter{w} }

type overrideWriter struct{ to io.Writer }

var overrides = regexp.MustCompile(`[\x{202a}-\x{202e}\x{2066}-\x{2069}]`)

func (w overrideWriter) Write(text []byte) (int, error) {
	shown := text
	if bytes.Contains(text, []byte("\xe2\x80")) || bytes.Contains(text, []byte("\xe2\x81")) { // how each of them starts
		shown = overrides.ReplaceAllFunc(text, func(found []byte) []byte { return []byte(Text(string(found))) })
	}
	_, err := w.to.Write(shown)
	return len(text), err
}
