package cells

import (
	"bufio"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/ulikunitz/xz"
)

// A compressed file may unpack to mostRatio times its size, or to leastLimit if that is more.
// Real data stay well below it.
const (
	mostRatio  = 200
	leastLimit = 256 << 20
)

// MostUnpacked limits the unpacked size of a compressed file.
func (f File) MostUnpacked() int64 { return max(leastLimit, mostRatio*f.Size) }

// Open reads the file from its start, and unpacks gzip, bzip2 and xz. Each byte read from the file also goes to copyTo.
func (f File) Open(copyTo io.Writer) (*bufio.Reader, error) {
	u, err := f.newUnpacker(copyTo)
	switch {
	case err != nil:
		return nil, err
	case u.method == "":
		return u.packed, nil
	}
	return bufio.NewReader(u), nil
}

type unpacker struct {
	file     File
	section  *io.SectionReader
	packed   *bufio.Reader
	unpacked io.Reader
	method   string // "" where the file is not compressed

	size                int64
	markSize, markPlace int64 // the unpacked and the packed bytes at the last look at their ratio
	measured            bool  // the whole file is known to be within the limit, or is being measured
}

var bzip2Magic = regexp.MustCompile(`^BZh[1-9]1AY`)

func (f File) newUnpacker(copyTo io.Writer) (u *unpacker, err error) {
	u = &unpacker{file: f, section: io.NewSectionReader(f, 0, f.Size)}
	u.packed = bufio.NewReader(io.TeeReader(u.section, copyTo))
	start, _ := u.packed.Peek(64) // an error shows again when reading
	switch head := string(start); {
	case strings.HasPrefix(head, "\x1f\x8b"):
		u.method = "gzip"
		u.unpacked, err = gzip.NewReader(u.packed)
	case bzip2Magic.MatchString(head):
		u.method, u.unpacked = "bzip2", bzip2.NewReader(u.packed)
	case strings.HasPrefix(head, "\xfd7zXZ"):
		// The library allocates the dictionary that the first block declares: 2^(12+n/2) bytes, after the id of LZMA2.
		const most = 32
		if _, after, found := strings.Cut(head[min(len(head), 14):], "\x21\x01"); found && after != "" && after[0] > most {
			return nil, errors.New("the xz file needs more than 256 MB to unpack; unpack it first")
		}
		u.method = "xz"
		u.unpacked, err = xz.NewReader(u.packed)
	}
	if err != nil {
		return nil, u.damaged(err)
	}
	return u, nil
}

func (u *unpacker) damaged(err error) error {
	return fmt.Errorf("the %s file is damaged or cut short: %s", u.method, err.Error())
}

func (u *unpacker) Read(into []byte) (int, error) {
	const stretch = 4 << 20
	n, err := u.unpacked.Read(into)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, u.damaged(err)
	}
	if u.size += int64(n); u.size > u.file.MostUnpacked() {
		return n, fmt.Errorf("the file unpacks to more than %d MB, the limit for its size; unpack it first",
			u.file.MostUnpacked()>>20)
	}
	// Where a stretch unpacks beyond the ratio, the whole file is measured before more of it is stored.
	if !u.measured && u.size-u.markSize >= stretch {
		place, _ := u.section.Seek(0, io.SeekCurrent) // this seek cannot fail
		if u.measured = u.size-u.markSize > mostRatio*(place-u.markPlace); u.measured {
			if err := u.file.measure(); err != nil {
				return n, err
			}
		}
		u.markSize, u.markPlace = u.size, place
	}
	return n, err
}

// measure unpacks the file without keeping any of it, to find whether it is within the limit.
func (f File) measure() error {
	u, err := f.newUnpacker(io.Discard)
	if err == nil {
		u.measured = true
		_, err = io.Copy(io.Discard, u)
	}
	return err
}
