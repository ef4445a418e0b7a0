package influence

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// curveChart draws the fitted mean with and without a row, along the covariate in which that row is
// most unusual. There is none where no covariate is a number, or where a term is undefined between rows.
func (u *units) curveChart(d *deletion) []result.Chart {
	mean, ok := u.fit.(model.Mean)
	if !ok || u.Of != nil || u.rows.Part(string(model.ZeroPart)) != nil { // the mean needs the zero part too
		return nil
	}
	covariate := mostUnusual(u.rows.Covariates(), d.unit)
	if covariate == nil {
		return nil
	}
	const points = 80
	x := grid.Range(covariate, points)
	rows := grid.Along(u.rows, grid.Row(u.rows, d.unit), x)
	if rows == nil {
		return nil
	}
	without := make([]float64, len(u.estimates.Values))
	for j := range without {
		without[j], _ = d.without(u.estimates, j)
	}
	curve := func(name string, group int, coefficients []float64) result.Series {
		y := grid.Predictor(rows, u.estimates, coefficients)
		for i := range y {
			y[i] = mean.MeanAt(y[i])
		}
		series := plot.Line(name, x.Values, y)
		series.Role, series.Group = result.RoleFit, group
		return series
	}
	id := u.name(d.unit)
	y, _ := mean.Response()
	data, note := plot.Scatter("Rows", covariate.Values, y, u.name)
	row, _ := plot.Scatter("Row "+id, covariate.Values[d.unit:d.unit+1], y[d.unit:d.unit+1], func(int) string {
		return id
	})
	row.Role, row.Labelled = result.RoleHighlight, []int{0}
	return []result.Chart{{
		Name: "curves", Title: "The fit with and without row " + id, Note: note,
		X: result.Axis{Title: covariate.Name}, Y: result.Axis{Title: u.rows.ResponseName.Value},
		Reading: fmt.Sprintf("The gap between the curves is the pull of the most influential row. Any other covariate is "+
			"held at its value in row %s.", id),
		Series: []result.Series{
			data, row,
			curve("With", 0, u.estimates.Values), curve("Without", 1, without),
		},
	}}
}

// mostUnusual finds the number covariate in which a row lies the most standard deviations from the mean.
func mostUnusual(covariates []*table.Column, row int) (unusual *table.Column) {
	const enough = 5000 // rows, evenly spaced, to judge by
	farthest := -1.0
	for _, covariate := range covariates {
		if covariate.Kind != table.Number {
			continue
		}
		var values []float64
		for i := 0; i < len(covariate.Values); i += len(covariate.Values)/enough + 1 {
			values = append(values, covariate.Values[i])
		}
		centre, sd := stat.MeanStdDev(values, nil)
		if distance := math.Abs(covariate.Values[row]-centre) / sd; distance > farthest && sd > 0 {
			unusual, farthest = covariate, distance
		}
	}
	return unusual
}
