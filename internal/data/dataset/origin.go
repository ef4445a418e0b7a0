package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/delimited"
	"github.com/gofreport/gofreport/internal/data/read/excel"
	"github.com/gofreport/gofreport/internal/data/read/parquet"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// origin is an open file or a query.
type origin struct {
	key       source.Text // path or query
	shown     string      // in messages
	described string      // in the result, which does not depend on the working folder
	read      func(context.Context, *cells.Request) (*cells.Sheet, error)
	close     func()
}

// explain gives a reader's error the position of the key, unless it has a position in the data.
func (o *origin) explain(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case source.IsProblem(err):
		return err
	}
	return source.Errorf(o.key.Pos, "cannot read %s: %v", o.shown, err)
}

// format is a kind of source, named as messages name it.
type format string

const (
	textFile    format = "a text file"
	workbook    format = "a workbook"
	parquetFile format = "a Parquet file"
	query       format = "a query"
)

// checkKeys refuses keys that would have no effect.
func (o *Options) checkKeys(actual format) error {
	var problems source.Problems
	only := func(key string, given bool, pos source.Pos, formats ...format) {
		if given && !slices.Contains(formats, actual) {
			problems.Addf(pos, "%q does not apply to %s", key, actual)
		}
	}
	only("delimiter", o.Delimiter.Given(), o.Delimiter.Pos, textFile)
	only("encoding", o.Encoding.Given(), o.Encoding.Pos, textFile)
	only("row_names", o.RowNames.Given(), o.RowNames.Pos, textFile)
	only("skip", o.Skip.Given(), o.Skip.Pos, textFile, workbook)
	only("footer", o.Footer.Given(), o.Footer.Pos, textFile, workbook)
	only("sheet", o.Sheet.Given(), o.Sheet.Pos, workbook)
	only("connection", o.Connection.Given(), o.Connection.Pos, query)
	only("timeout", o.Timeout.Given(), o.Timeout.Pos, query)
	return problems.Err()
}

func (l *loader) open() (*origin, error) {
	if l.Query.Given() {
		return l.openQuery()
	}
	expanded, err := ExpandPath(l.Path, l.need.Params)
	if err != nil {
		return nil, err
	}
	path := filepath.FromSlash(expanded)
	if !filepath.IsAbs(path) {
		path = filepath.Join(l.need.Dir, path)
	}
	file, closeFile, err := openFile(path)
	if err != nil {
		return nil, source.Errorf(l.Path.Pos, "cannot read %s: %v", path, err)
	}
	from := &origin{key: l.Path, shown: path, described: expanded, close: closeFile}
	from.read = func(ctx context.Context, request *cells.Request) (*cells.Sheet, error) {
		return l.readFile(ctx, file, request)
	}
	return from, nil
}

func openFile(path string) (file cells.File, closeFile func(), err error) {
	const mostPiped = 4 << 30
	opened, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return file, nil, errors.New("there is no such file" + similarFile(path))
	} else if err != nil {
		return file, nil, errors.Unwrap(err) // without the path again
	}
	closeFile = func() { _ = opened.Close() } // nothing was written
	info, err := opened.Stat()
	switch {
	case err != nil:
	case info.Mode().IsRegular():
		return cells.File{ReaderAt: opened, Size: info.Size(), Path: path}, closeFile, nil
	case info.IsDir():
		err = errors.New("it is a folder")
	case info.Mode()&fs.ModeNamedPipe == 0:
		err = errors.New("it is neither a file nor a pipe")
	default: // a pipe can be read only once
		var content []byte
		if content, err = io.ReadAll(io.LimitReader(opened, mostPiped)); int64(len(content)) == mostPiped {
			err = fmt.Errorf("a pipe is limited to %d GB; write the data to a file", mostPiped>>30)
		}
		file = cells.File{ReaderAt: bytes.NewReader(content), Size: int64(len(content)), Path: path}
	}
	closeFile()
	return file, func() {}, err
}

func similarFile(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // an error only costs the hint
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if nearest, ok := source.Nearest(filepath.Base(path), names); ok {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}

// unsupported names other formats by their first bytes.
var unsupported = []struct{ magic, name string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password"},
	{"BZh91AY", "compressed with bzip2"},
	{"\xfd7zXZ", "compressed with xz"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd"},
	{"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xc2\xea\x81\x60", "a SAS data set"},
	{"HEADER RECORD*******", "a SAS transport file"},
	{"<stata_dta>", "a Stata data set"},
	{"$FL2", "an SPSS data set"},
	{"ARROW1", "an Arrow file"},
	{"SQLite format 3", "an SQLite database"},
}

// formatOf goes by a file's first bytes, since exports are often misnamed.
func formatOf(file cells.File) (format, error) {
	start := make([]byte, 32)
	n, err := file.ReadAt(start, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	head := string(start[:n])
	for _, other := range unsupported {
		if strings.HasPrefix(head, other.magic) {
			return "", fmt.Errorf("it is %s; save it as CSV (which may be gzipped), .xlsx or Parquet", other.name)
		}
	}
	switch {
	case strings.HasPrefix(head, "PK\x03\x04"):
		return workbook, nil
	case strings.HasPrefix(head, "PAR1") && strings.ContainsAny(head[4:], "\x00\x15"): // a text's first column may be PAR1
		return parquetFile, nil
	}
	return textFile, nil
}

func (l *loader) readFile(ctx context.Context, file cells.File, request *cells.Request) (*cells.Sheet, error) {
	actual, err := formatOf(file)
	if err != nil {
		return nil, err
	}
	if err = l.checkKeys(actual); err != nil {
		return nil, err
	}
	switch actual {
	case workbook:
		return excel.Read(ctx, file, excel.Options{Sheet: l.Sheet.Value, Skip: lineCount(l.Skip),
			Footer: lineCount(l.Footer)}, request)
	case parquetFile:
		return parquet.Read(ctx, file, request)
	}
	options := delimited.Options{Encoding: l.Encoding.Value, Skip: lineCount(l.Skip), Footer: lineCount(l.Footer)}
	if l.Delimiter.Given() {
		options.Delimiter = markOf(l.Delimiter)[0]
	}
	if l.RowNames.Given() {
		options.RowNames = &l.RowNames.Value
	}
	return delimited.Read(ctx, file, options, request)
}

// lineCount is negative where the key is absent.
func lineCount(key keys.Placed[int]) int {
	if !key.Given() {
		return -1
	}
	return key.Value
}
