// Package analyses lists the checks. Each lives in a folder of its own, with its options and help.
package analyses

import "github.com/gofreport/gofreport/internal/check"

// All returns every check, in the order in which a default audit shows them.
func All() []*check.Check { return append([]*check.Check(nil), list...) }
