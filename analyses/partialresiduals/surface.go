package partialresiduals

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/analyses/internal/loess"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

const nodes = 25 // along each side

// side is one of the surface's two covariates.
type side struct {
	values, nodes []float64
	unit          float64
}

// place is a row's cell along the side, and how far into it the row lies.
func (s side) place(row int) (cell int, into float64) {
	at := (s.values[row] - s.nodes[0]) / (s.nodes[nodes-1] - s.nodes[0]) * (nodes - 1)
	cell = min(int(at), nodes-2)
	return cell, at - float64(cell)
}

func (o *options) surfaceAxes(rows *frame.Frame) (sides [2]side, err error) {
	if len(o.Surface) != 2 {
		return sides, source.Errorf(o.Surface[0].Pos, `"surface" takes two covariates, not %d`, len(o.Surface))
	}
	for k, text := range o.Surface {
		column, err := rows.Eval(text)
		if err != nil {
			return sides, err
		}
		unit := stat.StdDev(column.Values, nil)
		if column.Kind != table.Number || !(unit > 0) || math.IsInf(unit, 0) {
			return sides, source.Errorf(text.Pos, "a surface needs a number that varies and that every row has, and %s is none",
				text.Value)
		}
		sides[k] = side{column.Values, grid.Range(column, nodes).Values, unit}
	}
	return sides, nil
}

// others is each row's linear predictor beside the terms that the surface replaces, less its mean.
func (o *options) others(fit model.Distributed) []float64 {
	columns, _ := frame.ExprColumns(o.Surface...) // they were evaluated
	var replaced []int
	for k, term := range fit.Frame().Terms {
		if !slices.ContainsFunc(term.Inputs, func(input string) bool { return !slices.Contains(columns, input) }) {
			replaced = append(replaced, k)
		}
	}
	rest := contribution(fit, replaced...)
	floats.SubTo(rest, fit.LinearPredictor(), rest)
	floats.AddConst(-stat.Mean(rest, nil), rest)
	return rest
}

// surface repeats local scoring (Hastie and Tibshirani 1990): smooth the linearized response, and linearize again.
func (o *options) surface(fit model.Distributed) (result.Chart, error) {
	const rounds = 4
	sides, err := o.surfaceAxes(fit.Frame())
	if err != nil {
		return result.Chart{}, err
	}
	a, b := sides[0], sides[1]
	y, prior := fit.Response()
	rest, eta := o.others(fit), slices.Clone(fit.LinearPredictor())
	z, weights := make([]float64, len(y)), make([]float64, len(y))
	var smooth [][]float64
	for range rounds {
		for row := range z {
			if mu, complement := fit.Link().Mean(eta[row]); fit.Family().Allows(mu, complement) {
				slope := fit.Link().Slope(eta[row])
				z[row], weights[row] = eta[row]-rest[row]+(y[row]-mu)/slope,
					model.Weight(prior, row)*slope*slope/fit.Family().Variance(mu, complement)
			}
		}
		smooth = loess.Surface(a.values, b.values, z, weights, a.nodes, b.nodes, a.unit, b.unit, o.Span)
		for row := range eta {
			i, u := a.place(row)
			j, v := b.place(row)
			eta[row] = rest[row] + (1-v)*((1-u)*smooth[j][i]+u*smooth[j][i+1]) + v*((1-u)*smooth[j+1][i]+u*smooth[j+1][i+1])
		}
	}
	blankFarNodes(smooth, a, b)
	surface := &result.Surface{Title: "Linear predictor", X: plot.Round(a.nodes), Y: plot.Round(b.nodes)}
	for _, line := range smooth {
		surface.Z = append(surface.Z, plot.Round(line))
	}
	return result.Chart{
		Name: "surface", Title: "Smoothed response over " + o.Surface[0].Value + " and " + o.Surface[1].Value,
		Surface: surface,
		X:       result.Axis{Title: o.Surface[0].Value}, Y: result.Axis{Title: o.Surface[1].Value},
		Note: "Parts far from any row are blank.",
		Reading: "The response on the scale of the link. If it changes along one covariate faster at some values of the " +
			"other, the two interact.",
	}, nil
}

func blankFarNodes(smooth [][]float64, a, b side) {
	const reach = 6 // cells
	var occupied [nodes][nodes]bool
	for row := range a.values {
		i, _ := a.place(row)
		j, _ := b.place(row)
		occupied[j][i] = true
	}
	for j := range smooth {
		for i := range smooth[j] {
			near := false
			for _, line := range occupied[max(j-reach, 0):min(j+reach, nodes)] {
				near = near || slices.Contains(line[max(i-reach, 0):min(i+reach, nodes)], true)
			}
			if !near {
				smooth[j][i] = math.NaN()
			}
		}
	}
}
