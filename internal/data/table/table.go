// Package table holds data as typed columns.
package table

import (
	"slices"
	"strconv"
)

// Table is a set of columns of one length. Tables and columns do not change once made, and so
// share their storage freely.
type Table struct {
	Len     int
	Columns []*Column
	// Header names every column of the source, read or not, for suggestions.
	Header []string
	// Listed names the factors whose levels the spec lists, so that their order is known to be meant.
	Listed []string
	// Numbers gives each row's number in the source, from 1; nil means 1, 2, 3, …
	Numbers []int32
	// IDs names the rows; nil means by their numbers.
	IDs *Column
	// Params are the spec's parameters, which expressions read as ${name}.
	Params map[string]string
	// Simulated, in a study, stands in for the columns of any model's response.
	Simulated []*Column
}

// Column finds a column by name, or returns nil.
func (t *Table) Column(name string) *Column {
	for _, column := range t.Columns {
		if column.Name == name {
			return column
		}
	}
	return nil
}

// With returns the table with a column added, or put in place of the one of that name.
func (t *Table) With(column *Column) *Table {
	with := *t
	with.Columns = slices.Clone(t.Columns)
	if at := slices.Index(t.Columns, t.Column(column.Name)); at >= 0 {
		with.Columns[at] = column
	} else {
		with.Columns = append(with.Columns, column)
	}
	return &with
}

// Number is a row's number in the source, from 1.
func (t *Table) Number(row int) int {
	if t.Numbers == nil {
		return row + 1
	}
	return int(t.Numbers[row])
}

// ID is a row's name.
func (t *Table) ID(row int) string {
	if t.IDs == nil {
		return strconv.Itoa(t.Number(row))
	}
	return t.IDs.Format(row)
}

// Take returns the given rows, in that order. They keep their numbers and names.
func (t *Table) Take(rows []int32) *Table {
	taken := *t
	taken.Len = len(rows)
	taken.Columns = make([]*Column, len(t.Columns))
	for i, column := range t.Columns {
		taken.Columns[i] = column.Take(rows)
	}
	taken.Numbers = make([]int32, len(rows))
	for i, row := range rows {
		taken.Numbers[i] = int32(t.Number(int(row)))
	}
	taken.Simulated = nil
	for _, column := range t.Simulated {
		taken.Simulated = append(taken.Simulated, column.Take(rows))
	}
	if t.IDs != nil {
		taken.IDs = t.IDs.Take(rows)
	}
	return &taken
}
