package spec

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofreport/gofreport/internal/data/textenc"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const mostBytes = 4 << 20

// Options changes how a spec is loaded.
type Options struct {
	// Params sets parameters that the spec declares under "params".
	Params map[string]string
}

// Load reads a spec. The error lists every mistake as "file:line:column: message".
//
// Where the file is YAML at all, the Spec is returned beside the error. It cannot be run, but the
// engine then reports these mistakes together with those that it finds.
func Load(path string, options Options) (*Spec, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, fileProblem(path, err)
	}
	return Parse(path, data, options)
}

func fileProblem(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return source.Problems{source.Errorf(source.Pos{File: source.NewFile(path, "")}, "cannot read the spec: %v", err)}
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, mostBytes+1))
	if len(data) > mostBytes {
		return nil, fmt.Errorf("it is larger than %d MB; is it the data file?", mostBytes>>20)
	}
	return data, err
}

// Parse is Load for a spec held in memory. The path names it, and anchors its relative paths.
func Parse(path string, data []byte, options Options) (*Spec, error) {
	decoded, _, err := textenc.Decode(data, "")
	if err != nil {
		return nil, fileProblem(path, err)
	}
	sum := sha256.Sum256(data)
	loaded := &outline.Spec{
		Document: *keys.Defaults(&outline.Document{}),
		Text:     string(decoded),
		SHA256:   hex.EncodeToString(sum[:]),
		Dir:      filepath.Dir(path),
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(loaded.Text)
	loaded.File = source.NewFile(path, text)
	root, err := keys.Parse(loaded.File, text)
	if !root.Given() {
		return nil, err
	}
	loaded.Problems.Add(root.Pos(), err)
	loaded.Problems.Add(root.Pos(), keys.Decode(root, &loaded.Document))
	if strings.TrimSpace(loaded.Title) == "" {
		loaded.Title = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	}
	setParams(loaded, options.Params)
	checkNames(loaded)
	return outline.Seal(loaded), loaded.Problems.Err()
}
