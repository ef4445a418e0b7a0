package dataset

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

// xlsx writes rows to the sheet Sheet1, from cell A1, and then makes the edits.
func xlsx(t *testing.T, rows [][]any, edits ...func(*excelize.File) error) string {
	t.Helper()
	file := excelize.NewFile()
	for i, row := range rows {
		start, err := excelize.CoordinatesToCellName(1, i+1)
		must(t, err, file.SetSheetRow("Sheet1", start, &row))
	}
	for _, edit := range edits {
		must(t, edit(file))
	}
	content, err := file.WriteToBuffer()
	must(t, err)
	return content.String()
}

// numberFormat formats cell A2.
func numberFormat(code string) func(*excelize.File) error {
	return func(file *excelize.File) error {
		style, err := file.NewStyle(&excelize.Style{CustomNumFmt: &code})
		if err != nil {
			return err
		}
		return file.SetCellStyle("Sheet1", "A2", "A2", style)
	}
}

func secondSheet(header ...any) func(*excelize.File) error {
	return func(file *excelize.File) error {
		if _, err := file.NewSheet("Later"); err != nil {
			return err
		}
		if err := file.SetSheetRow("Later", "A1", &header); err != nil {
			return err
		}
		return file.SetCellValue("Later", "A2", 2)
	}
}

// rewritten edits the first sheet's XML.
func rewritten(t *testing.T, workbook string, edit func(string) string) string {
	t.Helper()
	return repacked(t, workbook, func(name, content string) (string, string) {
		if strings.HasSuffix(name, "sheet1.xml") {
			content = edit(content)
		}
		return name, content
	})
}

// repacked edits each part's name and content.
func repacked(t *testing.T, workbook string, edit func(name, content string) (string, string)) string {
	t.Helper()
	archive, err := zip.NewReader(strings.NewReader(workbook), int64(len(workbook)))
	must(t, err)
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	for _, part := range archive.File {
		from, err := part.Open()
		must(t, err)
		content, err := io.ReadAll(from)
		must(t, err)
		name, edited := edit(part.Name, string(content))
		to, err := writer.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		must(t, err)
		_, err = io.WriteString(to, edited)
		must(t, err)
	}
	must(t, writer.Close())
	return out.String()
}

func TestWorkbooks(t *testing.T) {
	noon := time.Date(2024, 2, 1, 12, 30, 0, 0, time.UTC)
	one := [][]any{{"x"}, {1}}
	from1904 := func(file *excelize.File) error {
		return file.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)})
	}
	wantTables(t, []example{
		{"types", xlsx(t, [][]any{{"x", "g", "b", "d", 2024}, {1.234, " a ", true, noon, nil},
			{"NA", nil, false, "2024-03-01", "#N/A"}}), "",
			"x number 1.234|NA; g text a|NA; b logical TRUE|FALSE; d date 2024-02-01 12:30:00|2024-03-01; 2024 number NA|NA"},
		{
			"a title, a margin and a note",
			xlsx(t, [][]any{{"Trial"}, {}, {nil, "x", "y"}, {nil, 1, 2}, {}, {nil, nil, nil, "note"}, {nil, 3, 4}}), "",
			"x number 1|3; y number 2|4",
		},
		{"stored, not shown", xlsx(t, [][]any{{"x"}, {0.12345}}, numberFormat(`[Red]0.0%" a day"`)), "", "x number 0.12345"},
		{"a date's format", xlsx(t, [][]any{{"x"}, {45323}}, numberFormat("mm/dd/yy")), "", "x date 2024-02-01"},
		{"dates from 1904", xlsx(t, [][]any{{"x"}, {43861}}, from1904, numberFormat("d mmm")), "", "x date 2024-02-01"},
		{"zeros by format", xlsx(t, [][]any{{"x"}, {7}}, numberFormat("000")), "types: {x: text}", "x text 007"},
		{"numbers as text", xlsx(t, [][]any{{"x"}, {1.234}, {"2.5"}}), "", "x number 1.234|2.5"},
		{"numbers as German text", xlsx(t, [][]any{{"x"}, {1.234}, {"2,5"}}), "decimal: ','", "x number 1.234|2.5"},
		{"an open-ended level", xlsx(t, [][]any{{"x"}, {0}, {1}, {"2+"}}), "", "x text 0|1|2+"},
		{"sheet by name", xlsx(t, one, secondSheet("x")), "sheet: later", "x number 2"},
		{"sheet by number", xlsx(t, one, secondSheet("x")), "sheet: 1", "x number 1"},
		{"sheet by its columns", xlsx(t, one, secondSheet("y")), "filter: y > 0", "y number 2"},
		{"skip and footer", xlsx(t, [][]any{{"y"}, {"x"}, {1}, {9}}), "skip: 1\nfooter: 1", "x number 1"},
	})
	words := [][]any{{"g", "x"}, {"a", "oops"}}
	for range 9 {
		words = append(words, []any{"a", 1.5})
	}
	whole := xlsx(t, words)
	wantErrors(t, []example{
		{"a word", whole, "", `d.csv: sheet "Sheet1", cell B2: "oops" in column "x" is not a number`},
		{"two sheets", xlsx(t, one, secondSheet("x")), "", `any of the sheets "Sheet1", "Later"; set "sheet"`},
		{"unknown sheet", xlsx(t, one), "sheet: Shet1", `did you mean "Sheet1"`},
		{
			"merged", xlsx(t, [][]any{{"g", "x"}, {"a", 1}, {nil, 2}},
				func(f *excelize.File) error { return f.MergeCell("Sheet1", "A2", "A3") }), "",
			"cell A3: the cells A2:A3 are merged",
		},
		{
			"formula", xlsx(t, one, func(f *excelize.File) error { return f.SetCellFormula("Sheet1", "A3", "A2+1") }), "",
			"cell A3: this formula in column \"x\" was saved without its value",
		},
		{"total", xlsx(t, [][]any{{"g", "x"}, {"a", 1}, {"Total", 1}}), "", "cell A3: the last row looks like a total"},
		{"cut short", whole[:len(whole)/2], "", "damaged"},
		{
			"sheet cut short", rewritten(t, whole, func(sheet string) string { return strings.Split(sheet, `<row r="9"`)[0] }),
			"", "damaged in or after row 8",
		},
		{"a key for text", whole, "delimiter: tab", "does not apply to a workbook"},
	})
}

// replaced makes the same replacements in every part's name and content.
func replaced(t *testing.T, workbook string, pairs ...string) string {
	t.Helper()
	replacer := strings.NewReplacer(pairs...)
	return repacked(t, workbook, func(name, content string) (string, string) {
		return replacer.Replace(name), replacer.Replace(content)
	})
}

func TestFormulasThatWereNeverCalculated(t *testing.T) {
	zeros := replaced(t, xlsx(t, [][]any{{"x"}, {71}, {72}}), "<v>71</v>", "<f>1+1</f><v>0</v>", "<v>72</v>",
		"<f>1+2</f><v>0</v>")
	wantErrors(t, []example{{"by a script", zeros, "", `cell A2: the formulas in column "x" were never calculated`}})
	wantTables(t, []example{{"one has a value", replaced(t, zeros, "2</f><v>0", "2</f><v>3"), "", "x number 0|3"}})
	_, data, err := load(t, replaced(t, zeros, `appName="xl"`, `appName="Calc"`), "")
	if must(t, err); !slices.Equal(warningCodes(data), []string{"zero_formulas"}) {
		t.Errorf("saved by a spreadsheet, it warns %v", data.Warnings)
	}
}

func TestTableTotals(t *testing.T) {
	content := replaced(t, xlsx(t, [][]any{{"x"}, {1}, {2}, {3}}, func(f *excelize.File) error {
		return f.AddTable("Sheet1", &excelize.Table{Range: "A1:A4"})
	}), "<table ", `<table totalsRowCount="1" `)
	wantTables(t, []example{
		{"totals", content, "", "x number 1|2"}, {"as a footer", content, "footer: 1", "x number 1|2"},
	})
	if _, data, _ := load(t, content, ""); !slices.Equal(warningCodes(data), []string{"totals_row"}) {
		t.Errorf("warnings %v", data.Warnings)
	}
}

func TestTabsAndParts(t *testing.T) {
	two := xlsx(t, [][]any{{"x"}, {1}}, secondSheet("x"))
	chartFirst := replaced(t, two, `worksheets/sheet1.xml" Type="`+linkTypes+`worksheet"`,
		`worksheets/sheet1.xml" Type="`+linkTypes+`chartsheet"`)
	errorCell := xlsx(t, [][]any{{"g"}, {"a"}, {"#REF!"}, {"b"}})
	wantTables(t, []example{
		{"after a chart", chartFirst, "sheet: 2", "x number 2"},
		{"after a hidden sheet", replaced(t, two, `name="Sheet1"`, `name="Sheet1" state="hidden"`), "sheet: 1", "x number 2"},
		{"other names", replaced(t, two, "xl/", "book/", "workbook.xml", "main.xml"), "sheet: 1", "x number 1"},
		{"an error that is listed", errorCell, `missing: ["#REF!"]`, "g text a|NA|b"},
	})
	wantErrors(t, []example{
		{"a chart", chartFirst, "sheet: 1", `the sheet "Sheet1" is a chart`},
		{"a wrong checksum", strings.Replace(replaced(t, two), "<v>1</v>", "<v>7</v>", 1), "sheet: 1", "checksum"},
		{"an error", errorCell, "", `cell A3: "#REF!" in column "g" is the error of a spreadsheet's formula`},
		{"an error in an export", "g\na\n#DIV/0!\n", "factors: {g: }", `d.csv:3:1: "#DIV/0!"`},
	})
}

const linkTypes = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
