package formula

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/data/table"
)

const secondsADay = 86400

var (
	isoLayouts = []string{"2006-1-2", "2006/1/2", time.DateTime, "2006-01-02T15:04:05", "2006-01-02 15:04", time.RFC3339}
	// readFields and writtenFields turn strftime's fields into Go's.
	readFields    = strings.NewReplacer("%Y", "2006", "%y", "06", "%m", "1", "%d", "2", "%b", "Jan", "%B", "January")
	writtenFields = map[byte]string{
		'Y': "2006", 'y': "06", 'm': "01", 'd': "02", 'b': "Jan", 'B': "January", 'a': "Mon", 'A': "Monday", 'H': "15",
	}
)

// asDate reads text as dates, in ISO order unless a format is given.
func asDate(v value, format string) value {
	layouts, form := isoLayouts, "YYYY-MM-DD"
	if format != "" {
		layouts, form = []string{readFields.Replace(format)}, format
	}
	counts := v.LevelCounts()
	return byLevel(v, table.Date, func(code int, level string) float64 {
		for _, layout := range layouts {
			if moment, err := time.Parse(layout, strings.TrimSpace(level)); err == nil {
				return float64(moment.Unix()) / secondsADay
			}
		}
		if counts[code] > 0 {
			v.node.fail("%q is not a date of the form %s", level, form)
		}
		return math.NaN()
	})
}

func callAsDate(c call) value {
	x, format := c.x(), c.text("format", "")
	switch origin, shifted := c.named["origin"]; {
	case x.Kind == table.Text || format != "" && x.Kind == table.Number:
		x = asDate(x.asText(), format)
	case shifted && x.Kind == table.Number:
		x = zipped(x, asDate(origin.asText(), ""), table.Date, arithmetic["+"])
	case x.byRow:
		refuseSerials(x)
	}
	return mapped(x, table.Date, math.Floor)
}

// refuseSerials refuses numbers that are taken as days since 1970, but look like Excel's days since 1900:
// from 1990 on in Excel, they would all be dates after 2059.
func refuseSerials(v value) {
	const excel1990 = 32874
	hint := v.SerialHint()
	if hint != "" && !slices.ContainsFunc(v.Values, func(x float64) bool { return x < excel1990 }) {
		v.node.fail("%s is a number, and as days since 1970 it lies after 2059%s", v.node, hint)
	}
}

// formatDate is format(date, "%Y-%m").
func formatDate(c call) value {
	x, format := c.x(), c.text("format", "%Y-%m-%d")
	if x.Kind != table.Date {
		x.node.fail("format() takes a date, and %s is not one%s", x.node, x.SerialHint())
	}
	factor := x.Factor()
	names := make([]string, len(factor.Levels))
	for i, code := range factor.Codes {
		if code != table.Missing && names[code] == "" {
			names[code] = c.writeDate(time.Unix(int64(math.Round(x.Values[i]*secondsADay)), 0).UTC(), format)
		}
	}
	text := x.with(renamed(factor, names, sortedLevels(names)))
	text.character = true
	return text
}

func (c call) writeDate(moment time.Time, format string) string {
	var b strings.Builder
	for {
		before, after, found := strings.Cut(format, "%")
		if b.WriteString(before); !found {
			return b.String()
		}
		if after == "" || writtenFields[after[0]] == "" {
			c.node.fail("a date's format may use %s", "%Y, %y, %m, %d, %b, %B, %a, %A and %H")
		}
		b.WriteString(moment.Format(writtenFields[after[0]]))
		format = after[1:]
	}
}

// dateArithmetic shifts a date by days, or counts the days between two.
func dateArithmetic(n *node, a, b value) value {
	if a.Kind == table.Text && !a.byRow {
		a = asDate(a, "")
	}
	if b.Kind == table.Text && !b.byRow {
		b = asDate(b, "")
	}
	kind := table.Date
	switch {
	case n.text == "-" && a.Kind == b.Kind:
		kind = table.Number
	case n.text == "-" && a.Kind == table.Date, n.text == "+" && a.Kind != b.Kind:
	default:
		n.fail("%s is not defined for dates; as.numeric() gives a date as days since 1970%s", n.text, a.SerialHint())
	}
	if n.text == "-" && b.byRow {
		refuseSerials(b)
	}
	return zipped(a, b, kind, arithmetic[n.text])
}
