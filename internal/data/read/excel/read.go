// Package excel reads one sheet of an .xlsx workbook, with each number as it is stored and not as
// it is shown.
package excel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// Options is what the spec states about a workbook. The rest is detected.
type Options struct {
	Sheet  string // a name, or a number from 1
	Skip   int    // rows above the header; negative detects
	Footer int    // rows below the data; negative is none, and refuses a row of totals
}

// reader is a sheet whose header has been found.
type reader struct {
	worksheet
	path    string
	rows    *rows
	header  row
	matches int   // requested names in the header
	ahead   []row // read, but not yet added
	numbers []int // of the rows added

	totals   []area         // the tables' rows of totals
	formulas []formulaCount // for each column read
}

// Read reads the requested columns.
func Read(ctx context.Context, file cells.File, options Options, request *cells.Request) (_ *cells.Sheet, err error) {
	defer cells.Recover("the workbook", &err)
	w, err := openWorkbook(file)
	if err != nil {
		return nil, err
	}
	r, err := w.choose(options, request)
	if err != nil {
		return nil, err
	}
	r.path = file.Path
	sheet := &cells.Sheet{Header: cells.HeaderNames(r.header.spelled())}
	sheet.ProblemAt = func(row int, column, message string) source.Problem {
		return r.problem(r.numbers[row], slices.Index(sheet.Header, column), message)
	}
	if sheet.Header[0] == cells.RowNames && len(r.ahead) > 0 {
		sheet.NamedRows = cells.AreNames(r.ahead[0].spelled()[:1])
	}
	places, err := sheet.Select(request)
	if err != nil {
		return nil, r.problem(r.header.number, 0, err.Error())
	}
	if r.totals, err = w.totalsOf(r.worksheet); err != nil {
		return nil, err
	}
	if err = r.readRows(ctx, sheet, places, options.Footer, request); err != nil {
		return nil, err
	}
	if err = cmp.Or(r.refuseMerged(places), r.refuseUncomputed(sheet, places)); err != nil {
		return nil, err
	}
	if n := whole(options.Sheet, 0); n > 0 && strings.TrimSpace(r.name) != options.Sheet && w.sheets[n-1].name != r.name {
		sheet.Warnf("hidden_sheet", `Sheet %d is %q, because hidden sheets are not counted. To be sure, give its name.`,
			n, r.name)
	}
	r.rows = nil // ProblemAt keeps r alive
	sheet.Set("sheet", r.name, options.Sheet == "")
	sheet.SetMargins(r.header.number-1, options.Skip, options.Footer)
	sheet.SHA256, err = file.Hash()
	return sheet, err
}

// choose takes the sheet that is named, or else the one visible sheet with the most of the requested columns.
func (w *workbook) choose(options Options, request *cells.Request) (*reader, error) {
	candidates := slices.DeleteFunc(slices.Clone(w.sheets), func(s worksheet) bool { return s.hidden || s.part == "" })
	if options.Sheet != "" {
		named, err := w.find(options.Sheet)
		if err != nil {
			return nil, err
		}
		candidates = []worksheet{named}
	}
	var best *reader
	var tied []string
	for _, sheet := range candidates {
		r, err := w.start(sheet, options.Skip, request)
		switch {
		case err != nil:
			return nil, err
		case r.header.cells == nil:
		case best == nil || r.matches > best.matches:
			best, tied = r, []string{strconv.Quote(r.name)}
		case r.matches == best.matches:
			tied = append(tied, strconv.Quote(r.name))
		}
	}
	switch {
	case best == nil:
		return nil, errors.New("there is no header and no data")
	case len(tied) > 1:
		return nil, fmt.Errorf(`the data could be on any of the sheets %s; set "sheet"`, strings.Join(tied, ", "))
	}
	return best, nil
}

// find takes a sheet's name, or its number among the tabs that the user sees, charts included.
func (w *workbook) find(wanted string) (worksheet, error) {
	var names []string
	at, tab := -1, 0
	for i, sheet := range w.sheets {
		if names = append(names, sheet.name); strings.EqualFold(strings.TrimSpace(sheet.name), wanted) {
			at = i
			break
		}
		if !sheet.hidden {
			if tab++; tab == whole(wanted, 0) {
				at = i
			}
		}
	}
	switch {
	case at < 0:
		return worksheet{}, fmt.Errorf("it has no sheet %q%s", wanted, source.Hint(wanted, names))
	case w.sheets[at].part == "":
		return worksheet{}, fmt.Errorf(`the sheet %q is a chart, and has no cells; set "sheet" to another`, names[at])
	}
	return w.sheets[at], nil
}

func (w *workbook) start(sheet worksheet, skip int, request *cells.Request) (*reader, error) {
	decoder, err := w.decoder(sheet.part)
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	r := &reader{worksheet: sheet, rows: &rows{workbook: w, decoder: decoder}}
	var spelled [][]string
	for len(r.ahead) < cells.MostTitleRows && (skip < 0 || len(r.ahead) == 0) {
		next, err := r.rows.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if next.number > skip {
			r.ahead, spelled = append(r.ahead, next), append(spelled, next.spelled())
		}
	}
	if len(r.ahead) > 0 {
		var at int
		at, r.matches = cells.FindHeader(spelled, request)
		r.header, r.ahead = r.ahead[at], r.ahead[at+1:]
	}
	return r, nil
}

func (r *reader) readRows(
	ctx context.Context, sheet *cells.Sheet, places []int, footer int, request *cells.Request,
) error {
	builders := sheet.Builders(places)
	r.formulas = make([]formulaCount, len(places))
	var first []row // with the last two, these show whether a last row "Total" is a total or a level
	var last [2]row
	advance, reported := progress.Start(ctx, int(r.rows.archive[r.part].UncompressedSize64>>10)), 0
	for ended := false; !ended && ctx.Err() == nil; {
		next, err := r.rows.next()
		if ended = errors.Is(err, io.EOF); !ended && err != nil {
			return err
		} else if !ended {
			r.ahead = append(r.ahead, next)
		}
		for ; len(r.ahead) > max(footer, 0); r.ahead = r.ahead[1:] {
			current := r.ahead[0]
			if !r.isData(current, sheet, places) {
				continue
			}
			if err = r.add(current, places, builders); err != nil {
				return err
			}
			if last = [2]row{last[1], current}; len(first) < cells.MostTitleRows && last[0].cells != nil {
				first = append(first, last[0])
			}
		}
		if done := int(r.rows.decoder.InputOffset() >> 10); done >= reported+1024 {
			advance(done - reported)
			reported = done
		}
	}
	if footer < 0 && len(first) > 0 {
		others := [][]string{last[0].spelled()}
		for _, earlier := range first {
			others = append(others, earlier.spelled())
		}
		if place := cells.TotalAt(last[1].spelled(), others); place >= 0 {
			return r.problem(last[1].number, place, cells.TotalMessage)
		}
	}
	for i := range builders {
		builders[i].Finish(sheet, request) // in a workbook, numbers stored as text are still numbers
	}
	sheet.Rows = len(r.numbers)
	return ctx.Err()
}

// isData is false for a table's row of totals, and for a note beside the data, which has nothing under the header.
func (r *reader) isData(current row, sheet *cells.Sheet, places []int) bool {
	for _, a := range r.totals {
		if current.number >= a.top && current.number <= a.bottom && slices.ContainsFunc(places, a.hasPlace) {
			sheet.Warnf("totals_row", "Row %d of sheet %q holds a table's totals, and is left out.", current.number, r.name)
			return false
		}
	}
	return slices.ContainsFunc(current.cells, func(c cell) bool {
		return c.place < len(sheet.Header) && sheet.Header[c.place] != ""
	})
}

func (r *reader) add(current row, places []int, builders []cells.Builder) error {
	rest := current.cells
	for i, place := range places {
		for len(rest) > 0 && rest[0].place < place {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0].place > place {
			builders[i].Missing()
			continue
		}
		if rest[0].formula {
			r.formulas[i].add(rest[0], current.number)
		}
		switch {
		case rest[0].uncomputed:
			return r.problem(current.number, place, fmt.Sprintf("this formula in column %s was saved without its value; %s",
				cells.Quote(builders[i].Name), openAndSave))
		case rest[0].text != "":
			builders[i].Text([]byte(rest[0].text))
		case rest[0].kind != table.Text:
			builders[i].Value(rest[0].kind, rest[0].value)
		}
	}
	r.numbers = append(r.numbers, current.number)
	return cells.CheckSize(int64(len(r.numbers)), len(places))
}

// refuseMerged refuses merged cells in the data. All but the first of them show a value but are empty.
func (r *reader) refuseMerged(places []int) error {
	for _, merged := range r.rows.merged {
		a, ok := parseArea(merged)
		if !ok {
			continue
		}
		for _, place := range places {
			firstEmpty := a.top
			if place == a.left {
				firstEmpty++
			}
			at, _ := slices.BinarySearch(r.numbers, firstEmpty)
			if a.hasPlace(place) && at < len(r.numbers) && r.numbers[at] <= a.bottom {
				return r.problem(r.numbers[at], place, "the cells "+merged+
					` are merged; give each its own value or, for a note below the data, set "footer"`)
			}
		}
	}
	return nil
}

func (r *reader) problem(number, place int, message string) source.Problem {
	return cells.FileProblem(r.path, 0, 0,
		fmt.Sprintf("sheet %q, cell %s: %s", r.name, address(max(place, 0), number), message))
}
