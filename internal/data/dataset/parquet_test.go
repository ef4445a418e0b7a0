package dataset

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	metadata "github.com/parquet-go/parquet-go/format"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

func parquetOf[Row any](t *testing.T, rows ...Row) string {
	t.Helper()
	var out bytes.Buffer
	must(t, parquet.Write(&out, rows, parquet.MaxRowsPerRowGroup(2), parquet.Compression(&parquet.Snappy)))
	return out.String()
}

type parquetRow struct {
	ID     int64     `parquet:"id"`
	X      *float64  `parquet:"x,optional"`
	Single float32   `parquet:"single"`
	Count  uint32    `parquet:"count"`
	Group  *string   `parquet:"g,dict,optional"`
	Code   string    `parquet:"code"`
	Flag   bool      `parquet:"flag"`
	Price  int64     `parquet:"price,decimal(2:18)"`
	Wide   [16]byte  `parquet:"wide,decimal(3:38)"`
	Day    int32     `parquet:"day,date"`
	At     time.Time `parquet:"at,timestamp(microsecond)"`
	List   []int32   `parquet:"list,list"`
}

func parquetSample(t *testing.T) string {
	wide := func(value int64) (b [16]byte) {
		binary.BigEndian.PutUint64(b[:], uint64(value>>63))
		binary.BigEndian.PutUint64(b[8:], uint64(value))
		return b
	}
	at := time.Date(1969, 12, 31, 23, 0, 0, 0, time.UTC)
	return parquetOf(t,
		parquetRow{9007199254740993, new(1.5), 0.1, 4e9, new("b"), "10", true, 1999, wide(-1234), 19754, at, nil},
		parquetRow{9007199254740992, nil, 2, 0, nil, "9", false, -5, wide(1e17 + 500), 0, at, []int32{1, 2}},
		parquetRow{3, new(-2.0), 3, 1, new("a"), "9", false, 0, wide(0), -1, at, nil})
}

func TestParquet(t *testing.T) {
	content := parquetSample(t)
	for _, want := range []string{
		"x number 1.5|NA|-2", "single number 0.1|2|3", "count number 4000000000|0|1", "g text b|NA|a",
		"flag logical TRUE|FALSE|FALSE",
		"price number 19.99|-0.05|0", "wide number -1.234|100000000000000|0", "day date 2024-02-01|1970-01-01|1969-12-31",
		"at date " + strings.Repeat("|1969-12-31 23:00:00", 3)[1:], "code text 10|9|9",
		"id text 9007199254740993|9007199254740992|3",
	} {
		name, _, _ := strings.Cut(want, " ")
		wantTables(t, []example{{name, content, "", want}}, name)
	}
	wantTables(t, []example{{"text stated as numbers", content, "types: {code: number}", "code number 10|9|9"}}, "code")

	loaded, data, err := load(t, content, "id: id", "code", "wide")
	must(t, err)
	if loaded.ID(0) != "9007199254740993" || loaded.Column("code").Levels[0] != "9" ||
		loaded.Column("wide").Values[1] != 100000000000000.5 {
		t.Errorf("first id %s in %s", loaded.ID(0), show(loaded))
	}
	if len(data.Warnings) != 1 || data.Warnings[0].Code != "numbers_as_text" {
		t.Errorf("warnings %v, want one of numbers stored as text", data.Warnings)
	}
	wantErrors(t, []example{
		{"lists", content, "", `column "list" holds lists or records`},
		{"cut short", content[:len(content)-9], "", "damaged or cut short"},
	})
}

// A damaged file may still read, but it must not crash or hang.
func TestDamagedBinaryFiles(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, whole := range []string{parquetSample(t), xlsx(t, [][]any{{"x", "g"}, {1, "a"}})} {
		refused := 0
		for range 200 {
			damaged := []byte(whole)
			for range 3 {
				damaged[8+random.IntN(len(damaged)-16)] = byte(random.Uint32())
			}
			if _, _, err := load(t, string(damaged), "", "x", "g", "wide", "at"); source.IsProblem(err) {
				refused++
			} else if err != nil {
				t.Errorf("not reported as a problem with the data: %v", err)
			}
		}
		if refused < 50 {
			t.Errorf("only %d of 200 damaged files were refused", refused)
		}
	}
}

// withFooter edits a Parquet file's metadata.
func withFooter(t *testing.T, content string, edit func(*metadata.FileMetaData)) string {
	t.Helper()
	start := len(content) - 8 - int(binary.LittleEndian.Uint32([]byte(content[len(content)-8:])))
	var footer metadata.FileMetaData
	must(t, thrift.Unmarshal(new(thrift.CompactProtocol), []byte(content[start:len(content)-8]), &footer))
	edit(&footer)
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &footer)
	must(t, err)
	return content[:start] + string(binary.LittleEndian.AppendUint32(encoded, uint32(len(encoded)))) + "PAR1"
}

// sparing is Snappy that writes no bytes for no input, as Spark's writer does.
type sparing struct{ compress.Codec }

func (s sparing) Encode(into, from []byte) ([]byte, error) {
	if len(from) == 0 {
		return into[:0], nil
	}
	return s.Codec.Encode(into, from)
}

func TestUnusualParquet(t *testing.T) {
	type half struct {
		X [2]byte `parquet:"x"`
	}
	halves := withFooter(t, parquetOf(t, half{[2]byte{0, 0x3e}}, half{[2]byte{0xff, 0xfb}}, half{[2]byte{1, 0x7e}},
		half{[2]byte{0, 2}}), func(m *metadata.FileMetaData) { m.Schema[1].LogicalType.Value = new(metadata.Float16Type) })

	type optional struct {
		X *float64 `parquet:"x,optional"`
	}
	var paged bytes.Buffer
	writer := parquet.NewGenericWriter[optional](&paged, parquet.Compression(sparing{&parquet.Snappy}),
		parquet.DataPageVersion(2), parquet.PageBufferSize(1))
	for _, row := range []optional{{new(1.0)}, {}, {new(2.0)}, {}} {
		_, err := writer.Write([]optional{row})
		must(t, err, writer.ColumnWriters()[0].Flush())
	}
	must(t, writer.Close())

	type coded struct {
		G string `parquet:"g"`
	}
	codes := parquetOf(t, append(slices.Repeat([]coded{{"410"}}, 10), coded{"V45"})...)
	// Field 2, the value, becomes the unknown field 3.
	keyAlone := strings.Replace(withFooter(t, codes, func(m *metadata.FileMetaData) {
		m.KeyValueMetadata = []metadata.KeyValue{{Key: "key", Value: "v"}}
	}), "key\x18\x01v", "key\x28\x01v", 1)
	wantTables(t, []example{
		{"half precision", halves, "", "x number 1.5|-65504|NA|3.0517578125e-05"},
		{"empty pages", paged.String(), "", "x number 1|NA|2|NA"},
		{"codes", codes, "", "g text " + strings.Repeat("410|", 10) + "V45"},
		{"a key without a value", keyAlone, "", "g text " + strings.Repeat("410|", 10) + "V45"},
	})
	type span struct {
		Stay [12]byte `parquet:"stay,interval"`
	}
	wantErrors(t, []example{{"interval", parquetOf(t, span{}), "", `column "stay": its type INTERVAL`}})
}

func TestParquetFolders(t *testing.T) {
	type first struct {
		X int32  `parquet:"x"`
		G string `parquet:"g"`
	}
	type later struct {
		G string  `parquet:"g"`
		X float64 `parquet:"x"`
	}
	type text struct {
		X string `parquet:"x"`
	}
	dir := t.TempDir()
	for name, content := range map[string]string{
		"a/year=2024/area=N%2FE/0.parquet":                     parquetOf(t, first{1, "a"}, first{2, "b"}),
		"a/year=2025/area=__HIVE_DEFAULT_PARTITION__/000000_0": parquetOf(t, later{"a", 3.5}),
		"a/_SUCCESS": "", "a/_temporary/0.parquet": "", "a/year=2024/.0.parquet.crc": "",
		"mixed/0.parquet": parquetOf(t, first{1, "a"}), "mixed/1.parquet": parquetOf(t, text{"1"}),
		"cut/0.parquet": parquetOf(t, first{1, "a"}), "cut/1.parquet": "PAR1",
		"delta/0.parquet": parquetOf(t, first{1, "a"}), "delta/_delta_log/0.json": "", "csv/0.csv": "x\n1\n",
	} {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600))
	}
	for path, want := range map[string]string{
		"a":                 "x number 1|2|3.5; g text a|b|a; year number 2024|2024|2025; area text N/E|N/E|NA",
		"a/**/*.parquet":    "x number 1|2; g text a|b; year number 2024|2024; area text N/E|N/E",
		"a/year=*5":         "g text a; x number 3.5; year number 2025; area number NA",
		"mixed":             `1.parquet: column "x" holds text here, but numbers in an earlier file`,
		"cut":               "1.parquet: the Parquet file is damaged or cut short",
		"delta":             "may hold deleted rows",
		"csv":               "no Parquet file is there",
		"nowhere/*.parquet": "no such file or folder",
	} {
		loaded, _, err := loadKeys(t, "path: "+path, Need{Dir: dir, All: true})
		if err == nil && show(loaded) != want {
			t.Errorf("%s:\n got %s\nwant %s", path, show(loaded), want)
		} else if err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", path, err, want)
		}
	}
	if files := Files(filepath.Join(dir, "a")); len(files) != 2 {
		t.Errorf("the folder's files are %v", files)
	}
}
