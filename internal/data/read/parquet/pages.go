package parquet

import (
	"bufio"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// pageHeaders reads the headers of a chunk's pages, and only after the library has failed on one.
// A page of version 2 whose values are all null may hold no bytes, which the library tries to unpack.
type pageHeaders struct {
	section *io.SectionReader
	reader  *bufio.Reader
	next    int // the index of the next data page
}

func newPageHeaders(file io.ReaderAt, chunk *format.ColumnMetaData) *pageHeaders {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	return &pageHeaders{section: io.NewSectionReader(file, start, chunk.TotalCompressedSize)}
}

// emptyPage reports whether a data page holds only nulls and no bytes of values. Indexes must rise from call to call.
func (h *pageHeaders) emptyPage(index int) (nulls int64, empty bool) {
	if h.reader == nil {
		h.reader = bufio.NewReader(h.section)
	}
	decoder := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(h.reader))
	for {
		var header format.PageHeader
		if decoder.Decode(&header) != nil {
			return 0, false
		}
		if _, err := h.reader.Discard(int(header.CompressedPageSize)); err != nil {
			return 0, false
		}
		if header.Type == format.DictionaryPage {
			continue
		}
		if h.next++; h.next > index {
			page := header.DataPageHeaderV2.V
			return int64(page.NumNulls), header.DataPageHeaderV2.Valid && page.NumNulls == page.NumValues &&
				page.NumNulls >= 0 && header.CompressedPageSize == page.DefinitionLevelsByteLength+page.RepetitionLevelsByteLength
		}
	}
}
