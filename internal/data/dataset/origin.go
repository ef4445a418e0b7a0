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

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// origin is an open file or a query.
type origin struct {
	key       source.Text // path or query
	shown     string      // in messages
	described string      // in the result, which does not depend on the working folder
	read      func(context.Context, *cells.Request) (*cells.Sheet, error)
	close     func() error // cells.ErrChanged where a file has changed since it was opened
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
	if root, pattern, many := splitPattern(path); many {
		from := &origin{key: l.Path, shown: path, described: expanded, close: func() error { return nil }}
		from.read = func(ctx context.Context, request *cells.Request) (*cells.Sheet, error) {
			return l.readFolder(ctx, root, pattern, request)
		}
		return from, nil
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

func openFile(path string) (file cells.File, closeFile func() error, err error) {
	const mostPiped = 4 << 30
	opened, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return file, nil, errors.New("there is no such file" + similarFile(path))
	} else if err != nil {
		return file, nil, errors.Unwrap(err) // without the path again
	}
	info, err := opened.Stat()
	closeFile = func() error {
		now, err := opened.Stat()
		_ = opened.Close() // nothing was written
		if err == nil && (now.Size() != info.Size() || !now.ModTime().Equal(info.ModTime())) {
			return cells.ErrChanged
		}
		return nil
	}
	switch {
	case err != nil:
	case info.Mode().IsRegular():
		return cells.File{ReaderAt: opened, Size: info.Size(), Path: path}, closeFile, nil
	case info.Mode()&fs.ModeNamedPipe == 0:
		err = errors.New("it is neither a file nor a pipe")
	default: // a pipe can be read only once
		var content []byte
		if content, err = io.ReadAll(io.LimitReader(opened, mostPiped)); int64(len(content)) == mostPiped {
			err = fmt.Errorf("a pipe is limited to %d GB; write the data to a file", mostPiped>>30)
		}
		file = cells.File{ReaderAt: bytes.NewReader(content), Size: int64(len(content)), Path: path}
	}
	_ = opened.Close()
	return file, func() error { return nil }, err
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
