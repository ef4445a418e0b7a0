package predictions

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// stated sets the model up on the typical row with some values replaced.
func stated(rows *frame.Frame, row *table.Table, values keys.Map[source.Text]) (*frame.Frame, error) {
	// the frame was built from it
	inputs, all, _ := frame.Recipe{Formula: rows.Recipe.Formula, Offset: rows.Recipe.Offset}.Columns()
	if all {
		for _, covariate := range rows.Covariates() {
			inputs = append(inputs, covariate.Name)
		}
	}
	var pos source.Pos
	for _, value := range values {
		if pos = value.Name.Pos; !slices.Contains(inputs, value.Name.Value) || row.Column(value.Name.Value) == nil {
			return nil, source.Unknown(value.Name, "covariate", inputs)
		}
		column, err := cell(row.Column(value.Name.Value), value.Value)
		if err != nil {
			return nil, err
		}
		row = row.With(column)
	}
	applied, err := grid.On(rows, row)
	if err != nil || applied.Len != 1 {
		return nil, source.Errorf(pos,
			"the model cannot be applied at these values: a term is undefined there, or a level was not among those fitted")
	}
	return applied, nil
}

// cell reads one value as a column of the same kind.
func cell(like *table.Column, text source.Text) (*table.Column, error) {
	const secondsADay = 86400
	column := &table.Column{Name: like.Name, Kind: like.Kind, Levels: like.Levels}
	value, err := strconv.ParseFloat(text.Value, 64)
	switch like.Kind {
	case table.Text:
		code := slices.Index(like.Levels, text.Value)
		if code < 0 {
			return nil, source.Unknown(text, "level", like.Levels)
		}
		column.Codes = []int32{int32(code)}
		return column, nil
	case table.Logical:
		var yes bool
		if yes, err = strconv.ParseBool(strings.ToLower(text.Value)); yes {
			value = 1
		}
	case table.Date:
		var day time.Time
		day, err = time.Parse(time.DateOnly, text.Value)
		value = float64(day.Unix()) / secondsADay
	}
	if err != nil {
		return nil, source.Errorf(text.Pos, "%s is a %s, and %q is not", like.Name, like.Kind, text.Value)
	}
	column.Values = []float64{value}
	return column, nil
}
