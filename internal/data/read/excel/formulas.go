package excel

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/data/read/cells"
)

const openAndSave = "open the workbook in a spreadsheet, let it calculate, and save it"

// formulaCount counts the formulas of one column.
type formulaCount struct {
	all      int
	zeros    int // those whose stored value is 0
	firstRow int
}

func (f *formulaCount) add(c cell, row int) {
	if f.all++; f.all == 1 {
		f.firstRow = row
	}
	if c.zero {
		f.zeros++
	}
}

// refuseUncomputed refuses a column whose formulas all store 0, in a workbook that a script wrote.
// Where a spreadsheet saved it, the zeros may be right, so it only warns.
func (r *reader) refuseUncomputed(sheet *cells.Sheet, places []int) error {
	for i, count := range r.formulas {
		name := cells.Quote(sheet.Header[places[i]])
		switch {
		case count.all == 0 || count.zeros < count.all:
		case r.rows.calculateOnOpening || !r.rows.calculated && count.all > 1:
			return r.problem(count.firstRow, places[i],
				fmt.Sprintf("the formulas in column %s were never calculated, and each stores 0; %s", name, openAndSave))
		case count.all > 1:
			sheet.Warnf("zero_formulas", "Every formula in column %s gives 0. If that is wrong, %s.", name, openAndSave)
		}
	}
	return nil
}
