package textenc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Evidence is what the bytes of a text say about its encoding. Each field is the first line that
// has such bytes, from 1, or 0 where none has.
type Evidence struct {
	multibyte int // a UTF-8 character beyond ASCII
	invalid   int // not UTF-8
	undefined int // neither UTF-8 nor Windows-1252
	zero      int
}

// Examine looks at a text, or at whole lines of one.
func Examine(text []byte) Evidence {
	var e Evidence
	note := func(field *int, at int) {
		if *field == 0 {
			*field = 1 + CountLines(text[:at])
		}
	}
	if at := bytes.IndexByte(text, 0); at >= 0 {
		note(&e.zero, at)
	}
	for at := nextBeyondASCII(text, 0); at < len(text); {
		end := at
		for end < len(text) && text[end] >= utf8.RuneSelf {
			end++
		}
		switch run := text[at:end]; {
		case utf8.Valid(run):
			note(&e.multibyte, at)
		case unlikeWindows1252(run):
			note(&e.undefined, at)
			fallthrough
		default:
			note(&e.invalid, at)
		}
		at = nextBeyondASCII(text, end)
	}
	return e
}

// unlikeWindows1252 looks at a run of bytes beyond ASCII. Western languages have no words made of
// those alone, as Cyrillic, Greek and Chinese code pages have.
func unlikeWindows1252(run []byte) bool {
	const firstLetter, longestWestern = 0xb0, 4
	letters := 0
	for i, b := range run {
		if b >= firstLetter && (i == 0 || b != run[i-1]) {
			letters++
		}
		if r := charmap.Windows1252.DecodeByte(b); r == utf8.RuneError || r >= 0x80 && r < 0xa0 {
			return true
		}
	}
	return letters > longestWestern
}

// Add takes in the evidence of a later part of the text, which has so many lines before it.
func (e *Evidence) Add(later Evidence, linesBefore int) {
	add := func(field *int, line int) {
		if *field == 0 && line > 0 {
			*field = linesBefore + line
		}
	}
	add(&e.multibyte, later.multibyte)
	add(&e.invalid, later.invalid)
	add(&e.undefined, later.undefined)
	add(&e.zero, later.zero)
}

// Decide chooses between UTF-8 and Windows-1252, or checks the encoding that Sniff found.
func (e Evidence) Decide(sniffed string) (string, error) {
	switch {
	case e.zero > 0:
		return "", fmt.Errorf("line %d holds a zero byte, so this is not a text file", e.zero)
	case e.invalid == 0:
		return UTF8, nil
	case sniffed != "":
		return "", fmt.Errorf("line %d is not valid UTF-8", e.invalid)
	case e.multibyte == e.invalid:
		return "", fmt.Errorf("the encodings are mixed: line %d is only partly UTF-8", e.invalid)
	case e.multibyte > 0:
		return "", fmt.Errorf("the encodings are mixed: line %d is UTF-8 and line %d is not", e.multibyte, e.invalid)
	case e.undefined > 0:
		return "", fmt.Errorf("line %d is neither UTF-8 nor Windows-1252", e.undefined)
	}
	return Windows1252, nil
}

// CountLines counts line ends: LF, CR LF, or CR alone.
func CountLines(text []byte) int {
	count := bytes.Count(text, []byte{'\n'})
	if returns := bytes.Count(text, []byte{'\r'}); returns > 0 {
		count += returns - bytes.Count(text, []byte("\r\n"))
	}
	return count
}

// nextBeyondASCII finds the next byte of 128 or more, or else the end.
func nextBeyondASCII(text []byte, at int) int {
	const highBits = 0x8080808080808080
	word := binary.LittleEndian.Uint64
	for ; at+32 <= len(text); at += 32 {
		if block := text[at : at+32]; (word(block)|word(block[8:])|word(block[16:])|word(block[24:]))&highBits != 0 {
			break
		}
	}
	for at < len(text) && text[at] < utf8.RuneSelf {
		at++
	}
	return at
}
