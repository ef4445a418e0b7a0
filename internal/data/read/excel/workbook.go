package excel

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
)

// workbook is what the sheets of a file share.
type workbook struct {
	archive
	sheets   []worksheet
	strings  []string
	styles   []style
	from1904 bool
	// Scripts store 0 for each formula. They ask for calculation on opening, and write no calculation chain.
	calculateOnOpening, calculated bool
}

// worksheet is one tab.
type worksheet struct {
	name   string
	hidden bool
	part   string // "" for a chart or a macro
}

// style is what a number format says about a number.
type style struct {
	date  bool
	width int // of a format such as 00000, which shows leading zeros
}

func openWorkbook(file cells.File) (*workbook, error) {
	parts, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	links, err := parts.links("")
	main := "xl/workbook.xml"
	if at := slices.IndexFunc(links, func(l link) bool { return l.Type == "officeDocument" }); at >= 0 {
		main = links[at].Target
	}
	w := &workbook{archive: parts}
	if err == nil && parts[main] != nil && path.Ext(main) != ".bin" {
		err = w.readParts(main)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	case len(w.sheets) == 0:
		return nil, errors.New("it is a zip archive but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	return w, nil
}

func (w *workbook) readParts(main string) error {
	var book struct {
		Version struct {
			Program string `xml:"appName,attr"`
		} `xml:"fileVersion"`
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnOpening bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	links, err := w.links(main)
	if err = errors.Join(err, decodePart(w.archive, main, &book)); err != nil {
		return err
	}
	w.from1904, w.calculateOnOpening = book.Properties.From1904, book.Calculation.OnOpening
	w.calculated = book.Version.Program == "Calc" // LibreOffice writes no chain either
	worksheets := map[string]string{}
	for _, l := range links {
		switch {
		case l.Type == "worksheet":
			worksheets[l.ID] = l.Target
		case w.archive[l.Target] == nil: // some writers link to parts that they did not need
		case l.Type == "calcChain":
			w.calculated = true
		case l.Type == "sharedStrings":
			err = errors.Join(err, w.readStrings(l.Target))
		case l.Type == "styles":
			err = errors.Join(err, w.readStyles(l.Target))
		}
	}
	for _, sheet := range book.Sheets {
		hidden := sheet.State != "" && sheet.State != "visible"
		w.sheets = append(w.sheets, worksheet{sheet.Name, hidden, worksheets[sheet.Link]})
	}
	return err
}

func (w *workbook) readStrings(part string) error {
	var shared struct {
		Items []richText `xml:"si"`
	}
	err := decodePart(w.archive, part, &shared)
	for _, item := range shared.Items {
		w.strings = append(w.strings, item.String())
	}
	return err
}

// totalsOf finds the rows of totals of a sheet's tables.
func (w *workbook) totalsOf(sheet worksheet) (totals []area, err error) {
	links, err := w.links(sheet.part)
	for _, l := range links {
		var table struct {
			Area   string `xml:"ref,attr"`
			Totals int    `xml:"totalsRowCount,attr"`
		}
		if l.Type == "table" && err == nil {
			err = decodePart(w.archive, l.Target, &table)
		}
		if a, ok := parseArea(table.Area); ok && table.Totals > 0 {
			a.top = a.bottom - table.Totals + 1
			totals = append(totals, a)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	return totals, nil
}

// richText is a cell's text, in one piece or in runs of different fonts.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func (t richText) String() string {
	text := t.Plain + strings.Join(t.Runs, "")
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern has checked it
		return string(rune(code))
	})
}

var (
	// literals are the parts of a number format that stand for themselves, or for a colour or a locale.
	literals    = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)
	zeroPadding = regexp.MustCompile(`^00+$`)
)

func (w *workbook) readStyles(part string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var sheet struct {
		Custom []numberFormat `xml:"numFmts>numFmt"`
		Cells  []numberFormat `xml:"cellXfs>xf"`
	}
	err := decodePart(w.archive, part, &sheet)
	custom := map[int]style{}
	for _, format := range sheet.Custom {
		code := strings.ToLower(literals.ReplaceAllString(format.Code, ""))
		custom[format.ID] = style{
			date: strings.ContainsAny(code, "dy") || strings.Contains(code, "mmm"), width: len(zeroPadding.FindString(code)),
		}
	}
	for _, format := range sheet.Cells {
		found, isCustom := custom[format.ID]
		if id := format.ID; !isCustom { // the built-in formats of dates, in any locale (ECMA-376, part 1, 18.8.30)
			found.date = id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
		}
		w.styles = append(w.styles, found)
	}
	return err
}

func (w *workbook) style(index int) style {
	if index < 0 || index >= len(w.styles) {
		return style{}
	}
	return w.styles[index]
}
