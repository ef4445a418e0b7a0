package added

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Variable is a main term of a formula: a factor, or one or more numeric columns.
type Variable struct {
	frame.Term
	Index   int         // in the frame's Terms
	Numbers [][]float64 // nil for a factor
	Codes   []int32     // of a factor's Levels, by row
	Levels  int
}

// Variables lists the main terms.
func Variables(rows *frame.Frame) (variables []*Variable) {
	slotOf := make([]*design.Slot, rows.X.Cols)
	for k := range rows.X.Slots {
		for _, column := range rows.X.Slots[k].Columns {
			if column != design.None {
				slotOf[column] = &rows.X.Slots[k]
			}
		}
	}
	for index, term := range rows.Terms {
		v := &Variable{Term: term, Index: index}
		for _, column := range term.Columns {
			switch slot := slotOf[column]; {
			case slot == nil:
			case slot.Codes != nil:
				v.Codes, v.Levels = slot.Codes, len(slot.Columns)
			case slot.Values != nil:
				v.Numbers = append(v.Numbers, slot.Values)
			}
		}
		if len(term.Variables) == 1 && (v.Codes != nil) != (v.Numbers != nil) {
			variables = append(variables, v)
		}
	}
	return variables
}

// Column is the variable as one would plot it: the factor, the one number, or the covariate behind a basis.
func (v *Variable) Column(rows *frame.Frame) *table.Column {
	if len(v.Numbers) != 1 {
		if column, err := rows.EvalNamed(source.Plain(v.Label)); err == nil {
			return column[0]
		}
	}
	for _, covariate := range rows.Covariates() {
		if slices.Equal(v.Inputs, []string{covariate.Name}) && (len(v.Numbers) != 1 || v.Label == covariate.Name) {
			return covariate
		}
	}
	if v.Numbers == nil {
		return &table.Column{Name: v.Label, Kind: table.Text, Codes: v.Codes, Levels: make([]string, v.Levels)}
	}
	return &table.Column{Name: v.Label, Values: v.Numbers[0]}
}
