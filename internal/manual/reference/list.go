package reference

import "github.com/gofreport/gofreport/analyses"

// Listing is a check in brief. Applies says which models it serves, and when it runs.
type Listing struct{ Name, Question, Applies string }

// Checks lists every check.
func Checks() (list []Listing) {
	for _, c := range analyses.All() {
		list = append(list, Listing{c.Name, c.Help.Question, Serves(c) + "; " + When(c)})
	}
	return list
}
