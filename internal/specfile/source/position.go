// Package source ties values and problems to their place in a file that the user wrote.
package source

import (
	"strings"
	"unicode"
)

// File is a text file, decoded to UTF-8.
type File struct {
	Path  string // as the user gave it
	lines []string
}

// NewFile keeps a file's lines so that problems can show them.
func NewFile(path, text string) *File {
	return &File{Path: path, lines: strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")}
}

// Line returns a line, counted from 1, or "" where there is none.
func (f *File) Line(number int) string {
	if f == nil || number < 1 || number > len(f.lines) {
		return ""
	}
	return f.lines[number-1]
}

// Pos is a place in a file. Lines and columns count from 1, columns in characters; 0 is unknown.
type Pos struct {
	File         *File
	Line, Column int
}

// Text is a value that remembers where it was written. An empty Value means that none was given.
type Text struct {
	Value string
	Pos   Pos
}

// Plain is a Text that comes from no file.
func Plain(value string) Text { return Text{Value: value} }

// Given reports whether there is a value.
func (t Text) Given() bool { return t.Value != "" }

// At is the place of the character at a byte offset in the value. The value's characters are
// matched against the file's in order, which steps over quotes, indentation and folded lines.
func (t Text) At(offset int) Pos {
	if t.Pos.File == nil || offset < 0 || offset > len(t.Value) {
		return t.Pos
	}
	wanted := []rune(strings.Join(strings.Fields(t.Value), ""))
	target := min(len([]rune(strings.Join(strings.Fields(t.Value[:offset]), ""))), len(wanted)-1)
	matched := 0
	for line := t.Pos.Line; line <= len(t.Pos.File.lines) && target >= 0; line++ {
		for i, r := range []rune(t.Pos.File.Line(line)) {
			if line == t.Pos.Line && i+1 < t.Pos.Column || unicode.IsSpace(r) || r != wanted[matched] {
				continue
			}
			if matched == target {
				return Pos{t.Pos.File, line, i + 1}
			}
			matched++
		}
	}
	return t.Pos
}

// Slice is the part of the text between two byte offsets, with its own place.
func (t Text) Slice(from, to int) Text { return Text{Value: t.Value[from:to], Pos: t.At(from)} }
