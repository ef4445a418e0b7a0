package dataset

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// commentedMissing finds a word such as #N/A or #REF! after "missing:", where YAML starts a comment.
var commentedMissing = regexp.MustCompile(
	`^\s*missing:(?:[^#"']*|"[^"]*"|'[^']*')*\s(#(?i:n/a|na|nv|[a-z/0]+[!?]))(?:[\s,]|$)`)

// warnOfComment looks in the data set's own lines of the spec, since a comment is no part of its keys.
func (l *loader) warnOfComment(name source.Text) {
	const mostBlank = 20 // a file's lines are "" beyond its end
	for number, blank := name.Pos.Line+1, 0; blank < mostBlank; number++ {
		line := name.Pos.File.Line(number)
		switch text := strings.TrimSpace(line); {
		case text == "":
			blank++
		case text[0] != '#' && len(line)-len(strings.TrimLeft(line, " ")) < name.Pos.Column:
			return
		default:
			if found := commentedMissing.FindStringSubmatch(line); found != nil && !slices.Contains(l.Missing, found[1]) {
				l.sheet.Warnf("unquoted_missing", `On line %d of the spec, YAML reads %s as a comment. `+
					`To list it as missing, put it in quotes: missing: [%[2]q].`, number, found[1])
			}
		}
	}
}

// quantityName matches the names of columns whose few whole numbers are likely to be amounts, and not codes.
var quantityName = regexp.MustCompile(
	`(?i)(^|[._ ])(n|nr|num|number|count|age|dose|time|visit|wave|day|week|month|year|score|size)s?\d*($|[._ ])`)

// markCodes marks the numbers of the source that may be the codes of categories. A model that takes one as
// a number then warns. Stating its type settles the doubt.
func (l *loader) markCodes() {
	settled := slices.Concat(l.Types.Names(), l.Derive.Names())
	for _, column := range l.table.Columns {
		column.MayBeCodes = !slices.Contains(settled, column.Name) && column.LooksLikeCodes() &&
			!quantityName.MatchString(column.Name)
	}
}
