package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	writer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // a buffer and a valid level cannot fail
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return packed.String()
}

func TestLayouts(t *testing.T) {
	const want = "x number 1.5|-2; g text é|b"
	examples := []example{
		{name: "no last line end", content: "x,g\n1.5,é\n-2,b"},
		{name: "mixed line ends", content: "x,g\r1.5,é\r\n-2,b\n\x1a"},
		{name: "blank rows", content: "\n \nx,g\n\n1.5,é\n,\n\"\",\"\"\n-2,b\n\n"},
		{name: "spaces", content: " x , \"g\" \n 1.5\t, \"é\" \n-2\u00a0,b \n"},
		{name: "titles", content: "A 5\" title, with x, and more\n\"Open quote\nDate:,today\nx,g\n1.5,é\n-2,b\n"},
		{name: "a title that is a column's name", content: "x,\nx,g\n1.5,é\n-2,b\n"},
		{name: "Excel's hint", content: "sep=;\r\nx;g\r\n1,5;é\r\n-2;b\r\n"},
		{name: "trailing columns", content: "x,g,,\n1.5,é,,note\n-2,b\n"},
		{name: "trailing delimiters", content: "x,g\n1.5,é,\n-2,b,\n"},
		{name: "write.csv", content: "\"\",\"x\",\"g\"\n\"1\",1.5,\"é\"\n\"2\",-2,\"b\"\n"},
		{name: "write.table", content: "\"x\"\t\"g\"\n\"1\"\t1.5\t\"é\"\n\"2\"\t-2\t\"b\"\n"},
		{name: "bare row names", content: "x,g\n1,1.5,é\n2,-2,b\n", keys: "row_names: true"},
		{name: "spaces between", content: "x g\n1.5 é\n-2 b\n", keys: "delimiter: space"},
		{name: "quoted decimal commas", content: "x,g\n\"1,5\",é\n-2,b\n"},
		{name: "stated skip", content: "x,g\n9,old\nx,g\n1.5,é\n-2,b\n", keys: "skip: 2"},
		{name: "footer", content: "x,g\n1.5,é\n-2,b\nTotal,2\n,\n(2 rows)\n\n", keys: "footer: 2"},
		{name: "an accent apart", content: "x,g\n1.5,e\u0301\n-2,b\n"},
		{name: "Mac Roman", content: "x,g\n1.5,\x8e\n-2,b\n", keys: "encoding: macintosh"},
		{name: "two gzip members", content: gzipped("x,g\n1.5,é\n") + gzipped("-2,b\n")},
		{name: "an unused name twice", content: "u,x,g,u\n0,1.5,é,0\n0,-2,b,0\n"},
	}
	for i := range examples {
		examples[i].want = want
	}
	wantTables(t, examples, "x", "g")
	wantTables(t, []example{
		{"quotes", "a,b\n\"x,\"\"y\"\"\r\nz\",5\" nail\n", "", "a text x,\"y\"\nz; b text 5\" nail"},
		{"row names stay out of the dot", ",a\n0,5\n", "", "a number 5"},
		{"one column of decimal commas", "a\n1,5\n2,25\n", "", "a number 1.5|2.25"},
		{"a level named total", "g,n\ntotal,1\npartial,2\ntotal,3\n", "", "g text total|partial|total; n number 1|2|3"},
		{"a total that is kept", "g,n\na,1\nTotal,1\n", "footer: 0", "g text a|Total; n number 1|1"},
	})
}

func numbered(rows int) string {
	var text strings.Builder
	for row := range rows {
		fmt.Fprintln(&text, row)
	}
	return text.String()
}

func TestCells(t *testing.T) {
	wantTables(t, []example{
		{"spellings", "x\n+1\n.5\n5.\n1E3\n−2\n007\n-inf\n=\"12\"\n", "", "x number 1|0.5|5|1000|-2|7|-Inf|12"},
		{"missing numbers", "x\nNA\nN/A\nNaN\nNULL\n#N/A\n.\nnan\n1\n", "", "x number NA|NA|NA|NA|NA|NA|NA|1"},
		{"missing text", "g\nNA\nNone\nN/A\n", "", "g text NA|None|N/A"},
		{"Namibia", "g,x\nNA,NA\nZA,1\n", "na: text", "g text NA|ZA; x number NA|1"},
		{"stated codes", "x,g\n-99,?\n-99.0,a\n?,a\n1,b\n", "missing: [-99, '?']", "x number NA|NA|NA|1; g text NA|a|a|b"},
		{"thousands", "x\n\"1,234\"\n\"1,234.5\"\n\"12,34,567\"\n", "", "x number 1234|1234.5|1234567"},
		{"points as thousands", "x;y\n1.234;0,5\n1.234.567;1\n", "", "x number 1234|1234567; y number 0.5|1"},
		{"other thousands", "x;y\n1 234,5;1'234\n1\u00a0000;2\n", "", "x number 1234.5|1000; y number 1234|2"},
		{"a plain CSV's point", "x,y\n1.234,1\n", "", "x number 1.234; y number 1"},
		{"stated point", "x;y\n1.234;1,234\n", "decimal: .", "x number 1.234; y number 1234"},
		{"stated thousands", "x;y\n1.234;1,234\n", "thousands: .", "x number 1234; y number 1.234"},
		{"amounts", "x\n\"$1,200.50\"\n(3)\n7.1%\n-€2\n", "types: {x: number}", "x number 1200.5|-3|0.071|-2"},
		{"stated text", "x\n01\n1.0\n", "types: {x: text}", "x text 01|1.0"},
		{"under nine in ten", "x\n" + numbered(8) + "many\n", "", "x text 0|1|2|3|4|5|6|7|many"},
		{
			"logicals", "a,b,sex\ntrue,T,F\nFALSE,F,F\nNULL,NA,F\n", "",
			"a logical TRUE|FALSE|NA; b logical TRUE|FALSE|NA; sex text F|F|F",
		},
		{
			"stated logicals", "a,b\nYes,1\nno,0\n", "types: {a: logical, b: logical}",
			"a logical TRUE|FALSE; b logical TRUE|FALSE",
		},
		{
			"dates", "d\n2024-02-01\n2024/2/1\n01FEB2024\n1 February 2024\n\"Feb 1, 2024\"\n.\n", "", "d date " +
				strings.Repeat("2024-02-01|", 5) + "NA",
		},
		{
			"times", "d\n2024-02-01T13:30:00Z\n2024-02-01 15:30:00+02\n01FEB2024:13:30:00\n2024-02-01 1:30 PM\n", "", "d date " +
				strings.Repeat("|2024-02-01 13:30:00", 4)[1:],
		},
		{
			"a day over 12", "a,b\n01/02/2024,01.02.2024\n01/13/2024,13.01.2024\n", "",
			"a date 2024-01-02|2024-01-13; b date 2024-02-01|2024-01-13",
		},
		{"stated order", "d\n01/02/68\n01/02/69\n", "dates: mdy", "d date 2068-01-02|1969-01-02"},
		{"digits as dates", "d\n20240201\n", "types: {d: date}", "d date 2024-02-01"},
		{"not dates", "a,b\n1.2.10,2024-01\n", "", "a text 1.2.10; b text 2024-01"},
	})
	wantTables(t, []example{{"an unused column shows the mark", "x;y\n1.234;0,5\n", "", "x number 1234"}}, "x")
}

// The first rows decide how a column is read, so these differ only far down.
func TestLateSurprises(t *testing.T) {
	start := "x;y\n" + strings.Repeat("1;2\n", 20000)
	wantTables(t, []example{
		{"a decimal comma", start + "2,5;1.000\n", "filter: x > 1", "x number 2.5; y number 1000"},
		{"a decimal point", start + "2.5;1.000\n", "filter: x > 1", "x number 2.5; y number 1"},
		{"an encoding", "g\n" + strings.Repeat("a\n", 40000) + "\xe9\n", "filter: g != 'a'", "g text é"},
	})
	wantErrors(t, []example{
		{"a word", start + "3;l2\n", "", `d.csv:20002:3: "l2" in column "y" is not a number`},
		{"an ambiguous number", start + "3;1.234\n", "", `set decimal: "." or decimal: ","`},
		{"two encodings", "g\né\n" + strings.Repeat("a\n", 40000) + "\xe9\n", "", "line 2 is UTF-8 and line 40003 is not"},
	})
}

func TestMistakesInText(t *testing.T) {
	var amounts strings.Builder
	for i := range 30 {
		fmt.Fprintf(&amounts, "$%d\n", i)
	}
	packed := gzipped("x\n" + numbered(100))
	wantErrors(t, []example{
		{"nine in ten", "x\n" + numbered(9) + "many\n", "", `d.csv:11:1: "many" in column "x" is not a number`},
		{
			"place after line breaks", "title\n\ng,x\n\"a\nb\",1\n\n" + strings.Repeat("a,1\n", 8) + "éé,None\n", "",
			`d.csv:15:4: "None"`,
		},
		{"1,234", "x,y\n\"1,234\",1\n", "", `is 1234 with a decimal point and 1.234 with a decimal comma; set decimal`},
		{"1.234", "x;y\n1.234;1\n", "", `is 1.234 with a decimal point and 1234 with a decimal comma; set decimal`},
		{
			"two marks in a column", "x;y\n1.5;1\n2.5;1\n1,5;1\n", "",
			`d.csv:4:1: "1,5" in column "x" is not a number where the decimal mark is "."`,
		},
		{"two marks in a file", "x;y\n1,5;1\n2,5;1.5\n", "", `d.csv:3:5: "1.5" in column "y" is not a number where`},
		{"the wrong mark", "x;y\n1,5;1\n", "decimal: .", `set "decimal"`},
		{"no thousands", "x;y\n1 500;1\n", "thousands: none", `does not agree with "thousands: none"`},
		{"amounts", "x\n" + amounts.String(), "", `has a unit; give the column as a number under "types"`},
		{
			"day or month", "d\n01/02/2024\n03/04/2024\n", "",
			`d.csv:2:1: "01/02/2024" in column "d" may have the day or the month first; set "dates: dmy"`,
		},
		{
			"both orders", "d\n13/02/2024\n14/02/2024\n02/13/2024\n", "",
			`d.csv:4:1: "02/13/2024" in column "d" is not a date in the order dmy`,
		},
		{"short year", "d\n31/01/24\n", "", `year of two digits; set "dates"`},
		{"no such day", "d\n2023-02-29\n", "", "is not a date"},
		{
			"a word among dates", "d\n" + strings.Repeat("2024-01-01\n", 9) + "soon\n", "", `"soon" in column "d" is not a date`,
		},
		{"short row", "a,b,c\n1,2,3\n1,2\n", "", "d.csv:3:1: this row has 2 cells, but the header on line 1 has 3"},
		{"long row", "a,b\n1,2\n1,2,\n", "", "d.csv:3:5: this row has 3 cells"},
		{"short header", "a,b\n1,2,3\n2,3,4\n", "delimiter: comma", `set "row_names: true"`},
		{"open quote", "a,b\n1,\"x\n2,y\n", "", "d.csv:2:3: this quote is never closed"},
		{"quote in a quote", "a,b\n1,\"x\"y\"\n", "", "d.csv:2:3: this quoted cell goes on"},
		{"name twice", "a,b,a\n1,2,3\n", "", `d.csv:1:1: columns 1 and 3 are both named "a"`},
		{"two delimiters", "a,b;c\n1,2;3\n", "", `may be ',' or ';'; set "delimiter"`},
		{"total", "g,n\na,1\nb,2\nTotal,3\n", "", `d.csv:4:1: the last row looks like a total; set "footer: 1"`},
		{"empty", "\n", "", "no header and no data"},
		{"header only", "a,b", "", "has no rows of data"},
		{"binary", "a,b\n1,\x00\n", "", "not a text file"},
		{"xls", "\xd0\xcf\x11\xe0", "", "old .xls workbook"},
		{"gzip cut short", packed[:len(packed)-20], "", "damaged or cut short"},
		{"unknown encoding", "a\n1\n", "encoding: utf9", `unknown encoding "utf9"`},
	})
}

func TestLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("reads hundreds of megabytes")
	}
	long := strings.Repeat("x", 17<<20)
	wantErrors(t, []example{
		{"header", long, "", "longer than the limit of 16 MB"},
		{"row", "a\n" + numbered(20000) + long, "", "d.csv:20002:1: this row is longer than the limit of 16 MB"},
		{"columns", strings.Repeat("a,", 100000) + "a\n", "", "100001 columns, and the limit is 100000"},
		{
			"unpacked size", gzipped("a,\n") + strings.Repeat(gzipped(strings.Repeat("1,"+long[:8190]+"\n", 128)), 260), "",
			"unpacks to more than 256 MB",
		},
	})
}

func TestWarnings(t *testing.T) {
	for _, e := range []example{
		{"case", "g\nMale\nmale\n", "", `or the width of letters: "Male" and "male"`},
		{"inner spaces", "g\nNew York\nNew  York\n", "", `"New York" and "New  York"`},
		{"outer spaces", "g\na\n\"a \"\n", "", "are read as one level"},
		{"NULL", "g\na\nNULL\n", "", `"NULL" is a level`},
		{"leading zeros", "g\n07\n7\n", "", "07 and 7 are read as one number"},
		{"percentages", "g\n10%\n20%\n", "", "is read as a factor"},
		{"units", "g\n" + strings.ReplaceAll(numbered(30), "\n", " kg\n"), "", "a factor of 30 levels"},
		{
			"too many words for an error", "g\n" + numbered(30) + strings.Repeat("<0.5\n", 9), "",
			`31 levels because of cells such as "<0.5"`,
		},
		{"filter", "x\n1\nNA\n", "filter: x > 0", "leaves out 1 of 2 rows"},
	} {
		_, data, err := load(t, e.content, e.keys)
		if err != nil || len(data.Warnings) != 1 || !strings.Contains(data.Warnings[0].Message, e.want) {
			t.Errorf("%s: %v, %v; want %s", e.name, data.Warnings, err, e.want)
		}
	}
}

// What the report lists as detected can be pasted into the spec, and then reads the same.
func TestSettingsCanBeStated(t *testing.T) {
	const content = "Export\n;x;d;g\n1;1.234,5;13.01.2024;\xe9\n"
	detected, data, err := load(t, content, "")
	if err != nil {
		t.Fatal(err)
	}
	var stated []string
	for _, setting := range data.Settings {
		if setting.Key == "skip" || setting.Key == "row_names" {
			stated = append(stated, setting.Key+": "+setting.Value)
		} else {
			stated = append(stated, fmt.Sprintf("%s: %q", setting.Key, setting.Value))
		}
	}
	want := []string{
		`encoding: "windows-1252"`, `delimiter: ";"`, "skip: 1", "row_names: true", `decimal: ","`, `thousands: "."`,
		`dates: "dmy"`,
	}
	if !slices.Equal(stated, want) {
		t.Fatalf("settings %v, want %v", stated, want)
	}
	again, data, err := load(t, content, strings.Join(stated, "\n"))
	if err != nil {
		t.Fatal(err)
	}
	if show(again) != show(detected) || slices.ContainsFunc(data.Settings, func(s result.Setting) bool {
		return s.Detected
	}) {
		t.Errorf("stated: %s with %v; detected: %s", show(again), data.Settings, show(detected))
	}
}
