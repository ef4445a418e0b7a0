package runs

import (
	"bytes"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/engine"
)

func TestEscapeFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1", "-Inf": "'-Inf",
		"  =1": "  '=1", "\t=1": "\t'=1", "a;=1": "a;'=1", "a\n=1": "a\n'=1", `a;"=1`: `a;"'=1`,
		"-5": "-5", "+1.5e-3": "+1.5e-3", "2026-11": "2026-11", "a=b": "a=b", "007": "007",
	} {
		if got := escapeFormulas(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestRowsAsText(t *testing.T) {
	rows := engine.Rows{
		IDs: []string{`a,"b"`, "=é"}, Names: []string{"dfbeta:ns(x, 2)"}, Values: [][]float64{{-0.25, math.Inf(-1)}},
	}
	var text bytes.Buffer
	if err := writeRows(&text, rows); err != nil {
		t.Fatal(err)
	}
	if want := "\ufeffrow,\"dfbeta:ns(x, 2)\"\n\"a,\"\"b\"\"\",-0.25\n'=é,\n"; text.String() != want {
		t.Errorf("got %q, want %q", &text, want)
	}
}

func TestManyRowsKeepTheirOrderAndDigits(t *testing.T) {
	const n = 20000
	column := make([]float64, n)
	var rows engine.Rows
	for i := range column {
		column[i], rows.IDs = math.Sqrt(float64(i)), append(rows.IDs, strconv.Itoa(i))
	}
	for len(rows.Names)*n < cellsAtOnce {
		rows.Names, rows.Values = append(rows.Names, "x"), append(rows.Values, column)
	}
	var text bytes.Buffer
	if err := writeRows(&text, rows); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(&text).ReadAll()
	if err != nil || len(records) != n+1 || records[0][0] != "row" {
		t.Fatalf("got %d records and %v", len(records), err)
	}
	for i, record := range records[1:] {
		if got, _ := strconv.ParseFloat(record[len(record)-1], 64); record[0] != rows.IDs[i] || got != column[i] {
			t.Fatalf("row %d is %q", i, record)
		}
	}
}

func FuzzCellIsNoFormula(f *testing.F) {
	f.Add(`=cmd|' /C calc'!A0`)
	f.Add("a,\"b\r\n-c")
	f.Fuzz(func(t *testing.T, text string) {
		record, err := csv.NewReader(bytes.NewReader(append(appendCell(nil, text), ",1"...))).Read()
		if err != nil || len(record) != 2 {
			t.Fatalf("got %q and %v", record, err)
		}
		if cell := strings.TrimSpace(record[0]); strings.IndexAny(cell, formulaStarts) == 0 && !isSignedNumber(cell) {
			t.Errorf("%q would run", record[0])
		}
	})
}
