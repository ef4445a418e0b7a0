package source

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Problem is a mistake in the user's spec or data.
type Problem struct {
	Pos     Pos
	Message string
}

// Errorf makes a Problem.
func Errorf(pos Pos, format string, args ...any) Problem {
	return Problem{Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// Error gives "file:line:column: message", leaving out what is unknown.
func (p Problem) Error() string {
	switch {
	case p.Pos.File == nil:
		return p.Message
	case p.Pos.Line == 0:
		return p.Pos.File.Path + ": " + p.Message
	default:
		return fmt.Sprintf("%s:%d:%d: %s", p.Pos.File.Path, p.Pos.Line, max(p.Pos.Column, 1), p.Message)
	}
}

// excerpt shows the problem's line with a mark under its column.
func (p Problem) excerpt() string {
	const reach = 100 // characters kept on each side of the mark
	line := []rune(strings.Map(blankControl, p.Pos.File.Line(p.Pos.Line)))
	if len(line) == 0 {
		return ""
	}
	column := min(max(p.Pos.Column-1, 0), len(line))
	from := max(column-reach, 0)
	shown := string(line[from:min(column+reach, len(line))])
	return fmt.Sprintf("\n%5d | %s\n      | %s^", p.Pos.Line, shown, strings.Repeat(" ", column-from))
}

func blankControl(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

// Problems gathers every mistake found, so that one run reports them all.
type Problems []Problem

// Addf adds a problem.
func (ps *Problems) Addf(pos Pos, format string, args ...any) {
	*ps = append(*ps, Errorf(pos, format, args...))
}

// Add adds the problems in err, and reports whether there were any. An error that has no place
// of its own is put at pos.
func (ps *Problems) Add(pos Pos, err error) bool {
	var many Problems
	var one Problem
	switch {
	case err == nil:
		return false
	case errors.As(err, &many):
	case errors.As(err, &one):
		many = Problems{one}
	default:
		many.Addf(pos, "%v", err)
	}
	for _, problem := range many {
		if problem.Pos == (Pos{}) {
			problem.Pos = pos
		}
		*ps = append(*ps, problem)
	}
	return true
}

// Err is nil where there is no problem. Otherwise it lists each once, in the order of the file.
func (ps Problems) Err() error {
	if len(ps) == 0 {
		return nil
	}
	seen := map[string]bool{}
	unique := slices.DeleteFunc(slices.Clone(ps), func(p Problem) bool {
		repeated := seen[p.Error()]
		seen[p.Error()] = true
		return repeated
	})
	slices.SortStableFunc(unique, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.path(), b.path()), a.Pos.Line-b.Pos.Line, a.Pos.Column-b.Pos.Column)
	})
	return unique
}

func (p Problem) path() string {
	if p.Pos.File == nil {
		return ""
	}
	return p.Pos.File.Path
}

// Error lists the problems, each with its line shown.
func (ps Problems) Error() string {
	parts := make([]string, len(ps))
	for i, p := range ps {
		parts[i] = p.Error() + p.excerpt()
	}
	return strings.Join(parts, "\n")
}

// IsProblem reports whether err is a mistake in the user's input, rather than a failure to compute.
func IsProblem(err error) bool {
	return errors.As(err, new(Problems)) || errors.As(err, new(Problem))
}
