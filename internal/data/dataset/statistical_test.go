package dataset

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// fixture is a file that testdata/make.R wrote. The expected values are those typed there.
func fixture(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

var (
	rFiles     = []string{"gzip.rds", "bzip2.rds", "xz.rds", "plain.rds", "version2.rds"}
	spssFiles  = []string{"plain.sav", "bytecode.sav", "zlib.zsav"}
	stataFiles = []string{"stata8.dta", "stata10.dta", "stata12.dta", "stata13.dta", "stata14.dta", "stata15.dta"}
	allFiles   = slices.Concat(rFiles, spssFiles, stataFiles, []string{"plain.sas7bdat", "v5.xpt", "v8.xpt"})
)

// wantColumns reads each column alone, so that all the others are stepped over.
func wantColumns(t *testing.T, files []string, keys string, wants ...string) {
	t.Helper()
	for _, file := range files {
		for _, want := range wants {
			name, _, _ := strings.Cut(want, " ")
			wantTables(t, []example{{file, fixture(t, file), keys, want}}, name)
		}
	}
}

func warningCodes(data result.Data) (codes []string) {
	for _, w := range data.Warnings {
		codes = append(codes, w.Code)
	}
	return codes
}

func TestStatisticalFiles(t *testing.T) {
	wantColumns(t, allFiles, "", "name text Zoë|b|NA|007", "day date 2024-02-01|1959-12-31|NA|1970-01-01",
		"at date 2024-02-01 12:30:00|NA|1900-03-01 00:00:01|1970-01-01")
	for _, file := range allFiles {
		loaded, data, err := load(t, fixture(t, file), "", "size")
		must(t, err)
		if x := loaded.Columns[0]; x.Values[0] != 1.5 || !x.IsMissing(1) || x.Values[2] != -2e10 || x.Values[3] != 1.0/3 ||
			data.Variables[0].Label != "Größe <b>" || len(data.SHA256) != 64 {
			t.Errorf("%s: %v, described as %+v", file, x.Values, data)
		}
	}
	wantColumns(t, stataFiles, "", "tagged number NA|1|NA|2")
	wantColumns(t, stataFiles[3:], "", "essay text "+strings.Repeat("ab", 1500)+"|short|NA|short")
	wantColumns(t, spssFiles, "", "age number 30|NA|NA|41", "sex text man|woman|NA|man", "region text NE|SW|NE|NE",
		"essay text "+strings.Repeat("ab", 300)+"c|short|NA|short")
	wantColumns(t, rFiles, "", "age number 30|NA|NA|41", "n number 1|2|3|4", "sorted number 1|2|3|4",
		"digits text 1e+05|0.5|NA|123456", "flag logical TRUE|NA|FALSE|TRUE", "country text NA|NA|Ö|NA",
		"stay number 1|2|3|4", "scaled number -0.5|-0.5|-0.5|1.5", "dose text 10|2|10|2")
	_, data, err := load(t, fixture(t, "v8.xpt"), "", "a_name_of_more_than_eight")
	if must(t, err); !strings.HasSuffix(data.Variables[0].Label, "forty bytes of version 5") {
		t.Errorf("the long label is %q", data.Variables[0].Label)
	}
}

func TestLevelsKeepTheirOrder(t *testing.T) {
	for _, file := range slices.Concat(rFiles, spssFiles, stataFiles) {
		loaded, data, err := load(t, fixture(t, file), "", "arm")
		if must(t, err); show(loaded) != "arm text high|placebo|low|high" || len(data.Warnings) > 0 ||
			!slices.Equal(loaded.Columns[0].Levels, []string{"placebo", "low", "high"}) {
			t.Errorf("%s: %s with levels %v and warnings %v", file, show(loaded), loaded.Columns[0].Levels, data.Warnings)
		}
	}
	loaded, _, err := load(t, fixture(t, "gzip.rds"), "", "dose", "grade")
	if must(t, err); loaded.Columns[0].Levels[0] != "10" || loaded.Columns[0].Ordered || !loaded.Columns[1].Ordered ||
		loaded.ID(1) != "Bo" {
		t.Errorf("columns %+v and %+v; the second row is %s", loaded.Columns[0], loaded.Columns[1], loaded.ID(1))
	}
	wantColumns(t, rFiles[:1], "types: {dose: number}", "dose number 10|2|10|2")
}

func TestCodesBehindLabels(t *testing.T) {
	labelled := []string{"stata14.dta", "plain.sav"}
	wantColumns(t, labelled, "types: {arm: number}", "arm number 3|1|2|3")
	wantColumns(t, labelled, "missing: [2, placebo]", "arm text high|NA|NA|high")
	content := fixture(t, "plain.sav")
	wantErrors(t, []example{
		{"compared with a code", content, "filter: arm == 1", `compare it with a label (such as "placebo")`},
		{"made a number", content, "derive: {z: as.numeric(arm)}", `give it as a number under "types"`},
	})
}

func TestWhatIsNoDataFrame(t *testing.T) {
	wantErrors(t, []example{
		{"a model", fixture(t, "model.rds"), "", `class "glm", not a data frame`},
		{"a matrix column", fixture(t, "gzip.rds"), "", `column "pair" is of class "matrix"`},
		{"a workspace", "RDX3\nX\n\x00\x00\x00\x03", "", "save the data frame with saveRDS"},
		{"text", "A\n3\n262658\n197888\n5\nUTF-8\n", "", "without ascii = TRUE"},
		{"Stata 7", "\x6e\x02\x01\x00" + strings.Repeat("\x00", 200), "", "Stata's format 110"},
		{"packed", gzipped(fixture(t, "plain.sav")), "", "an SPSS file inside a compressed file"},
	})
	if _, _, err := load(t, fixture(t, "gzip.rds"), "", "code"); err == nil || !strings.Contains(err.Error(), `"AsIs"`) {
		t.Errorf("a list of functions gives %v", err)
	}
}

func TestTransportFileOfTwoDataSets(t *testing.T) {
	const libraryHeader = 3 * 80
	first := fixture(t, "v5.xpt")
	second := strings.NewReplacer("FIRST ", "SECOND", "007", "008").Replace(first[libraryHeader:])
	wantTables(t, []example{
		{"by name", first + second, "sheet: second", "name text Zoë|b|NA|008"},
		{"by number", first + second, "sheet: 1", "name text Zoë|b|NA|007"},
	}, "name")
	wantErrors(t, []example{{"neither", first + second, "", `["FIRST" "SECOND"]; set "sheet"`}})
}

// A file that lacks its end must be refused, or give the same table where only padding is lost.
func TestFilesCutShort(t *testing.T) {
	for _, file := range allFiles {
		content := fixture(t, file)
		whole, _, err := load(t, content, "", "size", "name", "arm")
		must(t, err)
		for length := len(content) - 1; length > 64; length -= len(content)/23 + 1 {
			if strings.HasSuffix(file, ".xpt") && length%80 == 0 {
				continue // version 5 does not count its rows
			}
			cut, _, err := load(t, content[:length], "", "size", "name", "arm")
			if err == nil && show(cut) != show(whole) || err != nil && !strings.Contains(err.Error(), "cut short") {
				t.Errorf("%s, cut to %d of %d bytes: %v", file, length, len(content), err)
			}
		}
	}
}

// readAnyBytes wants a problem or a whole table, and never a panic.
func readAnyBytes(t *testing.T, content []byte) {
	l := &loader{Options: &Options{}}
	request := l.request([]string{"x", "size", "name", "at", "arm", "age", "sex", "essay", "n", "digits"}, false)
	file := cells.File{ReaderAt: bytes.NewReader(content), Size: int64(len(content))}
	sheet, err := l.readFile(t.Context(), file, request)
	if err != nil {
		return
	}
	converted, err := cells.Convert(sheet, request)
	if err != nil && !source.IsProblem(err) {
		t.Fatal(err)
	}
	for _, column := range converted.Columns {
		if column.Len() != converted.Len {
			t.Fatalf("column %q has %d of %d rows", column.Name, column.Len(), converted.Len)
		}
	}
}

// Each size and count in turn is made huge.
func TestFalseSizes(t *testing.T) {
	contents := []string{sasLayouts()[0].file(), sasLayouts()[22].file()}
	for _, file := range []string{"plain.rds", "stata8.dta", "stata13.dta", "zlib.zsav", "v8.xpt"} {
		contents = append(contents, fixture(t, file))
	}
	for _, content := range contents {
		for at := 32; at < min(len(content)-4, 2048); at += 3 {
			readAnyBytes(t, []byte(content[:at]+"\x7f\xff\xff\x7f"+content[at+4:]))
		}
	}
}

func fuzzFiles(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(readAnyBytes)
}

func FuzzR(f *testing.F) { fuzzFiles(f, fixture(f, "plain.rds"), fixture(f, "gzip.rds")) }

func FuzzStata(f *testing.F) { fuzzFiles(f, fixture(f, "stata8.dta"), fixture(f, "stata13.dta")) }

func FuzzSPSS(f *testing.F) {
	fuzzFiles(f, fixture(f, "plain.sav"), fixture(f, "bytecode.sav"), fixture(f, "zlib.zsav"))
}

func FuzzTransport(f *testing.F) { fuzzFiles(f, fixture(f, "v5.xpt"), fixture(f, "v8.xpt")) }

func FuzzSAS(f *testing.F) {
	var seeds []string
	for _, layout := range sasLayouts() {
		seeds = append(seeds, layout.file())
	}
	fuzzFiles(f, seeds...)
}
