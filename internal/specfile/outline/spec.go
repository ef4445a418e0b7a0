package outline

import "github.com/gofreport/gofreport/internal/specfile/source"

// Spec is a Document with the facts about its file.
type Spec struct {
	Document
	File   *source.File
	Text   string // decoded to UTF-8
	SHA256 string // of the file's bytes
	Dir    string // against which relative paths are resolved
	// Values holds each parameter's value, after any that the caller set.
	Values map[string]string
	// Problems are those of the shared structure. The engine reports them with its own.
	Problems source.Problems
}

// Sealed hides a Spec from programs outside the module, so that its fields are not part of the public API.
type Sealed struct{ spec *Spec }

// Seal hides a Spec.
func Seal(spec *Spec) *Sealed { return &Sealed{spec} }

// Open undoes Seal.
func Open(sealed *Sealed) *Spec { return sealed.spec }
