// Package parquet reads the flat columns of a Parquet file, or of a folder of them. It unpacks only those asked for.
package parquet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gofreport/gofreport/internal/data/read/cells"
)

// pandasIndex is where pandas stores row labels.
const pandasIndex = "__index_level_0__"

// Read reads the requested columns.
func Read(ctx context.Context, file cells.File, request *cells.Request) (*cells.Sheet, error) {
	folder := Folder{Request: request}
	if err := folder.Add(ctx, file, ""); err != nil {
		return nil, err
	}
	sheet := folder.Sheet()
	sheet.SHA256 = folder.parts[0].sha256
	return sheet, nil
}

// openFile is an open Parquet file.
type openFile struct {
	*parquet.File
	names  []string               // of the top-level columns
	leaves []format.SchemaElement // by a column's Index; they hold the types that the library does not know
}

func open(file cells.File) (*openFile, error) {
	options := []parquet.FileOption{parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)}
	opened, err := parquet.OpenFile(file, file.Size, options...)
	if err != nil {
		if bare, failure := withBareFooter(file); failure == nil {
			opened, err = parquet.OpenFile(bare, bare.Size, options...)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the Parquet file is damaged or cut short: %w", err)
	}
	s := &openFile{File: opened}
	for _, column := range opened.Root().Columns() {
		name := cells.Clean(column.Name())
		if name == pandasIndex {
			name = cells.RowNames
		}
		s.names = append(s.names, name)
	}
	for _, element := range opened.Metadata().Schema[1:] {
		if element.Type.Valid {
			s.leaves = append(s.leaves, element)
		}
	}
	return s, nil
}

// column returns nil where there is none of that name.
func (s *openFile) column(name string) *parquet.Column {
	if at := slices.Index(s.names, name); at >= 0 {
		return s.Root().Columns()[at]
	}
	return nil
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
	return nil
}

func readColumn(ctx context.Context, file *openFile, column *parquet.Column, into *cells.Builder) (err error) {
	defer cells.Recover("the Parquet file", &err)
	add, err := adder(column.Type(), &file.leaves[column.Index()], into)
	if err != nil {
		return err
	}
	for g, group := range file.RowGroups() {
		if group.NumRows() == 0 {
			continue
		}
		headers := newPageHeaders(file, &file.Metadata().RowGroups[g].Columns[column.Index()].MetaData)
		chunk := group.ColumnChunks()[column.Index()]
		rows, err := readChunk(ctx, chunk, headers, group.NumRows(), func(value parquet.Value) {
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
	ctx context.Context, chunk parquet.ColumnChunk, headers *pageHeaders, most int64, add func(parquet.Value),
) (rows int64, err error) {
	pages := chunk.Pages()
	defer func() { _ = pages.Close() }() // it only frees buffers
	batch := make([]parquet.Value, 512)
	for index := 0; ctx.Err() == nil && rows <= most; index++ {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			nulls, empty := headers.emptyPage(index)
			if rows += nulls; !empty || rows > most {
				return 0, fmt.Errorf("the Parquet file is damaged: %w", err)
			}
			for range nulls {
				add(parquet.NullValue())
			}
			continue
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
