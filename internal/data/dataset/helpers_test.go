package dataset

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// load reads content as the file d.csv, with more keys in YAML. Without columns it reads them all.
func load(t *testing.T, content, moreKeys string, columns ...string) (*table.Table, result.Data, error) {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "d.csv"), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return loadKeys(t, "path: d.csv\n"+moreKeys, Need{
		Dir: dir, Columns: columns, All: columns == nil, Params: map[string]string{"least": "2"},
	})
}

func loadKeys(t *testing.T, text string, need Need) (*table.Table, result.Data, error) {
	t.Helper()
	var options Options
	if err := keys.FromText(text, keys.Defaults(&options)); err != nil {
		return nil, result.Data{}, err
	}
	return Load(t.Context(), source.Plain("d"), &options, need)
}

// show writes a table as "x number 1|2; g text a|b".
func show(t *table.Table) string {
	var columns []string
	for _, column := range t.Columns {
		cells := make([]string, t.Len)
		for row := range cells {
			cells[row] = column.Format(row)
		}
		columns = append(columns, column.Name+" "+column.Kind.String()+" "+strings.Join(cells, "|"))
	}
	return strings.Join(columns, "; ")
}

// example is a file and keys, with the table that they give or a part of the error or warning.
type example struct{ name, content, keys, want string }

func wantTables(t *testing.T, examples []example, columns ...string) {
	t.Helper()
	for _, e := range examples {
		if loaded, _, err := load(t, e.content, e.keys, columns...); err != nil {
			t.Errorf("%s: %v", e.name, err)
		} else if got := show(loaded); got != e.want {
			t.Errorf("%s:\n got %s\nwant %s", e.name, got, e.want)
		}
	}
}

func wantErrors(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		if loaded, _, err := load(t, e.content, e.keys); err == nil {
			t.Errorf("%s: read as %s", e.name, show(loaded))
		} else if !source.IsProblem(err) || !strings.Contains(err.Error(), e.want) {
			t.Errorf("%s:\n got %v\nwant %s", e.name, err, e.want)
		}
	}
}
