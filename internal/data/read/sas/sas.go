// Package sas reads SAS data sets (.sas7bdat) and transport files (.xpt, versions 5 and 8).
package sas

import (
	"regexp"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/records"
)

// The display formats of dates and of datetimes, with any width. Times of day stay numbers of seconds.
var (
	dateFormat = regexp.MustCompile(`^(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(B|E|IS)8601DA|` +
		`WEEKDAT[EX]|WORDDAT[EX]|MONYY|YYMON|JULIAN|YEAR|MONNAME|DOWNAME|NLDATE[A-Z]*|EURDF(DD|DE|MY|WDX|WKX)|` +
		`MINGUO|NENGO)[\d.]*$`)
	datetimeFormat = regexp.MustCompile(`^(DATETIME|DATEAMPM|MDYAMPM|(B|E|IS)8601(D[NTXZ]|LX)|` +
		`DT(DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM[A-Z]*|EURDFDT)[\d.]*$`)
)

// calendarOf finds dates by their display format, since SAS has no type for them.
func calendarOf(format string) records.Calendar {
	switch format = strings.ToUpper(strings.TrimSpace(format)); {
	case dateFormat.MatchString(format):
		return records.Since1960(1)
	case datetimeFormat.MatchString(format):
		return records.Since1960(86400)
	}
	return records.Calendar{}
}
