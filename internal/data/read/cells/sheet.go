// Package cells gives types to what the readers read. Every source goes through it, so that the
// same cells mean the same whether they come from a text file, a workbook or a database.
package cells

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Limits that hold for every source.
const (
	MostColumns = 100_000
	MostCells   = 2_000_000_000 // rows times the columns used; it also keeps row numbers within int32
)

// RowNames is the name given to a first column that has none, as R and pandas write it.
const RowNames = "row.names"

// Request says which columns to read, and what the spec states about their cells.
type Request struct {
	Columns []string // those that the source lacks are ignored
	All     bool
	ID      string                // also kept as it is spelled
	Factors []string              // may mix numbers and words
	Kinds   map[string]table.Kind // stated, and so not inferred
	Format
}

// Format is what the spec states about the spelling of cells. The zero value detects everything.
type Format struct {
	Decimal   byte   // '.' or ','
	Thousands string // a mark, "space" or "none"
	Dates     string // "dmy", "mdy" or "ymd"
	Missing   []string
	NAIsText  bool
}

// Names reports whether the spec names a column.
func (r *Request) Names(name string) bool {
	return name != "" && (name == r.ID || slices.Contains(r.Columns, name))
}

// uses reports whether a column's values are needed, rather than only its spelling as an id.
func (r *Request) uses(name string) bool {
	return name != "" && (r.All && name != RowNames || slices.Contains(r.Columns, name))
}

// Wants reports whether a column is to be read.
func (r *Request) Wants(name string) bool { return r.uses(name) || r.Names(name) }

// Verbatim reports whether a column is text whatever its cells look like.
func (r *Request) Verbatim(name string) bool {
	kind, stated := r.Kinds[name]
	return stated && kind == table.Text
}

// mayBeText reports whether a column may be text although most of its cells are something else.
func (r *Request) mayBeText(name string) bool {
	_, stated := r.Kinds[name]
	return !stated && (name == r.ID || slices.Contains(r.Factors, name))
}

// Sheet is what a reader returns: columns whose types are not yet final.
type Sheet struct {
	Header []string // "" where a column has no name
	Rows   int
	// Columns are those asked for. A Text column's levels are its cells as they were written, in
	// any order; Convert finds what they mean.
	Columns []*table.Column
	// Declared names the columns that a schema declares as text. Digits in them stay text.
	Declared []string
	// Decimal is the decimal mark, where the reader has had to choose it.
	Decimal byte
	// PointIsUsual is set where 1.234 needs no other evidence to be read as a decimal.
	PointIsUsual bool
	// ProblemAt gives a message the position of a cell in the source. Rows count from 0.
	ProblemAt func(row int, column, message string) source.Problem

	SHA256   string
	Settings []result.Setting
	Warnings []result.Warning
}

// Set records how the source is written, unless the value is "" or that key is recorded already.
func (s *Sheet) Set(key, value string, detected bool) {
	if value != "" && !slices.ContainsFunc(s.Settings, func(old result.Setting) bool { return old.Key == key }) {
		s.Settings = append(s.Settings, result.Setting{Key: key, Value: value, Detected: detected})
	}
}

// SetMargins records the lines skipped above the header, and the footer. A stated number is negative if absent.
func (s *Sheet) SetMargins(skipped, statedSkip, statedFooter int) {
	if skipped > 0 || statedSkip >= 0 {
		s.Set("skip", strconv.Itoa(skipped), statedSkip < 0)
	}
	if statedFooter >= 0 {
		s.Set("footer", strconv.Itoa(statedFooter), false)
	}
}

// Warnf records a warning.
func (s *Sheet) Warnf(code, format string, args ...any) {
	s.Warnings = append(s.Warnings, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// Select finds the places in the header of the columns to read.
func (s *Sheet) Select(request *Request) ([]int, error) {
	const mostWarnings = 5
	if len(s.Header) > MostColumns {
		return nil, fmt.Errorf("there are %d columns, and the limit is %d", len(s.Header), MostColumns)
	}
	var places []int
	first := map[string]int{}
	for place, name := range s.Header {
		earlier, repeated := first[name]
		switch {
		case name == "":
		case repeated && request.Wants(name):
			return nil, fmt.Errorf("columns %d and %d are both named %s; rename one of them", earlier+1, place+1, Quote(name))
		case repeated && len(s.Warnings) < mostWarnings:
			s.Warnf("duplicate_column", "Columns %d and %d are both named %s. Neither is used.", earlier+1, place+1, Quote(name))
		case request.Wants(name):
			places = append(places, place)
		}
		first[name] = place
	}
	return places, nil
}

// CheckSize refuses more cells than the limit.
func CheckSize(rows int64, columns int) error {
	if rows > MostCells/int64(max(columns, 1)) {
		return fmt.Errorf("%d rows of %d columns in use are more than the limit of %d cells", rows, columns, MostCells)
	}
	return nil
}

// Quote shows a cell in a message.
func Quote(cell string) string {
	const mostShown = 60
	if runes := []rune(cell); len(runes) > mostShown {
		cell = string(runes[:mostShown]) + "…"
	}
	return strconv.Quote(cell)
}

// FileProblem is a problem at a place in a data file. A line of 0 means the whole file.
func FileProblem(path string, line, column int, message string) source.Problem {
	return source.Problem{Pos: source.Pos{File: source.NewFile(path, ""), Line: line, Column: column}, Message: message}
}
