package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/parquet"
)

// splitPattern divides a path that names many files into a folder and a pattern below it. A folder
// stands for all that it holds, and a file that exists is never a pattern.
func splitPattern(name string) (root string, pattern []string, many bool) {
	if info, err := os.Stat(name); err == nil {
		return name, []string{"**"}, info.IsDir()
	}
	for root = name; strings.ContainsAny(root, "*?["); root = filepath.Dir(root) {
		if _, err := os.Stat(root); err == nil {
			break
		}
		pattern = slices.Insert(pattern, 0, filepath.Base(root))
	}
	return root, pattern, pattern != nil
}

// matches reports whether a file, or a folder above it, fits a pattern. In that, ** is any number of folders.
func matches(pattern, parts []string) bool {
	switch {
	case len(pattern) == 0 || len(parts) == 0:
		return len(pattern) == 0
	case pattern[0] == "**":
		return matches(pattern[1:], parts) || matches(pattern, parts[1:])
	}
	fits, _ := path.Match(pattern[0], parts[0]) // a malformed pattern fits nothing
	return fits && matches(pattern[1:], parts[1:])
}

// listFiles gives the paths below root of the files that fit, in the order of their names. As in Spark and
// Arrow, names that start with "." or "_" are no data.
func listFiles(root string, pattern []string) (files []string, err error) {
	tree := os.DirFS(root)
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		base, parts := entry.Name(), strings.Split(name, "/")
		hidden := strings.ContainsAny(base[:1], "._") && !strings.Contains(base, "=")
		switch {
		case base == "_delta_log" || base == ".hoodie" || strings.HasSuffix(base, ".metadata.json"):
			return errors.New("it is a Delta, Hudi or Iceberg table, whose files may hold deleted rows; export it as Parquet")
		case entry.IsDir() && (hidden || !mayHold(pattern, parts)):
			return fs.SkipDir
		case !entry.IsDir() && !hidden && matches(pattern, parts):
			files = append(files, name)
		}
		return nil
	})
	return files, err
}

// mayHold reports whether a folder can hold files that fit a pattern.
func mayHold(pattern, parts []string) bool {
	fixed := min(len(pattern), len(parts))
	if at := slices.Index(pattern, "**"); at >= 0 {
		fixed = min(fixed, at)
	}
	return matches(pattern[:fixed], parts)
}

// isParquetName is also true for a name without an extension, as Hive and Trino write them.
func isParquetName(name string) bool {
	return slices.Contains([]string{"", ".parquet", ".parq", ".pq", ".pqt"}, strings.ToLower(path.Ext(name)))
}

// Files lists the files that a path stands for: itself, or the Parquet files of a folder or a pattern.
func Files(name string) (files []string) {
	root, pattern, many := splitPattern(name)
	if !many {
		return []string{name}
	}
	listed, _ := listFiles(root, pattern) // loading reports the error
	for _, relative := range listed {
		if isParquetName(relative) {
			files = append(files, filepath.Join(root, relative))
		}
	}
	return files
}

func (l *loader) readFolder(
	ctx context.Context, root string, pattern []string, request *cells.Request,
) (*cells.Sheet, error) {
	listed, err := listFiles(root, pattern)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("there is no such file or folder")
	} else if err = cmp.Or(err, l.checkKeys(parquetFile)); err != nil {
		return nil, err
	}
	folder := parquet.Folder{Request: request}
	var others []string
	for _, relative := range listed {
		if !isParquetName(relative) {
			others = append(others, relative)
			continue
		}
		name := filepath.Join(root, relative)
		file, closeFile, err := openFile(name)
		if err == nil {
			err = folder.Add(ctx, file, relative)
			err = cmp.Or(closeFile(), err)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", relative, err)
		}
	}
	if len(others) == len(listed) {
		return nil, errors.New("no Parquet file is there, and only those are read from a folder or a pattern")
	}
	if again, err := listFiles(root, pattern); err != nil || !slices.Equal(again, listed) {
		return nil, errors.New("files came or went while it was being read; run again once it is complete")
	}
	sheet := folder.Sheet()
	if len(others) > 0 {
		sheet.Warnf("ignored_files", "Only the Parquet files are read, and not %s.", content.List(others))
	}
	return sheet, nil
}
