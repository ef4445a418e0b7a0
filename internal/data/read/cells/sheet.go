// Package cells gives types to what the readers read. Every source goes through it, so that the
// same cells mean the same whether they come from a text file, a workbook or a database.
package cells

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/memory"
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
	Exact   []string              // names that match no column in another letter case
	Format
}

// Format is what the spec states about the spelling of cells. The zero value detects everything.
type Format struct {
	Decimal   byte   // '.' or ','
	Thousands string // a mark, "space" or "none"
	Dates     string // "dmy", "mdy" or "ymd"
	Missing   []string
	NAIsText  bool
	Serials   bool // a number in a column of dates is Excel's count of days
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
	// Levels gives the order of the levels of each column that the source declares as a factor.
	Levels map[string][]string
	// Labels describe columns, and ValueLabels name their codes.
	Labels      map[string]string
	ValueLabels map[string][]ValueLabel
	// Renamed gives the source's own name of each column that the spec spells in another letter case.
	Renamed map[string]string
	// NamedRows is set before Select where the column RowNames holds text, and so may name the rows.
	NamedRows bool
	// OwnNA is set where the source marks missing text itself, so that the letters NA are text.
	OwnNA bool
	// Decimal is the decimal mark, where the reader has had to choose it.
	Decimal byte
	// PointIsUsual is set where 1.234 needs no other evidence to be read as a decimal.
	PointIsUsual bool
	// ProblemAt gives a message the position of a cell in the source. Rows count from 0.
	ProblemAt func(row int, column, message string) source.Problem

	SHA256   string
	Settings []result.Setting
	Warnings []result.Warning

	aliases map[string][]string // a column's further spellings in the spec
}

// NewSheet starts the sheet of a source that has no lines, so that a problem is placed by its row.
func NewSheet(path string, names []string) *Sheet {
	s := &Sheet{
		Levels: map[string][]string{}, Labels: map[string]string{}, ValueLabels: map[string][]ValueLabel{},
		ProblemAt: func(row int, _, message string) source.Problem {
			return FileProblem(path, 0, 0, fmt.Sprintf("row %d: %s", row+1, message))
		},
	}
	for _, name := range names {
		s.Header = append(s.Header, Clean(name))
	}
	return s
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

// Select finds the places in the header of the columns to read, and gives them the spec's letter case.
func (s *Sheet) Select(request *Request) ([]int, error) {
	const mostWarnings = 5
	if len(s.Header) > MostColumns {
		return nil, fmt.Errorf("there are %d columns, and the limit is %d", len(s.Header), MostColumns)
	}
	s.matchCase(request)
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
		case request.Wants(name) || name == RowNames && s.NamedRows && request.ID == "" && !repeated:
			places = append(places, place)
		}
		first[name] = place
	}
	return places, nil
}

// CheckSize refuses more cells than the limit, or than the memory can hold at 8 bytes each and a quarter to spare.
func CheckSize(rows int64, columns int) error {
	if rows > MostCells/int64(max(columns, 1)) {
		return fmt.Errorf("%d rows of %d columns in use are more than the limit of %d cells", rows, columns, MostCells)
	}
	if need := 10 * rows * int64(columns); need > memory.Limit().Bytes {
		return memory.Limit().Refuse(fmt.Sprintf("%d rows of %d columns", rows, columns), need, "use fewer rows or columns")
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
