package postgres

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Query is a statement with its parameters apart from it.
type Query struct {
	text    source.Text
	sql     string
	values  [][]byte
	offsets []int // for each byte of sql, where it comes from in text
}

// token matches the next piece of a query, in enough detail to find its parameters. Names are
// tokens because they may hold a dollar sign, or end with the E of E'…'.
var token = regexp.MustCompile(`^(?s)(?:--[^\r\n]*|/\*|[eE]'(?:[^'\\]|\\.|'')*'?|'[^']*'?|"[^"]*"?|` +
	`\$\{[^}]*\}?|\$(?:[\pL_][\pL\d_]*)?\$|\$\d+|[\pL_](?:[\pL\d_]|\$+[\pL\d_])*|.)`)

// Bind turns each ${name} into a numbered parameter. The values never become part of the statement.
func Bind(text source.Text, params map[string]string) (Query, error) {
	q := Query{text: text}
	var sql strings.Builder
	var problems source.Problems
	for at := 0; at < len(text.Value); {
		rest := text.Value[at:]
		piece := nextToken(rest)
		written := piece
		switch name, isParameter := strings.CutPrefix(piece, "${"); {
		case isParameter && !strings.HasSuffix(name, "}"):
			problems.Addf(text.At(at), `this "${" has no closing "}"`)
		case isParameter:
			value, known := params[name[:len(name)-1]]
			if !known {
				problems = append(problems, source.Unknown(text.Slice(at+2, at+len(piece)-1), "parameter",
					slices.Sorted(maps.Keys(params))))
			}
			// Each use has its own number, so that each may have its own type.
			q.values = append(q.values, []byte(value))
			written = " $" + strconv.Itoa(len(q.values)) + " "
		case strings.HasPrefix(piece, "--") || strings.HasPrefix(piece, "/*"):
		case strings.Contains(piece, "${"):
			problems.Addf(text.At(at+strings.Index(piece, "${")),
				"a parameter is a value of its own and cannot stand inside quotes; write ${name} bare, and join text to it with ||")
		case len(piece) > 1 && piece[0] == '$' && piece[1]-'0' <= 9:
			problems.Addf(text.At(at), `write a parameter as ${name}, and define it under "params"`)
		}
		sql.WriteString(written)
		for i := range len(written) {
			q.offsets = append(q.offsets, at+min(i, len(piece)-1))
		}
		at += len(piece)
	}
	q.sql = sql.String()
	return q, problems.Err()
}

// nextToken also finds the ends of nested comments and dollar quotes, which a regular expression cannot.
func nextToken(rest string) string {
	switch piece := token.FindString(rest); {
	case piece == "/*": // these nest
		end := 2
		for depth := 1; depth > 0 && end < len(rest); end++ {
			switch rest[end:min(end+2, len(rest))] {
			case "/*":
				depth, end = depth+1, end+1
			case "*/":
				depth, end = depth-1, end+1
			}
		}
		return rest[:end]
	case len(piece) > 1 && piece[0] == '$' && piece[1] != '{' && piece[len(piece)-1] == '$':
		if closing := strings.Index(rest[len(piece):], piece); closing >= 0 {
			return rest[:closing+2*len(piece)]
		}
		return rest
	default:
		return piece
	}
}

// pos turns the server's position in the statement, counted from 1, into a position in the spec.
func (q Query) pos(character int) source.Pos {
	if character < 1 || character > utf8.RuneCountInString(q.sql) {
		return q.text.Pos
	}
	return q.text.At(q.offsets[len(string([]rune(q.sql)[:character-1]))])
}
