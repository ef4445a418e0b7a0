package parquet

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// Folder stacks the rows of Parquet files. The first file gives the columns, which the others match by name.
type Folder struct {
	Request *cells.Request

	sheet    *cells.Sheet
	builders []cells.Builder
	stored   []string // each builder's name in the files
	contents []string // what each holds, as contentOf words it
	fromPath []bool   // it comes from the names of key=value folders
	parts    []part
}

// part is a file that has been added.
type part struct {
	path, relative, sha256 string
	firstRow               int
}

// Add reads one more file. Its path below the folder is written with slashes.
func (f *Folder) Add(ctx context.Context, file cells.File, relative string) (err error) {
	defer cells.Recover("the Parquet file", &err)
	opened, err := open(file)
	if err != nil {
		return err
	}
	keys, values := partitionOf(relative)
	if f.sheet == nil {
		if err = f.start(opened, keys); err != nil {
			return err
		}
	}
	columns, err := f.match(opened, keys)
	if err != nil {
		return err
	}
	used := slices.DeleteFunc(slices.Clone(columns), func(c *parquet.Column) bool { return c == nil })
	if err = checkSize(opened.File, used, file); err != nil {
		return err
	}
	if err = cells.CheckSize(int64(f.sheet.Rows)+min(opened.NumRows(), cells.MostCells+1), len(columns)); err != nil {
		return err
	}
	own := part{path: file.Path, relative: relative, firstRow: f.sheet.Rows}
	advance := progress.Start(ctx, len(columns))
	err = parallel.Each(ctx, 1+len(columns), func(task int) (err error) {
		if task == 0 {
			own.sha256, err = file.Hash()
			return err
		}
		defer advance(1)
		builder := &f.builders[task-1]
		if columns[task-1] == nil {
			addRepeated(builder, values[slices.Index(keys, f.stored[task-1])], opened.NumRows())
		} else if err = readColumn(ctx, opened, columns[task-1], builder); err != nil {
			return fmt.Errorf("column %s: %w", cells.Quote(builder.Name), err)
		}
		return nil
	})
	f.parts, f.sheet.Rows = append(f.parts, own), f.sheet.Rows+int(opened.NumRows())
	return err
}

func (f *Folder) start(first *openFile, keys []string) error {
	names := slices.Clone(first.names)
	for _, key := range keys {
		if !slices.Contains(names, key) {
			names = append(names, key)
		}
	}
	f.sheet = cells.NewSheet("", names)
	f.sheet.ProblemAt = f.problemAt
	if index := first.column(cells.RowNames); index != nil && index.Leaf() {
		f.sheet.NamedRows = contentOf(index) == "text"
	}
	places, err := f.sheet.Select(f.Request)
	// The declared rows are not yet known to exist, so the room for them is bounded by the file's size.
	f.sheet.Rows = int(max(min(first.NumRows(), first.Size()), 0))
	f.builders, f.contents = f.sheet.Builders(places), make([]string, len(places))
	f.sheet.Rows = 0
	for _, place := range places {
		f.stored, f.fromPath = append(f.stored, names[place]), append(f.fromPath, place >= len(first.names))
	}
	return err
}

// match finds the columns in use in a file. One that comes from the file's path is nil.
func (f *Folder) match(opened *openFile, keys []string) ([]*parquet.Column, error) {
	columns := make([]*parquet.Column, len(f.stored))
	for i, name := range f.stored {
		column := opened.column(name)
		switch {
		case column == nil && slices.Contains(keys, name):
			continue
		case column == nil:
			return nil, fmt.Errorf("it has no column %s, which %s has", cells.Quote(name), f.parts[0].relative)
		case !column.Leaf() || column.MaxRepetitionLevel() > 0:
			return nil, fmt.Errorf("column %s holds lists or records, not one value a row", cells.Quote(name))
		}
		content := contentOf(column)
		if f.contents[i] = cmp.Or(f.contents[i], content); content != "" && content != f.contents[i] {
			return nil, fmt.Errorf("column %s holds %s here, but %s in an earlier file", cells.Quote(name), content,
				f.contents[i])
		}
		columns[i] = column
	}
	return columns, nil
}

// contentOf words a column's type so that types which can be stacked are alike. It is "" for a column of nulls.
func contentOf(column *parquet.Column) string {
	if annotation := column.Type().LogicalType(); annotation != nil {
		switch annotation.Value.(type) {
		case *format.NullType:
			return ""
		case *format.DateType, *format.TimestampType:
			return "dates"
		case *format.DecimalType:
			return "numbers"
		}
	}
	switch column.Type().Kind() {
	case parquet.Boolean:
		return "logicals"
	case parquet.Int96:
		return "dates"
	case parquet.ByteArray:
		return "text"
	}
	return "numbers"
}

// partitionOf reads the folders named key=value in a file's path, as Hive, Spark, Arrow and DuckDB write them.
func partitionOf(relative string) (keys, values []string) {
	unescaped := func(text string) string {
		if plain, err := url.PathUnescape(text); err == nil {
			return plain
		}
		return text
	}
	for folder := range strings.SplitSeq(path.Dir(relative), "/") {
		if key, value, found := strings.Cut(folder, "="); found && key != "" {
			if value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL" {
				value = ""
			}
			keys, values = append(keys, cells.Clean(unescaped(key))), append(values, unescaped(value))
		}
	}
	return keys, values
}

func addRepeated(into *cells.Builder, value string, rows int64) {
	cell := []byte(value)
	for range rows {
		into.Digits(cell) // a folder's name has no type, so it is detected
	}
}

// Sheet finishes the columns. Its hash is that of the lines that sha256sum prints for the files, in their order.
func (f *Folder) Sheet() *cells.Sheet {
	f.sheet.AddTyped(f.builders, f.Request)
	f.sheet.PointIsUsual = slices.Contains(f.fromPath, true)
	var sums []byte
	for _, p := range f.parts {
		sums = fmt.Appendf(sums, "%s  %s\n", p.sha256, p.relative)
	}
	f.sheet.SHA256 = fmt.Sprintf("%x", sha256.Sum256(sums))
	return f.sheet
}

func (f *Folder) problemAt(row int, _, message string) source.Problem {
	own := f.parts[0]
	for _, p := range f.parts {
		if p.firstRow <= row {
			own = p
		}
	}
	return cells.FileProblem(own.path, 0, 0, fmt.Sprintf("row %d: %s", row-own.firstRow+1, message))
}
