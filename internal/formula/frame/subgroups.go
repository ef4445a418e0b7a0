package frame

import (
	"errors"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// EvalGroups gives an expression as a factor with no unused level, and refuses one with too many. The rows that have
// no value make a last level, so that none is lost.
func (f *Frame) EvalGroups(text source.Text, most int) (*table.Column, error) {
	column, err := f.Eval(text)
	if err != nil {
		return nil, err
	}
	groups := *column.Factor().DropUnused()
	if len(groups.Levels) > most {
		return nil, source.Errorf(text.Pos, "%s has %d values, and there can be up to %d groups; join them with cut()",
			text.Value, len(groups.Levels), most)
	}
	if slices.Contains(groups.Codes, table.Missing) {
		groups.Codes, groups.Levels = slices.Clone(groups.Codes), append(slices.Clone(groups.Levels), "(missing)")
		for row, code := range groups.Codes {
			if code == table.Missing {
				groups.Codes[row] = int32(len(groups.Levels) - 1)
			}
		}
	}
	return &groups, nil
}

// LevelsOf gives the levels by which a factor of the formula is coded, or nil.
func (f *Frame) LevelsOf(label string) []string {
	for _, encoding := range f.Encoding {
		if encoding.Expression == label {
			return encoding.Levels
		}
	}
	return nil
}

// SharedRows pairs the rows of two frames that come from the same row of the source.
func SharedRows(a, b *Frame) (inA, inB []int32, err error) {
	for i, j := 0, 0; i < a.Len && j < b.Len; {
		switch first, second := a.Number(i), b.Number(j); {
		case first < second:
			i++
		case first > second:
			j++
		default:
			inA, inB, i, j = append(inA, int32(i)), append(inB, int32(j)), i+1, j+1
		}
	}
	if len(inA) == 0 {
		return nil, nil, errors.New("they have no row in common")
	}
	return inA, inB, nil
}
