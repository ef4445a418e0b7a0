package source

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Unknown is the problem of a name that is not among the valid ones. The noun says what it
// should have named: "key", "column", "model".
func Unknown(name Text, noun string, valid []string) Problem {
	return Errorf(name.Pos, "unknown %s %q%s", noun, name.Value, Hint(name.Value, valid))
}

// Hint ends a message about a wrong name: with the nearest valid name, or else with the valid ones.
func Hint(name string, valid []string) string {
	const mostListed = 24
	if nearest, ok := Nearest(name, valid); ok {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	switch {
	case len(valid) == 0:
		return ""
	case len(valid) > mostListed:
		return fmt.Sprintf("; expected one of %s, … (%d in all)", strings.Join(valid[:mostListed], ", "), len(valid))
	default:
		return "; expected one of " + strings.Join(valid, ", ")
	}
}

// Nearest finds the valid name of which name is most likely a misspelling.
func Nearest(name string, valid []string) (nearest string, ok bool) {
	name = strings.ToLower(name)
	length := utf8.RuneCountInString
	best := max(2, length(name)/3) + 1
	for _, candidate := range valid {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(name, lower)
		if min(length(name), length(lower)) >= 3 && (strings.HasPrefix(lower, name) || strings.HasPrefix(name, lower)) {
			distance = min(distance, 2)
		}
		if distance < best && distance < max(length(name), length(lower)) {
			nearest, best, ok = candidate, distance, true
		}
	}
	return nearest, ok
}
