package cells

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// date is a cell that looks like a date, before the order of its parts is known.
type date struct {
	parts   [3]int
	order   string  // "" unless the spelling shows it
	short   bool    // the year has two digits
	seconds float64 // since midnight, less the zone's offset
}

const (
	clockPattern = `(?:(?:T|:|,? +)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)? ?` +
		`(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)?)?$`
	secondsADay = 86400
)

var (
	numericDate  = regexp.MustCompile(`(?i)^(\d{4}|\d\d?)(?:[-/]|\. ?)(\d\d?)(?:[-/]|\. ?)(\d{4}|\d\d?)` + clockPattern)
	dayFirstDate = regexp.MustCompile(`(?i)^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?[-/ ]?(\d{4}|\d\d)` +
		clockPattern)
	monthFirstDate = regexp.MustCompile(`(?i)^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4})` + clockPattern)
)

// scanDate recognizes the shape of a date, with or without a time of day.
func scanDate(cell string) (d date, ok bool) {
	if len(cell) < 6 || len(cell) > 48 {
		return d, false
	}
	if d, ok = scanISO(cell); ok {
		return d, true
	}
	match := numericDate.FindStringSubmatch(cell)
	if match != nil {
		switch first, last := len(match[1]), len(match[3]); {
		case first == 4 && last <= 2:
			d.order = "ymd"
		case first <= 2 && last == 4:
		case first <= 2 && last == 2 && (first+len(match[2]) == 4 || strings.Contains(cell, "/")):
			d.short = true
		default: // a section number or a version, such as 1.2.10
			return d, false
		}
	} else if match = dayFirstDate.FindStringSubmatch(cell); match != nil {
		d.order, d.short = "dmy", len(match[3]) == 2
	} else if match = monthFirstDate.FindStringSubmatch(cell); match != nil {
		d.order = "mdy"
	} else {
		return d, false
	}
	for i := range d.parts {
		if d.parts[i], ok = datePart(match[i+1]); !ok {
			return d, false
		}
	}
	d.seconds, ok = clockSeconds(match[4:])
	return d, ok
}

// scanISO is a short cut for the usual spellings, of which a column of times can hold millions.
func scanISO(cell string) (date, bool) {
	var layout string
	switch {
	case cell[4] != '-':
		return date{}, false
	case len(cell) == len(time.DateOnly):
		layout = time.DateOnly
	case len(cell) > 10 && cell[10] == ' ':
		layout = time.DateTime
	default:
		layout = time.RFC3339
	}
	t, err := time.Parse(layout, cell)
	_, offset := t.Zone()
	seconds := float64(3600*t.Hour()+60*t.Minute()+t.Second()-offset) + float64(t.Nanosecond())/1e9
	return date{parts: [3]int{t.Year(), int(t.Month()), t.Day()}, order: "ymd", seconds: seconds}, err == nil
}

func datePart(text string) (int, bool) {
	if number, err := strconv.Atoi(text); err == nil {
		return number, true
	}
	for month := time.January; month <= time.December; month++ {
		if name := month.String(); len(text) <= len(name) && strings.EqualFold(text, name[:len(text)]) {
			return int(month), true
		}
	}
	return 0, false
}

// clockSeconds reads the groups of clockPattern.
func clockSeconds(groups []string) (float64, bool) {
	number := func(i int) float64 {
		value, _ := strconv.ParseFloat(strings.Replace(groups[i], ",", ".", 1), 64) // 0 where absent
		return value
	}
	hour, minute, second := number(0), number(1), number(2)
	if half := strings.ToUpper(groups[3]); half != "" {
		if hour > 12 {
			return 0, false
		}
		if hour == 12 {
			hour = 0
		}
		if half == "PM" {
			hour += 12
		}
	}
	offset := 3600*number(5) + 60*number(6)
	if groups[4] == "-" {
		offset = -offset
	}
	return 3600*hour + 60*minute + second - offset, hour <= 24 && minute < 60 && second < 61
}

// days gives the date as days since 1970, if the calendar has it when read in that order.
func (d date) days(order string) (float64, bool) {
	if d.order != "" {
		order = d.order
	}
	part := func(letter byte) int { return d.parts[strings.IndexByte(order, letter)] }
	year, month, day := part('y'), part('m'), part('d')
	if d.short { // as in POSIX and R
		if year += 1900; year < 1969 {
			year += 100
		}
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return (float64(t.Unix()) + d.seconds) / secondsADay, int(t.Month()) == month && t.Day() == day
}

// Days gives an instant as a Date column holds it.
func Days(t time.Time) float64 {
	return (float64(t.Unix()) + float64(t.Nanosecond())/1e9) / secondsADay
}
