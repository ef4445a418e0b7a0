package records

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/textenc"
)

// Charset turns a file's text into UTF-8.
type Charset struct {
	name     string // "" takes UTF-8 where a text is valid as that, and else Windows-1252
	stated   bool
	encoding encoding.Encoding // nil for UTF-8, and for a name that is not known
	utf8Like string            // a text that is declared otherwise, but is valid UTF-8
}

// NewCharset takes the encoding that the spec states, or else the one that the file declares.
func NewCharset(stated, declared string) (*Charset, error) {
	if stated != "" {
		name, _, err := textenc.Sniff(nil, stated)
		if err != nil {
			return nil, fmt.Errorf(`%w (see the key "encoding")`, err)
		}
		found, _ := htmlindex.Get(name) // Sniff has checked the name
		return &Charset{name: name, stated: true, encoding: found}, nil
	}
	c := &Charset{name: strings.ToLower(declared)}
	if c.encoding, _ = ianaindex.IANA.Encoding(c.name); c.encoding == nil {
		c.encoding, _ = htmlindex.Get(c.name) // an unknown name matters only for text beyond ASCII
	}
	return c, nil
}

// Decode converts one text.
func (c *Charset) Decode(text string) (string, error) {
	valid := utf8.ValidString(text)
	switch {
	case valid && (c.name == "" || c.name == textenc.UTF8 || utf8.RuneCountInString(text) == len(text)):
		return text, nil
	case c.name == "":
		return charmap.Windows1252.NewDecoder().String(text)
	case c.name == textenc.UTF8:
		for end := len(text) - 1; end >= max(len(text)-3, 1); end-- { // a field's width may cut its last character
			if !utf8.FullRuneInString(text[end:]) && utf8.ValidString(text[:end]) {
				return text[:end] + string(utf8.RuneError), nil
			}
		}
	case c.encoding != nil:
		decoded, err := c.encoding.NewDecoder().String(text)
		if _, oneByte := c.encoding.(*charmap.Charmap); oneByte && valid && !c.stated {
			c.utf8Like = cmp.Or(c.utf8Like, text)
		}
		if err == nil && !strings.ContainsRune(decoded, utf8.RuneError) {
			return decoded, nil
		}
	}
	return "", fmt.Errorf(`the text %s cannot be read as %s; set "encoding"`, cells.Quote(text), c.name)
}

// Lenient converts a name or a label. One that cannot be decoded must not stop the reading of other columns.
func (c *Charset) Lenient(text string) string {
	if decoded, err := c.Decode(text); err == nil {
		return decoded
	}
	return strings.ToValidUTF8(text, string(utf8.RuneError))
}

// Describe records the encoding, and warns where the file seems to declare the wrong one.
func (c *Charset) Describe(sheet *cells.Sheet) {
	sheet.Set("encoding", c.name, !c.stated)
	if c.utf8Like != "" {
		sheet.Warnf("encoding", `The file declares the encoding %s, but holds text that would be %s in UTF-8. `+
			`If that is right, set "encoding: utf-8".`, c.name, cells.Quote(c.utf8Like))
	}
}
