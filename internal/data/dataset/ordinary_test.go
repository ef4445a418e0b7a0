package dataset

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/progress"
)

func TestHeaderInAnotherCase(t *testing.T) {
	wantTables(t, []example{
		{"matched", "A title\nAGE,SEX\n1,m\n", "", "age number 1"},
		{"exact first", "Age,age\n1,2\n", "", "age number 2"},
		{"ambiguous", "Age,AGE\n1,2\n", "", ""},
		{"labels above names", "Age,Sex\nage,sex\n1,m\n", "", "age number 1"},
		{"a type under the source's name", "AGE\n1\n", "types: {AGE: text}", "age text 1"},
		{"two spellings", "AGE\n1\n2\n", "filter: AGE > 1", "AGE number 2; age number 2"},
	}, "age")
	wantTables(t, []example{{"T is TRUE", "t,x\n0,1\n", "filter: x == T", "x number 1"}}, "x")
	loaded, data, err := load(t, "ID,AGE\nb,1\n", "id: id", "age")
	if must(t, err); loaded.ID(0) != "b" || data.Variables[0].Header != "AGE" {
		t.Errorf("id %s, variables %+v", loaded.ID(0), data.Variables)
	}
}

func TestRowsAreNamedByAnUnnamedColumn(t *testing.T) {
	for _, e := range []example{
		{"text", `"","x"` + "\n\"Fiat\",1\n\"Volvo\",2\n", "", "Volvo"},
		{"a workbook", xlsx(t, [][]any{{nil, "x"}, {"Fiat", 1}, {"Volvo", 2}}), "", "Volvo"},
		{"numbers", `"","x"` + "\n\"5\",1\n\"9\",2\n", "", "2"},
		{"repeated", ",x\na,1\na,2\n", "", "2"},
		{"an id", ",x\na,1\nb,7\n", "id: x", "7"},
	} {
		loaded, _, err := load(t, e.content, e.keys)
		if must(t, err); loaded.ID(1) != e.want || len(loaded.Columns) != 1 {
			t.Errorf("%s: the second row is %s in %s", e.name, loaded.ID(1), show(loaded))
		}
	}
}

func TestLevelsThatLookAlike(t *testing.T) {
	for content, want := range map[string]bool{"g\nInc\nInc.\n": true, "g\nＡＢ\nAB\n": true, "g\na.b\nab\n": false} {
		_, data, err := load(t, content, "")
		if must(t, err); slices.Contains(warningCodes(data), "similar_levels") != want {
			t.Errorf("%q warns %v", content, data.Warnings)
		}
	}
}

func TestExcelSerials(t *testing.T) {
	const content, hint = "d,e\n45323,2024-01-01\n45323.5,2024-01-01\n", `set "dates: excel"`
	wantErrors(t, []example{
		{"stated", content, "types: {d: date}", "if 45323 is Excel's number for 2024-02-01"},
		{"compared", content, `filter: d > "2024-01-01"`, hint},
		{"compared by row", content, "filter: d > e", hint},
		{"subtracted", content, "derive: {z: e - d}", hint},
		{"converted", content, "derive: {z: as.Date(d)}", hint},
		{"formatted", content, `derive: {z: 'format(d, "%Y")'}`, hint},
	})
	const keys, want = "types: {d: date}\ndates: excel", "d date 2024-02-01|2024-02-01 12:00:00"
	wantTables(t, []example{
		{"text", content, keys, want},
		{"a workbook", xlsx(t, [][]any{{"d"}, {45323}, {45323.5}}), keys, want},
		{"days since 1970", "n\n19754\n", "derive: {d: as.Date(n)}\nfilter: n > 0", "n number 19754; d date 2024-02-01"},
	}, "d")
}

func TestColumnsThatMayBeCodes(t *testing.T) {
	content := "region,sex,visit,gap,stage\n" + strings.Repeat("1,0,1,1,0\n2,1,2,2,1\n3,1,3,5,2\n", 5)
	loaded, _, err := load(t, content, "types: {stage: number}")
	must(t, err)
	for _, column := range loaded.Columns {
		if column.MayBeCodes != (column.Name == "region") {
			t.Errorf("%s: MayBeCodes is %v", column.Name, column.MayBeCodes)
		}
	}
}

func TestMissingThatYAMLTakesForAComment(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "d.csv"), []byte("x\n1\n"), 0o600))
	for line, want := range map[string]bool{
		"missing: #N/A": true, "missing: -99 #DIV/0!": true, `missing: "#N/A"`: false, "missing: -99 # not asked": false,
		"id: x\ne:\n  missing: #N/A": false,
	} {
		var spec struct {
			Data keys.Map[Options] `key:"data"`
		}
		must(t, keys.FromText("data:\n  d:\n    path: d.csv\n    "+strings.ReplaceAll(line, "\n", "\n  "), &spec))
		_, data, err := Load(t.Context(), spec.Data[0].Name, &spec.Data[0].Value, Need{Dir: dir, All: true})
		if must(t, err); slices.Contains(warningCodes(data), "unquoted_missing") != want {
			t.Errorf("%q warns %v", line, data.Warnings)
		}
	}
}

func TestFileThatChangesWhileItIsRead(t *testing.T) {
	for _, content := range []string{"x\n1\n", fixture(t, "stata14.dta"), parquetSample(t)} {
		path := filepath.Join(t.TempDir(), "d")
		must(t, os.WriteFile(path, []byte(content), 0o600))
		change := sync.OnceFunc(func() { must(t, os.WriteFile(path, []byte(content+"2\n"), 0o600)) })
		ctx := progress.WithListener(t.Context(), func(string, int, int) { change() })
		_, _, err := Load(ctx, source.Plain("d"), &Options{Path: source.Plain(path)}, Need{Columns: []string{"x"}})
		if err == nil || !strings.Contains(err.Error(), "changed while it was being read") {
			t.Errorf("%.4q gives %v", content, err)
		}
	}
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestFileThatUnpacksTooFarIsRefusedEarly(t *testing.T) {
	if testing.Short() {
		t.Skip("it unpacks 256 MB")
	}
	var megabyte bytes.Buffer
	writer := gzip.NewWriter(&megabyte)
	_, err := io.WriteString(writer, strings.Repeat("1,1\n", 1<<18))
	must(t, err, writer.Close())
	allocated := allocatedBy(func() { _, _, err = load(t, gzipped("x,y\n")+strings.Repeat(megabyte.String(), 260), "") })
	if err == nil || !strings.Contains(err.Error(), "more than 256 MB") || allocated > 150<<20 {
		t.Errorf("after allocating %d MB: %v", allocated>>20, err)
	}
}

func TestUnusedColumnsAreNotKept(t *testing.T) {
	row := "1,2" + strings.Repeat(",0.123456", 20000) + "\n"
	content := "x,y" + strings.Repeat(",u", 20000) + "\n"
	allocated := func(rows int) uint64 {
		path := filepath.Join(t.TempDir(), "d.csv")
		must(t, os.WriteFile(path, []byte(content+strings.Repeat(row, rows)), 0o600))
		return allocatedBy(func() {
			_, _, err := Load(t.Context(), source.Plain("d"), &Options{Path: source.Plain(path)}, Need{Columns: []string{"x"}})
			must(t, err)
		})
	}
	if few, many := allocated(30), allocated(90); many > few+uint64(3*60*len(row)) {
		t.Errorf("30 rows allocate %d MB, and 90 rows %d MB", few>>20, many>>20)
	}
}
