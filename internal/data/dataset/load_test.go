package dataset

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

func TestDeriveAndFilter(t *testing.T) {
	const content = "x,unused,g\n1,?,a\n2,1,b\nNA,2,b\n4,3,c\n"
	wantTables(t, []example{
		{"only the columns used", content, "", "g text a|b|b|c"},
		{
			"in order, before the filter", content, "derive: {y: 2 * x, z: y + 1}\nfilter: z > 3",
			"x number 2|4; g text b|c; y number 4|8; z number 5|9",
		},
		{"in place of a column", content, "derive: {x: x * 10}", "x number 10|20|NA|40; g text a|b|b|c"},
		{"a copy", content, "derive: {h: g}", "g text a|b|b|c; h text a|b|b|c"},
		{"a parameter", content, "filter: x == ${least}", "x number 2; g text b"},
		{"a factor is a number until after the filter", content, "filter: x > 1\nfactors: {x: }", "x text 2|4; g text b|c"},
		{"dates", "d,g\n31/12/2023,a\n01/02/2024,b\n", `filter: d >= "2024-02-01"`, "d date 2024-02-01; g text b"},
	}, "g", "absent")
}

func TestLevels(t *testing.T) {
	for _, c := range []struct{ content, keys, want string }{
		{"g\nb\nC\na\n", "", "a b C"},
		{"g\n10\n9\n-1\n", "factors: {g: }", "-1 9 10"},
		{"g\n0\n3+\n2\n1\n", "", "0 1 2 3+"},
		{"g\nb\na\n", "factors: {g: [b, unused, a]}", "b unused a"},
		{"g\n01\n1.5\n", "factors: {g: [1.50, 01]}", "1.5 1"},
		{"g;x\n10,5;1\n2,5;1\n", "factors: {g: }", "2.5 10.5"},
		{"g\nTrue\nFalse\n", "factors: {g: [true, false]}", "TRUE FALSE"},
		{"g\nb\na\nc\n", "factors: {g: [b, a]}\nfilter: g != 'c'", "b a"},
		{"g\n" + strings.Repeat("1\n", 20) + "3+\n", "factors: {g: }", "1 3+"},
		{"g\n1234567890123456789\n1234567890123456788\n", "", "1234567890123456788 1234567890123456789"},
	} {
		if loaded, _, err := load(t, c.content, c.keys); err != nil {
			t.Errorf("%q: %v", c.content, err)
		} else if got := strings.Join(loaded.Column("g").Levels, " "); got != c.want {
			t.Errorf("%q has levels %s, want %s", c.content, got, c.want)
		}
	}
}

func TestIDsKeepTheirSpelling(t *testing.T) {
	for _, ids := range [][]string{
		{"3", "1", "2"}, {"007", "07", "7"}, {"1.1", "1.10", "1e3"}, {"9223372036854775807", "9223372036854775806", "1"},
	} {
		loaded, _, err := load(t, "id,x\n"+ids[0]+",1\n99,0\n"+ids[1]+",1\n"+ids[2]+",1\n", "id: id\nfilter: x > 0", "x")
		if err != nil {
			t.Fatal(err)
		}
		if got := []string{loaded.ID(0), loaded.ID(1), loaded.ID(2)}; !slices.Equal(got, ids) || loaded.Number(1) != 3 {
			t.Errorf("ids %v, want %v; the second row is number %d, want 3", got, ids, loaded.Number(1))
		}
	}
	wantTables(t, []example{
		{"an id is a number in expressions", "id\n007\n49\n", "id: id\nfilter: id != 49", "id number 7"},
	})
}

func TestMistakesInKeys(t *testing.T) {
	const content = "id,x,g\n1,5,a\n2,6,b\n1,7,a\n"
	wantErrors(t, []example{
		{"duplicate id", content, "id: id", `d.csv:4:1: duplicate id "1": rows 1 and 3`},
		{"duplicate text id", content, "id: g", `d.csv:4:5: duplicate id "a"`},
		{"duplicate derived id", content, "id: k\nderive: {k: 2 * id}", `row 3: duplicate id "2"`},
		{"missing id", "id,x\n1,5\n,6\n", "id: id", "d.csv:3:1: this row has no id"},
		{"unknown id", content, "id: idd", `spec.yaml:2:5: unknown column "idd"; did you mean "id"?`},
		{"unknown factor", content, "factors: {gg: }", `unknown column "gg"`},
		{"unknown typed column", content, "types: {xx: number}", `unknown column "xx"`},
		{
			"unlisted level", content, "factors: {g: [a, B]}",
			`d.csv:3:5: "b" is not among the levels that "factors" lists for "g"; did you mean "B"?`,
		},
		{"level twice", content, "factors: {g: [a, b, a]}", "listed twice"},
		{"derived too late", content, "derive: {y: z, z: x}", `unknown column "z"`},
		{"filter of numbers", content, "filter: x", "must be a condition"},
		{"filter of nothing", content, "filter: x > 7", "keeps none of the 3 rows"},
		{"sheet of a text file", content, "sheet: 2", `"sheet" does not apply to a text file`},
		{"path and query", content, "query: select 1", "not both"},
		{"marks alike", content, "decimal: ','\nthousands: ','", "must differ"},
	})
	if _, _, err := loadKeys(t, "path: load_tset.go", Need{}); err == nil ||
		!strings.Contains(err.Error(), `no such file; did you mean "load_test.go"?`) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestDescription(t *testing.T) {
	_, got, err := load(t, "n,x,g\n0,0.5,b\n2,NA,a\n2,Inf,b\n1,2.5,\n9,9,c\n", "filter: n < 9")
	if err != nil {
		t.Fatal(err)
	}
	ends := make([]int, bars)
	ends[0], ends[bars-1] = 1, 1
	want := result.Data{
		Name: "d", Source: "d.csv", Rows: 4, RowsRead: 5, Filter: "n < 9",
		SHA256: "874f6c65b28b01ea83b0ae2fd0ee296abb107a61fe05f27bea6d4875fb33cb6f", // from sha256sum
		Settings: []result.Setting{
			{Key: "encoding", Value: "utf-8", Detected: true}, {Key: "delimiter", Value: ",", Detected: true},
			{Key: "decimal", Value: ".", Detected: true},
		},
		Variables: []result.Variable{
			{Name: "n", Type: "number", Min: "0", Max: "2", Counts: []int{1, 1, 2}},
			{Name: "x", Type: "number", Missing: 1, Min: "0.5", Max: "+Inf", Counts: ends},
			{Name: "g", Type: "text", Missing: 1, Levels: 2, Counts: []int{1, 2}, Labels: []string{"a", "b"}},
		},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestExpandPath(t *testing.T) {
	params := map[string]string{"month": "2026-11", "odd": "${month}"}
	if got, err := ExpandPath(source.Plain("$a/${month}/${odd}.csv"), params); got != "$a/2026-11/${month}.csv" ||
		err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	for path, want := range map[string]string{"${mnth}": `did you mean "month"`, "${month": "no closing"} {
		if _, err := ExpandPath(source.Plain(path), params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", path, err, want)
		}
	}
}
