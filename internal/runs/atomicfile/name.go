package atomicfile

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// SafeName turns a user's text into a name that is a visible file on Linux, macOS and Windows.
func SafeName(text string) string {
	const mostBytes = 160
	name := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, text)
	name = strings.TrimRight(strings.ToValidUTF8(name[:min(len(name), mostBytes)], ""), ". ")
	if name == "" || name[0] == '.' || deviceName.MatchString(name) {
		return "_" + name
	}
	return name
}

// Names hands out the names within one folder.
type Names map[string]bool

// Take returns SafeName(text), with a number added where that is taken in any letter case.
func (taken Names) Take(text string) string {
	name := SafeName(text)
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = SafeName(text) + "-" + strconv.Itoa(n)
	}
	taken[strings.ToLower(name)] = true
	return name
}
