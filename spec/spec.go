// Package spec reads an audit's YAML file into values that remember where they were written.
//
// It checks the structure that all audits share. The keys of each data source, model type and check
// are declared beside their code, and the engine checks those.
package spec

import "github.com/gofreport/gofreport/internal/specfile/outline"

// Spec is a loaded spec, to be passed to the engine. It has no fields to depend on.
type Spec = outline.Sealed
