package dataset

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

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
