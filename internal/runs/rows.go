package runs

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/content/escape"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// cellsAtOnce bounds the text that is held before it is written.
const cellsAtOnce = 1 << 20

// writeRows writes per-row figures as CSV. A figure that does not exist is an empty cell.
func writeRows(w io.Writer, rows engine.Rows) error {
	var header []byte
	if slices.ContainsFunc(rows.Names, beyondASCII) || slices.ContainsFunc(rows.IDs, beyondASCII) {
		header = []byte("\ufeff") // or Excel takes the file for the system's code page
	}
	header = append(header, "row"...)
	for _, name := range rows.Names {
		header = appendCell(append(header, ','), name)
	}
	if _, err := w.Write(append(header, '\n')); err != nil {
		return err
	}
	step := max(cellsAtOnce/(1+len(rows.Names)), 1)
	for first := 0; first < len(rows.IDs); first += step {
		parts := parallel.Gather(min(step, len(rows.IDs)-first), func(lo, hi int) []byte {
			return formatRows(rows, first+lo, first+hi)
		})
		for _, part := range parts {
			if _, err := w.Write(part); err != nil {
				return err
			}
		}
	}
	return nil
}

func formatRows(rows engine.Rows, lo, hi int) []byte {
	const usualCell = 22
	text := make([]byte, 0, (hi-lo)*(1+len(rows.Values))*usualCell)
	for row := lo; row < hi; row++ {
		text = appendCell(text, rows.IDs[row])
		for _, values := range rows.Values {
			if text = append(text, ','); !math.IsNaN(values[row]) && !math.IsInf(values[row], 0) {
				text = strconv.AppendFloat(text, values[row], 'g', -1, 64)
			}
		}
		text = append(text, '\n')
	}
	return text
}

func beyondASCII(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

func appendCell(text []byte, cell string) []byte {
	cell = escape.Text(escapeFormulas(cell))
	if strings.ContainsAny(cell, ",;\"\t\r\n") {
		cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return append(text, cell...)
}

// formulaStarts make a spreadsheet compute a cell. East Asian versions accept the wide forms too.
const formulaStarts = "=+-@＝＋－＠"

// escapeFormulas puts an apostrophe before anything that a spreadsheet would run as a formula. It looks at the
// start of the text, and after each character that may be the spreadsheet's delimiter. Signed numbers stay.
func escapeFormulas(text string) string {
	if !strings.ContainsAny(text, formulaStarts) || isSignedNumber(text) {
		return text
	}
	var safe strings.Builder
	atStart := true
	for _, r := range text {
		if atStart && strings.ContainsRune(formulaStarts, r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		atStart = strings.ContainsRune(";\t\r\n", r) || atStart && (r == '"' || unicode.IsSpace(r) || !unicode.IsPrint(r))
	}
	return safe.String()
}

func isSignedNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Trim(text, "+-.0123456789eE") == ""
}
