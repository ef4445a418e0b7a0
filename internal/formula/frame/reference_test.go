package frame

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// R's answers in testdata come from testdata/expected.R.

func readFile(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func tableOf(t testing.TB, text string) *table.Table {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	data := &table.Table{Len: len(records) - 1, Header: records[0]}
	for j, name := range records[0] {
		var cells []string
		for _, record := range records[1:] {
			cells = append(cells, record[j])
		}
		data.Columns = append(data.Columns, columnOf(name, cells))
	}
	return data
}

func columnOf(name string, cells []string) *table.Column {
	numbers := &table.Column{Name: name}
	for _, cell := range cells {
		x, err := strconv.ParseFloat(strings.NewReplacer("NA", "NaN", "TRUE", "1", "FALSE", "0").Replace(cell), 64)
		if cell == "TRUE" || cell == "FALSE" {
			numbers.Kind = table.Logical
		}
		if err == nil {
			numbers.Values = append(numbers.Values, x)
		}
	}
	if numbers.Len() == len(cells) {
		return numbers
	}
	text := &table.Column{Name: name, Kind: table.Text}
	text.Levels = slices.DeleteFunc(slices.Compact(slices.SortedFunc(slices.Values(cells), table.CompareLevels)),
		func(s string) bool { return s == "NA" })
	for _, cell := range cells {
		text.Codes = append(text.Codes, int32(slices.Index(text.Levels, cell)))
	}
	return text
}

func build(t testing.TB, recipe Recipe, data *table.Table) *Frame {
	t.Helper()
	f, err := Build(recipe, data)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func recipeOf(formula string) Recipe { return Recipe{Formula: source.Plain(formula)} }

// digest sums each column with irregular weights, so that one number checks every row.
func digest(f *Frame) []float64 {
	sums, row := make([]float64, f.X.Cols), make([]float64, f.X.Cols)
	for i := range f.Len {
		f.X.Row(i, row)
		for j, x := range row {
			sums[j] += x * math.Cos(float64(i+1))
		}
	}
	return sums
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-10*(1+math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

func expect(t *testing.T, what string, got []float64, want string) {
	t.Helper()
	if !slices.EqualFunc(got, columnOf("", strings.Fields(want)).Values, near) {
		t.Errorf("%s:\n got %v\nwant %s", what, got, want)
	}
}

func TestMatricesEqualRs(t *testing.T) {
	fitted, fresh := tableOf(t, readFile(t, "fitted.csv")), tableOf(t, readFile(t, "new.csv"))
	for line := range strings.Lines(readFile(t, "matrices.tsv")) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		side, rows, names, sums, freshSums := fields[0], fields[1], fields[2], fields[3], fields[4]
		recipe := recipeOf("y ~ " + side)
		f, err := Build(recipe, fitted)
		if err != nil {
			t.Error(side, err)
			continue
		}
		if got := strings.Join(f.Names, ";"); got != names || strconv.Itoa(f.Len) != rows {
			t.Errorf("%s:\n got %d rows of %s\nwant %s rows of %s", side, f.Len, got, rows, names)
			continue
		}
		expect(t, side, digest(f), sums)
		if freshSums == "" {
			continue
		}
		on, err := f.On(fresh)
		if err != nil {
			t.Fatal(side, err)
		}
		expect(t, side+" on new rows", digest(on), freshSums)

		stored, err := json.Marshal(f.FixedEncoding())
		if err != nil || json.Unmarshal(stored, &recipe.Encoding) != nil {
			t.Fatal(side, err)
		}
		expect(t, side+" from its stored encoding", digest(build(t, recipe, fresh)), freshSums)
	}
}

func TestExpressionsEqualRs(t *testing.T) {
	f := build(t, recipeOf("y ~ 1"), tableOf(t, readFile(t, "fitted.csv")))
	for line := range strings.Lines(readFile(t, "expressions.tsv")) {
		text, want, _ := strings.Cut(line, "\t")
		if column, err := f.Eval(source.Plain(text)); err != nil {
			t.Error(text, err)
		} else {
			expect(t, text, column.Values[:24], want)
		}
	}
}
