package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gofreport/gofreport/internal/data/read/cells"
)

// bareFooter is a file's metadata without its keys and values. The format allows a key without
// a value, but the library refuses the whole file for one.
type bareFooter struct {
	Version   int32                              `thrift:"1,required"`
	Schema    thrift.Slice[format.SchemaElement] `thrift:"2,required"`
	NumRows   int64                              `thrift:"3,required"`
	RowGroups thrift.Slice[struct {
		Columns thrift.Slice[struct {
			FileOffset int64     `thrift:"2,required"`
			MetaData   bareChunk `thrift:"3,required"`
		}] `thrift:"1,required"`
		TotalByteSize int64 `thrift:"2,required"`
		NumRows       int64 `thrift:"3,required"`
	}] `thrift:"4,required"`
}

type bareChunk struct {
	Type                  format.Type                   `thrift:"1,required"`
	Encoding              thrift.Slice[format.Encoding] `thrift:"2,required"`
	PathInSchema          thrift.Slice[string]          `thrift:"3,required"`
	Codec                 format.CompressionCodec       `thrift:"4,required"`
	NumValues             int64                         `thrift:"5,required"`
	TotalUncompressedSize int64                         `thrift:"6,required"`
	TotalCompressedSize   int64                         `thrift:"7,required"`
	DataPageOffset        int64                         `thrift:"9,required"`
	DictionaryPageOffset  int64                         `thrift:"11,optional"`
}

// withBareFooter returns the file as if a bare footer had been appended to it.
func withBareFooter(file cells.File) (cells.File, error) {
	var end [8]byte // the footer's length, and PAR1
	_, err := file.ReadAt(end[:], max(file.Size-8, 0))
	length := int64(binary.LittleEndian.Uint32(end[:]))
	if err != nil || string(end[4:]) != "PAR1" || length > file.Size-8 {
		return file, errors.New("there is no footer")
	}
	encoded := make([]byte, length)
	if _, err = file.ReadAt(encoded, file.Size-8-length); err != nil {
		return file, err
	}
	var footer bareFooter
	if err = thrift.Unmarshal(new(thrift.CompactProtocol), encoded, &footer); err != nil {
		return file, err
	}
	encoded, err = thrift.Marshal(new(thrift.CompactProtocol), &footer)
	encoded = append(binary.LittleEndian.AppendUint32(encoded, uint32(len(encoded))), "PAR1"...)
	return cells.File{ReaderAt: appended{file, bytes.NewReader(encoded)}, Size: file.Size + int64(len(encoded))}, err
}

// appended is a file with more bytes after it. The library never reads across the join.
type appended struct {
	file cells.File
	tail io.ReaderAt
}

func (a appended) ReadAt(into []byte, offset int64) (int, error) {
	if offset >= a.file.Size {
		return a.tail.ReadAt(into, offset-a.file.Size)
	}
	return a.file.ReadAt(into, offset)
}
