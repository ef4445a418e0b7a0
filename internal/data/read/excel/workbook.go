package excel

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gofreport/gofreport/internal/data/read/cells"
)

// workbook is what the sheets of a file share.
type workbook struct {
	file     *excelize.File
	sheets   []worksheet
	strings  []string
	styles   map[int]style
	from1904 bool
}

type worksheet struct {
	name   string
	hidden bool
	xml    []byte
}

// style is what a number format says about a number.
type style struct {
	date  bool
	width int // of a format such as 00000, which shows leading zeros
}

func openWorkbook(file cells.File) (*workbook, error) {
	if err := checkArchive(file); err != nil {
		return nil, err
	}
	// With both limits alike, nothing is unpacked to a temporary file.
	limits := excelize.Options{UnzipSizeLimit: mostUnpacked, UnzipXMLSizeLimit: mostUnpacked}
	opened, err := excelize.OpenReader(io.NewSectionReader(file, 0, file.Size), limits)
	w := &workbook{file: opened, styles: map[int]style{}}
	if err == nil {
		err = w.findParts()
	}
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	return w, nil
}

const mostUnpacked = 2 << 30

// checkArchive can trust the stated sizes, since unpacking fails where a part exceeds its own.
func checkArchive(file cells.File) error {
	archive, err := zip.NewReader(file, file.Size)
	if err != nil {
		return fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool {
		return strings.HasSuffix(part.Name, "workbook.xml")
	}) {
		return errors.New("it is a zip archive but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	most := uint64(min(file.MostUnpacked(), mostUnpacked))
	left := most
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return fmt.Errorf("the workbook unpacks to more than %d MB, the limit for its size; save the sheet as CSV", most>>20)
		}
		left -= part.UncompressedSize64
	}
	return nil
}

// part returns a file of the archive by its name relative to the workbook.
func (w *workbook) part(target string) []byte {
	name, absolute := strings.CutPrefix(target, "/")
	if !absolute {
		name = path.Join("xl", target)
	}
	var content []byte
	w.file.Pkg.Range(func(key, value any) bool {
		if key, _ := key.(string); strings.EqualFold(key, name) {
			content, _ = value.([]byte)
		}
		return content == nil
	})
	return content
}

func (w *workbook) findParts() error {
	properties, err := w.file.GetWorkbookProps()
	if err != nil {
		return err
	}
	w.from1904 = properties.Date1904 != nil && *properties.Date1904
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		}
	}
	if err := xml.Unmarshal(w.part("_rels/workbook.xml.rels"), &links); err != nil {
		return err
	}
	targets := map[string]string{}
	for _, link := range links.Relationship {
		switch path.Base(link.Type) {
		case "worksheet":
			targets[link.ID] = link.Target
		case "sharedStrings":
			if err := w.readStrings(w.part(link.Target)); err != nil {
				return err
			}
		}
	}
	for _, sheet := range w.file.WorkBook.Sheets.Sheet {
		if target, ok := targets[sheet.ID]; ok { // else it is a chart
			w.sheets = append(w.sheets, worksheet{sheet.Name, sheet.State != "" && sheet.State != "visible", w.part(target)})
		}
	}
	return nil
}

func (w *workbook) readStrings(content []byte) error {
	if content == nil {
		return nil // some writers link to strings that they did not need
	}
	var shared struct {
		Items []richText `xml:"si"`
	}
	err := xml.Unmarshal(content, &shared)
	for _, item := range shared.Items {
		w.strings = append(w.strings, item.String())
	}
	return err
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

func (w *workbook) style(index int) style {
	found, known := w.styles[index]
	if known {
		return found
	}
	sheet := w.file.Styles
	if sheet.CellXfs != nil && index >= 0 && index < len(sheet.CellXfs.Xf) && sheet.CellXfs.Xf[index].NumFmtID != nil {
		id := *sheet.CellXfs.Xf[index].NumFmtID
		// The built-in formats that show a date, in any locale (ECMA-376, part 1, 18.8.30).
		found.date = id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
		if sheet.NumFmts != nil {
			for _, custom := range sheet.NumFmts.NumFmt {
				if custom.NumFmtID == id {
					code := strings.ToLower(literals.ReplaceAllString(custom.FormatCode, ""))
					found = style{
						date: strings.ContainsAny(code, "dy") || strings.Contains(code, "mmm"), width: len(zeroPadding.FindString(code)),
					}
				}
			}
		}
	}
	w.styles[index] = found
	return found
}
