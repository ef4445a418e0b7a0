// Package textenc turns text files into UTF-8, whichever way they were saved.
package textenc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// The encodings that are detected. Others must be named.
const (
	UTF8        = "utf-8"
	UTF16LE     = "utf-16le"
	UTF16BE     = "utf-16be"
	Windows1252 = "windows-1252"
)

const (
	eitherUTF16 = "utf-16"
	utf8Mark    = "\xef\xbb\xbf"
)

// Decode converts a whole file to UTF-8 without a byte-order mark, and says which encoding it
// had. An empty name detects it. Accents are composed, as they are in data, so that the two match.
func Decode(data []byte, name string) (text []byte, encoding string, err error) {
	encoding, mark, err := Sniff(data, name)
	if err != nil {
		return nil, "", err
	}
	data = data[mark:]
	if encoding == "" || encoding == UTF8 {
		if encoding, err = Examine(data).Decide(encoding); err != nil {
			return nil, "", err
		}
	}
	if strings.HasPrefix(encoding, eitherUTF16) && len(data)%2 != 0 {
		return nil, "", errors.New("the UTF-16 text ends in the middle of a character")
	}
	if text, err = io.ReadAll(NewReader(bytes.NewReader(data), encoding)); err != nil {
		return nil, "", err
	}
	return norm.NFC.Bytes(bytes.TrimPrefix(text, []byte(utf8Mark))), encoding, nil
}

// Sniff finds the encoding from a file's first bytes and the name that the user gave, if any. It
// also returns the length of the byte-order mark. The encoding is "" where it is UTF-8 or
// Windows-1252, which only the whole text tells apart: see Evidence.
func Sniff(head []byte, name string) (encoding string, mark int, err error) {
	if name, err = canonical(name); err != nil {
		return "", 0, err
	}
	switch start := string(head[:min(len(head), 4)]); {
	case start == "\xff\xfe\x00\x00" || start == "\x00\x00\xfe\xff":
		return "", 0, errors.New("the text is UTF-32, which is not supported; save it as UTF-8")
	case strings.HasPrefix(start, utf8Mark):
		encoding, mark = UTF8, len(utf8Mark)
	case strings.HasPrefix(start, "\xff\xfe"):
		encoding, mark = UTF16LE, 2
	case strings.HasPrefix(start, "\xfe\xff"):
		encoding, mark = UTF16BE, 2
	default:
		encoding = unmarkedUTF16(head)
	}
	switch {
	case name == eitherUTF16 && encoding == "":
		return UTF16LE, 0, nil
	case encoding == "":
		return name, 0, nil
	case !strings.HasPrefix(encoding, name):
		return "", 0, fmt.Errorf("the text is %s, not %s", encoding, name)
	}
	return encoding, mark, nil
}

func canonical(name string) (string, error) {
	name = strings.ReplaceAll(strings.ToLower(name), "latin-", "latin")
	switch name {
	case "", eitherUTF16:
		return name, nil
	case "utf16":
		return eitherUTF16, nil
	case "utf-8-bom", "utf-8-sig":
		return UTF8, nil
	}
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return htmlindex.Name(found)
	}
	return "", fmt.Errorf("unknown encoding %q; expected a name such as utf-8, utf-16, windows-1252, windows-1250 or "+
		"shift_jis", name)
}

// unmarkedUTF16 looks for the zero bytes that digits, commas and line ends have in UTF-16.
func unmarkedUTF16(head []byte) string {
	head = head[:min(len(head), 4096)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch enough := max(len(head)/16, 1); {
	case zeros[1] > enough && zeros[1] > 8*zeros[0]:
		return UTF16LE
	case zeros[0] > enough && zeros[0] > 8*zeros[1]:
		return UTF16BE
	}
	return ""
}

// NewReader converts text in an encoding that Sniff or Decide returned. It leaves "" as it is.
func NewReader(r io.Reader, name string) io.Reader {
	var decoder *encoding.Decoder
	switch name {
	case "", UTF8:
		return r
	case UTF16LE:
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case UTF16BE:
		decoder = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	default:
		found, _ := htmlindex.Get(name) // Sniff has checked the name
		decoder = found.NewDecoder()
	}
	return transform.NewReader(r, decoder)
}
