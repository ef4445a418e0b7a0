package predictions

import (
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/result"
)

const (
	mostCovariates = 24
	mostCurves     = 6
	curvePoints    = 80
)

func (p *predictor) effects() (charts []result.Chart) {
	covariates := p.fit.Frame().Covariates()
	for _, covariate := range covariates[:min(len(covariates), mostCovariates)] {
		if values := p.values(covariate); values != nil {
			charts = append(charts, p.effect(values, p.moderator(covariate)))
		}
	}
	return charts
}

// levels has each value of a column once.
func levels(column *table.Column) *table.Column {
	factor := column.Factor()
	first := slices.Repeat([]int32{-1}, len(factor.Levels))
	for row, code := range factor.Codes {
		if code != table.Missing && first[code] < 0 {
			first[code] = int32(row)
		}
	}
	return column.Take(slices.DeleteFunc(first, func(row int32) bool { return row < 0 }))
}

// values are those along which a covariate is drawn: a range, or else its own, where the model has
// nothing between them. They are nil where those are too many.
func (p *predictor) values(covariate *table.Column) *table.Column {
	if covariate.Kind == table.Number || covariate.Kind == table.Date {
		if spaced := grid.Range(covariate, curvePoints); grid.Along(p.fit.Frame(), p.typical, spaced) != nil {
			return spaced
		}
	}
	if own := levels(covariate); own.Len() <= plot.MostLevels {
		return own
	}
	return nil
}

// moderator gives the levels of the first factor that a covariate interacts with, or nil.
func (p *predictor) moderator(covariate *table.Column) *table.Column {
	rows := p.fit.Frame()
	for _, term := range rows.Terms {
		for _, other := range rows.Covariates() {
			interacts := other.Name != covariate.Name && slices.Contains(term.Inputs, covariate.Name) &&
				slices.Contains(term.Inputs, other.Name)
			if interacts && (other.Kind == table.Logical || other.Kind == table.Text && len(other.Levels) <= mostCurves) {
				return levels(other)
			}
		}
	}
	return nil
}

func (p *predictor) effect(values, moderator *table.Column) result.Chart {
	continuous := values.Len() == curvePoints
	shown := values
	if !continuous {
		shown = values.Factor().DropUnused()
	}
	axis, x := plot.Axis(shown)
	chart := result.Chart{
		Name: "effect:" + values.Name, Title: "Effect of " + values.Name, X: axis, Y: result.Axis{Title: p.quantity},
		Reading: "What the model predicts as this covariate alone changes, with its interval.",
	}
	draw := func(name string, group int, held *table.Table) {
		rows := grid.Along(p.fit.Frame(), held, values)
		if rows == nil {
			return
		}
		at := p.predict(rows)
		series := []result.Series{plot.Intervals(name, x, at.estimate, at.low, at.high)}
		if continuous {
			series = []result.Series{plot.Band(name, x, at.low, at.high), plot.Line(name, x, at.estimate)}
		}
		for _, s := range series {
			s.Role, s.Group = result.RoleFit, group
			chart.Series = append(chart.Series, s)
		}
	}
	if moderator == nil {
		draw(p.quantity, 0, p.typical)
		return chart
	}
	for k := range moderator.Len() {
		draw(moderator.Name+" = "+moderator.Format(k), k, p.typical.With(moderator.Take([]int32{int32(k)})))
	}
	return chart
}
