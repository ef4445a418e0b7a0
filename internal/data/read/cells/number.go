package cells

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Clean takes the spaces off a cell, and what else a spreadsheet puts round its value. It
// composes accents, which macOS may write apart from their letters.
func Clean(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.Index(cell[2:], `"`) == len(cell)-3 {
		return cell[2 : len(cell)-1] // how exports keep Excel from dropping leading zeros
	}
	return norm.NFC.String(strings.ReplaceAll(cell, "\r\n", "\n"))
}

// missing reports whether a clean cell is missing in a column of any kind.
func (f *Format) missing(cell string) bool {
	return cell == "" || cell == "NA" && !f.NAIsText || slices.Contains(f.Missing, cell)
}

// NoValue reports whether a clean cell is missing in a column that is not text.
func (f *Format) NoValue(cell string) bool {
	if f.missing(cell) {
		return true
	}
	return len(cell) <= 4 && slices.ContainsFunc(noValues, func(word string) bool { return strings.EqualFold(word, cell) })
}

var noValues = []string{"NA", "N/A", "NaN", "NULL", "#N/A", ".", "<NA>", "NaT", `\N`}

// spelled is a number as a cell writes it.
type spelled struct {
	value     float64
	thousands string // the mark between its groups, if it has any
}

// parseNumber reads a clean cell with the given decimal mark. Groups of thousands must be well formed.
func (f *Format) parseNumber(cell string, mark byte) (number spelled, ok bool) {
	var scratch [40]byte
	plain := scratch[:0]
	switch sign, size := utf8.DecodeRuneInString(cell); sign {
	case '-', '−':
		plain, cell = append(plain, '-'), cell[size:]
	case '+':
		cell = cell[size:]
	}
	if cell == "" || cell[0]-'0' > 9 && cell[0] != mark {
		infinite := strings.EqualFold(cell, "inf") || strings.EqualFold(cell, "infinity")
		return spelled{value: math.Inf(-len(plain))}, infinite
	}
	whole := digitsAt(cell)
	grouped := whole >= 1 && whole <= 3 && cell[0] != '0'
	plain, cell = append(plain, cell[:whole]...), cell[whole:]
	for last := 3; grouped; {
		name, size := f.thousandsAt(cell, mark)
		group := digitsAt(cell[size:])
		if name == "" && last == 3 {
			break
		}
		// India writes 12,34,567.
		if name == "" || group != 3 && (group != 2 || name != ",") || number.thousands != "" && name != number.thousands {
			return spelled{}, false
		}
		number.thousands, last = name, group
		plain, cell = append(plain, cell[size:size+group]...), cell[size+group:]
	}
	if cell != "" && cell[0] == mark {
		end := 1 + digitsAt(cell[1:])
		plain, cell = append(append(plain, '.'), cell[1:end]...), cell[end:]
	}
	if cell != "" && (cell[0]|0x20 != 'e' || strings.Contains(cell, "_")) {
		return spelled{}, false
	}
	value, err := strconv.ParseFloat(string(append(plain, cell...)), 64)
	number.value = value
	return number, err == nil || errors.Is(err, strconv.ErrRange)
}

// thousandsAt names the mark of thousands with which text starts, if it is one that may be used.
func (f *Format) thousandsAt(text string, mark byte) (name string, size int) {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case r == rune(mark):
		return "", 0
	case r == ',' || r == '.':
		name = string(r)
	case r == '\'' || r == '’':
		name = "'"
	case r == ' ' || r == '\u00a0' || r == '\u202f' || r == '\u2009':
		name = "space"
	default:
		return "", 0
	}
	if f.Thousands != "" && f.Thousands != name {
		return "", 0
	}
	return name, size
}

func digitsAt(text string) int {
	count := 0
	for count < len(text) && text[count]-'0' <= 9 {
		count++
	}
	return count
}

// parseAmount also reads a number with a currency sign, a percent sign or an accountant's brackets.
func (f *Format) parseAmount(cell string, mark byte) (spelled, bool) {
	sign := ""
	if inner, ok := strings.CutPrefix(cell, "("); ok && strings.HasSuffix(inner, ")") {
		sign, cell = "-", inner[:len(inner)-1]
	} else if rest, ok := strings.CutPrefix(cell, "-"); ok {
		sign, cell = "-", rest
	}
	cell, percent := strings.CutSuffix(cell, "%")
	cell = sign + strings.TrimFunc(cell, func(r rune) bool { return unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) })
	if percent {
		cell += "e-2" // rounds once, where a division would round twice
	}
	return f.parseNumber(cell, mark)
}

// Marks gathers what cells show about the decimal mark.
type Marks struct {
	Point, Comma int // cells that are numbers with that mark alone
}

// Observe takes in one column's clean cells, unless most of them are words.
func (m *Marks) Observe(column []string, format *Format) {
	var own Marks
	filled, numbers := 0, 0
	for _, cell := range column {
		if format.NoValue(cell) {
			continue
		}
		_, point := format.parseAmount(cell, '.')
		_, comma := format.parseAmount(cell, ',')
		filled++
		switch {
		case point && comma:
		case point:
			own.Point++
		case comma:
			own.Comma++
		default:
			continue
		}
		numbers++
	}
	if 2*numbers > filled {
		m.Point, m.Comma = m.Point+own.Point, m.Comma+own.Comma
	}
}

// Decimal is the mark that most cells show, or 0 where none shows either.
func (m Marks) Decimal() byte {
	switch {
	case m.Comma > m.Point:
		return ','
	case m.Point > 0:
		return '.'
	}
	return 0
}
