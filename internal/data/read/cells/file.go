package cells

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
)

// File is an open data file. Readers may go over it more than once.
type File struct {
	io.ReaderAt
	Size int64
	Path string // as messages show it
}

// MostUnpacked is how large a compressed file may turn out to be. Real data stay well below it.
func (f File) MostUnpacked() int64 { return max(256<<20, 200*f.Size) }

// Hash is the file's SHA-256.
func (f File) Hash() (string, error) {
	hash := sha256.New()
	_, err := io.Copy(hash, io.NewSectionReader(f, 0, f.Size))
	return hex.EncodeToString(hash.Sum(nil)), err
}
