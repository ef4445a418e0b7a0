package templates

import (
	"strconv"
	"strings"
)

// anchors gives each part of a page a readable id of its own, such as check-poisson-link.
type anchors struct {
	given map[[2]string]string
	taken map[string]int
}

func newAnchors() *anchors { return &anchors{map[[2]string]string{}, map[string]int{}} }

// of returns the same id whenever it is asked for the same part.
func (a *anchors) of(kind, name string) string {
	key := [2]string{kind, name}
	if _, known := a.given[key]; !known {
		a.given[key] = a.fresh(kind, name)
	}
	return a.given[key]
}

func (a *anchors) fresh(kind, name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '_'
	})
	id := kind + "-" + strings.Join(words, "-")
	if a.taken[id]++; a.taken[id] > 1 {
		return id + "--" + strconv.Itoa(a.taken[id])
	}
	return id
}
