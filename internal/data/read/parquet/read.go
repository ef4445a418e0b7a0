// Package parquet reads the flat columns of a Parquet file. It unpacks only those asked for.
package parquet

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// pandasIndex is where pandas stores row labels.
const pandasIndex = "__index_level_0__"

// Read reads the requested columns.
func Read(ctx context.Context, file cells.File, request *cells.Request) (_ *cells.Sheet, err error) {
	defer cells.Recover("the Parquet file", &err)
	opened, err := parquet.OpenFile(file, file.Size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, fmt.Errorf("the Parquet file is damaged or cut short: %w", err)
	}
	sheet := &cells.Sheet{Rows: int(opened.NumRows()), ProblemAt: func(row int, _, message string) source.Problem {
		return cells.FileProblem(file.Path, 0, 0, fmt.Sprintf("row %d: %s", row+1, message))
	}}
	columns := opened.Root().Columns()
	for _, column := range columns {
		name := cells.Clean(column.Name())
		if name == pandasIndex {
			name = cells.RowNames
		}
		sheet.Header = append(sheet.Header, name)
	}
	places, err := sheet.Select(request)
	if err != nil {
		return nil, err
	}
	used := make([]*parquet.Column, len(places))
	for i, place := range places {
		if used[i] = columns[place]; !used[i].Leaf() || used[i].MaxRepetitionLevel() > 0 {
			return nil, fmt.Errorf("column %s holds lists or records, not one value a row", cells.Quote(used[i].Name()))
		}
	}
	if err = checkSize(opened, used, file); err != nil {
		return nil, err
	}
	builders := sheet.Builders(places)
	advance := progress.Start(ctx, len(used))
	err = parallel.Each(ctx, 1+len(used), func(task int) (err error) {
		if task == 0 {
			sheet.SHA256, err = file.Hash()
			return err
		}
		defer advance(1)
		builder := &builders[task-1]
		if err = readColumn(ctx, opened, used[task-1], builder); err != nil {
			return fmt.Errorf("column %s: %w", cells.Quote(builder.Name), err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	sheet.AddTyped(builders, request)
	return sheet, nil
}

func checkSize(opened *parquet.File, used []*parquet.Column, file cells.File) error {
	var rows, unpacked int64
	for _, group := range opened.Metadata().RowGroups {
		rows += group.NumRows
		for _, column := range used {
			unpacked += group.Columns[column.Index()].MetaData.TotalUncompressedSize
		}
	}
	switch {
	case rows != opened.NumRows() || rows < 0:
		return errors.New("the Parquet file is damaged: its counts of rows disagree")
	case unpacked > file.MostUnpacked():
		return fmt.Errorf("the columns in use unpack to more than %d MB, the limit for a file of this size",
			file.MostUnpacked()>>20)
	}
	return cells.CheckSize(rows, len(used))
}

func readColumn(ctx context.Context, file *parquet.File, column *parquet.Column, into *cells.Builder) (err error) {
	defer cells.Recover("the Parquet file", &err)
	add, err := adder(column.Type(), into)
	if err != nil {
		return err
	}
	for _, group := range file.RowGroups() {
		rows, err := readChunk(ctx, group.ColumnChunks()[column.Index()], group.NumRows(), func(value parquet.Value) {
			if value.IsNull() {
				into.Missing()
			} else {
				add(value)
			}
		})
		if err != nil {
			return err
		}
		if rows != group.NumRows() {
			return fmt.Errorf("the Parquet file is damaged: a group of %d rows has %d values", group.NumRows(), rows)
		}
	}
	return nil
}

func readChunk(
	ctx context.Context, chunk parquet.ColumnChunk, most int64, add func(parquet.Value),
) (rows int64, err error) {
	pages := chunk.Pages()
	defer func() { _ = pages.Close() }() // it only frees buffers
	batch := make([]parquet.Value, 512)
	for ctx.Err() == nil && rows <= most {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, err
		}
		for values := page.Values(); err == nil && rows <= most; {
			var n int
			n, err = values.ReadValues(batch)
			for _, value := range batch[:n] {
				add(value)
			}
			if rows += int64(n); n == 0 && err == nil {
				err = io.ErrNoProgress
			}
		}
		if parquet.Release(page); err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
	}
	return rows, ctx.Err()
}
