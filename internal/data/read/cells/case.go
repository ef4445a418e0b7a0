package cells

import (
	"maps"
	"slices"
	"strings"
)

// spelledNames lists the names that the spec gives to columns of the source.
func (r *Request) spelledNames() []string {
	names := slices.Concat(r.Columns, []string{r.ID}, slices.Sorted(maps.Keys(r.Kinds)))
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || slices.Contains(r.Exact, name) })
}

// matchCase renames a column that is the only one to equal a name in the spec but for letter case.
// Where the spec spells a column in several ways, one is its name and the others are aliases.
func (s *Sheet) matchCase(request *Request) {
	places := map[string][]int{}
	for place, name := range s.Header {
		places[strings.ToLower(name)] = append(places[strings.ToLower(name)], place)
	}
	s.Renamed, s.aliases = map[string]string{}, map[string][]string{}
	for _, name := range request.spelledNames() {
		found := places[strings.ToLower(name)]
		if len(found) != 1 {
			continue
		}
		switch current := s.Header[found[0]]; {
		case current == name || slices.Contains(s.aliases[current], name):
		case !slices.Contains(request.Columns, current) && s.Renamed[current] == "":
			s.Header[found[0]], s.Renamed[name] = name, current
		case !request.All: // a dot in a formula would take both spellings
			s.aliases[current] = append(s.aliases[current], name)
		}
	}
	for name, aliases := range s.aliases {
		request.adopt(name, aliases)
	}
	for name, original := range s.Renamed {
		request.adopt(name, []string{original})
	}
}

// adopt applies to a column what the spec states under its other spellings.
func (r *Request) adopt(name string, others []string) {
	for _, other := range others {
		if kind, stated := r.Kinds[other]; stated {
			r.Kinds[name] = kind
		}
		if slices.Contains(r.Factors, other) {
			r.Factors = append(r.Factors, name)
		}
		if r.ID == other {
			r.ID = name
		}
	}
}
