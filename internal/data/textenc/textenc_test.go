package textenc

import (
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	for _, c := range []struct{ data, name, text, encoding string }{
		{"", "", "", UTF8},
		{"e\u0301", "", "é", UTF8},
		{"a: \xc3\xa9\n", "", "a: é\n", UTF8},
		{"\xef\xbb\xbfa: \xc3\xa9\n", "", "a: é\n", UTF8},
		{"a: \xe9\x80\n", "", "a: é€\n", Windows1252},
		{"a: \xc3\xa9", "Latin-1", "a: Ã©", Windows1252},
		{"a: \xe8", "windows-1250", "a: č", "windows-1250"},
		{"\xff\xfea\x00\xe9\x00", "", "aé", UTF16LE},
		{"\xfe\xff\x00a\x00\xe9", "utf-16", "aé", UTF16BE},
		{"a\x00\xe9\x00", "", "aé", UTF16LE},
		{"\x00a\x00\xe9", "", "aé", UTF16BE},
	} {
		text, encoding, err := Decode([]byte(c.data), c.name)
		if string(text) != c.text || encoding != c.encoding || err != nil {
			t.Errorf("Decode(%q, %q) = %q, %q, %v; want %q, %q", c.data, c.name, text, encoding, err, c.text, c.encoding)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for _, c := range []struct{ data, name, want string }{
		{"\xc3\xa9\r\n\xe9", "", "line 1 is UTF-8 and line 2 is not"},
		{"a\rb\r\xe9", "utf-8", "line 3 is not valid UTF-8"},
		{"\xef\xbb\xbf\xe9", "", "line 1 is not valid UTF-8"},
		{"\xcc\xee\xf1\xea\xe2\xe0", "", "neither UTF-8 nor Windows-1252"}, // Moscow in Windows-1251
		{"a\x81", "", "neither UTF-8 nor Windows-1252"},
		{"\xff\xfea\x00", "utf-8", "the text is utf-16le, not utf-8"},
		{"\xff\xfea\x00b", "", "middle of a character"},
		{"\xff\xfe\x00\x00a\x00\x00\x00", "", "UTF-32"},
		{"PK\x03\x04\x00\x00", "", "not a text file"},
		{"a", "klingon", "unknown encoding"},
	} {
		if _, _, err := Decode([]byte(c.data), c.name); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("Decode(%q, %q): %v; want %q", c.data, c.name, err, c.want)
		}
	}
}
