package postgres

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
)

const moneyOID = 790

// typeToRead is a column's own type, or text where the spec takes it as it is printed.
func typeToRead(oid uint32, name string, request *cells.Request) (uint32, error) {
	_, stated := request.Kinds[name]
	switch {
	case oid == moneyOID && !stated:
		return 0, fmt.Errorf("column %s has the type money, whose text depends on the server's locale; "+
			"cast it in the query with ::numeric", cells.Quote(name))
	case request.Verbatim(name) && (oid == pgtype.IntervalOID || isDate(oid)):
		return pgtype.TextOID, nil
	}
	return oid, nil
}

func isDate(oid uint32) bool {
	return oid == pgtype.DateOID || oid == pgtype.TimestampOID || oid == pgtype.TimestamptzOID
}

func add(column *cells.Builder, oid uint32, cell []byte, request *cells.Request) error {
	if cell == nil {
		column.Missing()
		return nil
	}
	outOfRange := false
	switch oid {
	case pgtype.BoolOID:
		column.Logical(string(cell) == "t")
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.NumericOID, pgtype.Float4OID, pgtype.Float8OID:
		whole := oid == pgtype.Int8OID || oid == pgtype.NumericOID
		if value, err := strconv.ParseFloat(string(cell), 64); err != nil ||
			whole && len(cell) > 15 && !strings.Contains(string(cell), ".") {
			column.Digits(cell)
		} else {
			column.Value(table.Number, value)
		}
	case pgtype.IntervalOID:
		days, ok := intervalDays(string(cell))
		if outOfRange = !ok; ok {
			column.Value(table.Number, days)
		} else {
			column.Missing()
		}
	default: // dates and times come in ISO form, which Convert reads
		outOfRange = isDate(oid) && (bytes.IndexByte(cell, '-') != len("2024") || bytes.HasSuffix(cell, []byte("BC")))
		column.Text(cell)
	}
	if outOfRange && !slices.Contains(request.Missing, string(cell)) {
		return fmt.Errorf(`%s in column %s is infinite, or outside the years 1 to 9999; replace it in the query, `+
			`or list it under "missing"`, cells.Quote(string(cell)), cells.Quote(column.Name))
	}
	return nil
}

// intervalDays reads "1 year 2 mons -3 days +04:05:06.5". As in EXTRACT(EPOCH …), a year is 365.25 days and a month 30.
func intervalDays(text string) (days float64, ok bool) {
	unitDays := map[string]float64{"year": 365.25, "mon": 30, "day": 1}
	words := strings.Fields(text)
	for ; len(words) >= 2; words = words[2:] {
		count, err := strconv.ParseFloat(words[0], 64)
		unit, known := unitDays[strings.TrimSuffix(words[1], "s")]
		if err != nil || !known {
			return 0, false
		}
		days += count * unit
	}
	if len(words) == 0 {
		return days, true
	}
	var hours, minutes, seconds float64
	clock, negative := strings.CutPrefix(words[0], "-")
	_, err := fmt.Sscanf(clock, "%f:%f:%f", &hours, &minutes, &seconds)
	if seconds += 3600*hours + 60*minutes; negative {
		seconds = -seconds
	}
	return days + seconds/86400, err == nil
}
