package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"golang.org/x/text/encoding/charmap"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/delimited"
	"github.com/gofreport/gofreport/internal/data/read/excel"
	"github.com/gofreport/gofreport/internal/data/read/parquet"
	"github.com/gofreport/gofreport/internal/data/read/rds"
	"github.com/gofreport/gofreport/internal/data/read/sas"
	"github.com/gofreport/gofreport/internal/data/read/spss"
	"github.com/gofreport/gofreport/internal/data/read/stata"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// format is a kind of source, named as messages name it.
type format string

const (
	textFile      format = "a text file"
	workbook      format = "a workbook"
	parquetFile   format = "a Parquet file"
	rFile         format = "an R file"
	stataFile     format = "a Stata file"
	spssFile      format = "an SPSS file"
	sasFile       format = "a SAS data set"
	transportFile format = "a SAS transport file"
	query         format = "a query"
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
	only("encoding", o.Encoding.Given(), o.Encoding.Pos, textFile, rFile, stataFile, spssFile, sasFile, transportFile)
	only("row_names", o.RowNames.Given(), o.RowNames.Pos, textFile)
	only("skip", o.Skip.Given(), o.Skip.Pos, textFile, workbook)
	only("footer", o.Footer.Given(), o.Footer.Pos, textFile, workbook)
	only("sheet", o.Sheet.Given(), o.Sheet.Pos, workbook, transportFile)
	only("connection", o.Connection.Given(), o.Connection.Pos, query)
	only("timeout", o.Timeout.Given(), o.Timeout.Pos, query)
	return problems.Err()
}

// signatures tell formats by their first bytes, in which each byte stands as the character of its number.
var signatures = []struct {
	start   *regexp.Regexp
	format  format
	refusal string // what to do about a format that is not read
}{
	{regexp.MustCompile(`^PK\x03\x04`), workbook, ""},
	{regexp.MustCompile(`(?s)^PAR1.*[\x00\x15]`), parquetFile, ""}, // a text's first column may be PAR1
	{regexp.MustCompile(`^([XB]\n(\x00{3}[\x02\x03]|[\x02\x03]\x00{3})|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n)`), rFile, ""},
	{regexp.MustCompile(`^(<stata_dta>|[f-s][\x00-\x02]\x01\x00)`), stataFile, ""},
	{regexp.MustCompile(`^\$FL[23]`), spssFile, ""},
	{regexp.MustCompile(`^\x00{12}\xc2\xea\x81\x60`), sasFile, ""},
	{regexp.MustCompile(`^HEADER RECORD\*{7}`), transportFile, ""},

	{regexp.MustCompile(`^RD[XAB][23]\n`), "an R workspace", "load it in R, and save the data frame with saveRDS"},
	{regexp.MustCompile(`^\x00{12}\xc2\xea\x81\x63`), "a SAS catalog", "name the .sas7bdat file"},
	{regexp.MustCompile(`^\*\*COMPRESSED\*\*`), "a SAS CPORT file", "import it in SAS, and name the .sas7bdat file"},
	{regexp.MustCompile(`^\x1c\x00{7}ENCRYPTEDSAV`), "an SPSS file with a password", "save it without one"},
	{regexp.MustCompile(`^\xd0\xcf\x11\xe0`), "an old .xls workbook, or one with a password", saveAsCSV},
	{regexp.MustCompile(`^\x28\xb5\x2f\xfd`), "compressed with zstd", "unpack it first"},
	{regexp.MustCompile(`^ARROW1`), "an Arrow file", saveAsCSV},
	{regexp.MustCompile(`^SQLite format 3`), "an SQLite database", saveAsCSV},
}

const saveAsCSV = "save it as CSV (which may be gzipped), .xlsx or Parquet"

// formatOf goes by a file's first bytes, since exports are often misnamed.
func formatOf(file cells.File) (format, error) {
	content, err := file.Open(io.Discard)
	if err != nil {
		return "", err
	}
	start, err := content.Peek(32)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	head, _ := charmap.ISO8859_1.NewDecoder().Bytes(start) // every byte decodes
	for _, s := range signatures {
		if !s.start.Match(head) {
			continue
		}
		raw := make([]byte, len(start))
		switch _, _ = file.ReadAt(raw, 0); { // where it fails, the bytes differ
		case s.refusal != "":
			return "", fmt.Errorf("it is %s; %s", s.format, s.refusal)
		case s.format != rFile && !bytes.Equal(raw, start):
			return "", fmt.Errorf("it is %s inside a compressed file; unpack it first", s.format)
		}
		return s.format, nil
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
	case rFile:
		return rds.Read(ctx, file, l.Encoding.Value, request)
	case stataFile:
		return stata.Read(ctx, file, l.Encoding.Value, request)
	case spssFile:
		return spss.Read(ctx, file, l.Encoding.Value, request)
	case sasFile:
		return sas.Read(ctx, file, l.Encoding.Value, request)
	case transportFile:
		return sas.ReadTransport(ctx, file, l.Sheet.Value, l.Encoding.Value, request)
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
