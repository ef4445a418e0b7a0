package cells

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
)

// File is an open data file. Readers may go over it more than once.
type File struct {
	io.ReaderAt
	Size int64
	Path string // as messages show it
}

// ErrChanged is the error for a file whose hash may not be that of the data read.
var ErrChanged = errors.New("the file changed while it was being read; run again once it is complete")

// Recover turns a library's panic on a bad file into an error. It must be deferred.
func Recover(file string, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s is damaged: %v", file, cause)
	}
}

// Hash is the file's SHA-256.
func (f File) Hash() (string, error) {
	hash := sha256.New()
	_, err := io.Copy(hash, io.NewSectionReader(f, 0, f.Size))
	return hex.EncodeToString(hash.Sum(nil)), err
}
