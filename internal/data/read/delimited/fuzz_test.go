package delimited

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
)

func readTable(
	t *testing.T, content []byte, options Options, request *cells.Request,
) (*table.Table, *cells.Sheet, error) {
	sheet, err := Read(t.Context(), cells.File{ReaderAt: bytes.NewReader(content), Size: int64(len(content)),
		Path: "d.csv"}, options, request)
	if err != nil {
		return nil, nil, err
	}
	converted, err := cells.Convert(sheet, request)
	return converted, sheet, err
}

// outcome writes out all that reading gives.
func outcome(t *testing.T, content []byte, options Options) string {
	converted, sheet, err := readTable(t, content, options, &cells.Request{All: true, ID: "id"})
	if err != nil {
		return err.Error()
	}
	text := fmt.Sprintln(sheet.SHA256, sheet.Settings, sheet.Warnings, converted.Len)
	for _, column := range converted.Columns {
		if column.Len() != converted.Len {
			t.Fatalf("column %q has %d of %d rows", column.Name, column.Len(), converted.Len)
		}
		text += fmt.Sprintln(*column)
	}
	return text
}

// FuzzRead wants no panic, and the same table or error wherever the chunks are cut.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"id,x,g\n01,1.5,a\n2,NA,\"b\n\"\"c\"\"\"\n", "title\r\n\r\nx;y;\r\n1,5;1.234;\r\n;;\r\n2;3;\r\n",
		"\"a\"\t\"b\"\r\"1\"\t5\" \tTRUE\r",
		"\xff\xfea\x00\n\x001\x00", "sep=|\nd|e\n31/01/2024|\xe9\n01JAN2024:10:00|$5\nTotal|1", "a,b\n1,\"2\n",
	} {
		f.Add([]byte(seed), uint8(3), uint8(0))
	}
	f.Fuzz(func(t *testing.T, content []byte, chunkSize, lines uint8) {
		options := Options{Skip: int(lines%4) - 1, Footer: int(lines/4%4) - 1}
		whole := outcome(t, content, options)
		options.chunkSize = 1 + int(chunkSize)
		if cut := outcome(t, content, options); cut != whole {
			t.Errorf("in one chunk:\n%s\nin chunks of %d:\n%s", whole, options.chunkSize, cut)
		}
	})
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{"a", "é", ",", ";", "\t", "|", `"`, "\n", " ", "1"}
	for range 100 {
		rows := [][]string{{"x", "g", "y"}}
		for range 1 + random.IntN(300) {
			var word strings.Builder
			for range random.IntN(6) {
				word.WriteString(pieces[random.IntN(len(pieces))])
			}
			rows = append(rows, []string{
				strconv.Itoa(random.IntN(1e6)), "<" + word.String() + ">", strconv.FormatFloat(random.NormFloat64(), 'g', 15, 64),
			})
		}
		var content bytes.Buffer
		writer := csv.NewWriter(&content)
		writer.Comma, writer.UseCRLF = rune(",;\t|"[random.IntN(4)]), random.IntN(2) == 0
		if err := writer.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		got, _, err := readTable(t, content.Bytes(), Options{Skip: -1, chunkSize: 1 + random.IntN(500)},
			&cells.Request{Columns: rows[0]})
		if err != nil || got.Len != len(rows)-1 {
			t.Fatalf("%v in\n%s", err, &content)
		}
		for row, want := range rows[1:] {
			for i, column := range got.Columns {
				if column.Format(row) != want[i] {
					t.Fatalf("row %d of %s is %q, want %q", row+1, column.Name, column.Format(row), want[i])
				}
			}
		}
	}
}
