package added

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// Grouping divides the rows along a column: by level, or into quantile bins of a number.
type Grouping struct {
	Axis  result.Axis
	X     []float64 // by row; nil for levels
	Of    []int32   // by row; Count for a row that is in no group
	Count int
	Edges []float64 // the largest X of each bin
}

// Group makes at most so many groups. Of more levels than that, it keeps the heaviest.
func (t *Tester) Group(column *table.Column, most int) Grouping {
	if column.Kind == table.Number || column.Kind == table.Date {
		axis, x := plot.Axis(column)
		bins := cusum.Bin(x, most)
		return Grouping{Axis: axis, X: x, Of: bins.Of, Count: len(bins.Edges), Edges: bins.Edges}
	}
	factor := column.Factor()
	kept := heaviestFirst(t.WeightsBy(factor.Codes, len(factor.Levels)))
	kept = kept[:min(len(kept), most)]
	slices.Sort(kept)
	g := Grouping{Axis: result.Axis{Title: column.Name}, Of: make([]int32, len(factor.Codes)), Count: len(kept)}
	groups := slices.Repeat([]int32{int32(g.Count)}, len(factor.Levels)+1)
	for group, level := range kept {
		groups[level+1], g.Axis.Categories = int32(group), append(g.Axis.Categories, factor.Levels[level])
	}
	for row, code := range factor.Codes {
		g.Of[row] = groups[code+1]
	}
	return g
}

// Cell holds the weighted means of a group of rows.
type Cell struct {
	Weight float64
	X      float64 // the mean, or the level's place on the axis
	// Assumed is what the model's terms give the linear predictor, and Residual is the working residual.
	Assumed, Residual float64
	Margin            float64 // half the width of the residual's 95% interval
}

// Partial gives the partial residuals of some terms, averaged along one grouping within each group of another.
// A zero within is one group. Cells without weight are left out.
func (t *Tester) Partial(test *Test, terms []int, along, within Grouping) [][]Cell {
	assumed, scores := t.contribution(terms), t.Scores
	if t.Design == nil { // random effects or a baseline hazard absorb part of the fault, so put it back
		step := t.step(test)
		scores = slices.Clone(scores)
		kernel.AddMul(scores, t.Weights, step.Change)
		kernel.Axpy(-1, step.Information, scores)
	}
	width := along.Count + 1
	sums := make([]Cell, width*(max(within.Count, 1)+1))
	for row, at := range along.Of {
		if within.Of != nil {
			at += within.Of[row] * int32(width)
		}
		c, w := &sums[at], t.Weights[row]
		c.Weight, c.Residual = c.Weight+w, c.Residual+scores[row]
		if along.X != nil {
			c.X += w * along.X[row]
		}
		if assumed != nil {
			c.Assumed += w * assumed[row]
		}
	}
	centre := 0.0
	for _, c := range sums {
		centre += c.Assumed / t.total
	}
	const negligible = 1e-3 // of a cell's fair share of the weight, below which its interval would dwarf the chart
	cells := make([][]Cell, max(within.Count, 1))
	for group := range cells {
		for k, c := range sums[group*width:][:along.Count] {
			if !(c.Weight > negligible*t.total/float64(len(sums))) {
				continue
			}
			mean := Cell{
				Weight: c.Weight, X: c.X / c.Weight, Assumed: c.Assumed/c.Weight - centre, Residual: c.Residual / c.Weight,
				Margin: dist.NormalQuantile(0.975) * math.Sqrt(t.noise(test)/c.Weight),
			}
			if along.X == nil {
				mean.X = float64(k)
			}
			cells[group] = append(cells[group], mean)
		}
	}
	return cells
}

// noise is the dispersion of the rows about the model with a test's columns.
func (t *Tester) noise(test *Test) float64 {
	if t.units.robust {
		return t.dispersion.value
	}
	return test.dispersion.value
}

// contribution is some terms' part of the linear predictor. It is nil where their effects are not known: in another
// system's predictions, and where they change with time.
func (t *Tester) contribution(terms []int) []float64 {
	e := t.Fit.Estimates()
	if len(terms) == 0 || t.Rows.Predicted != nil || !grid.Applies(e) {
		return nil
	}
	var columns []int
	var values []float64
	for _, j := range model.CoefficientsOf(t.Fit, terms...) {
		if !e.IsInfinite(j) {
			columns, values = append(columns, e.Columns[j]), append(values, e.Values[j])
		}
	}
	return t.Rows.X.Select(columns).Mul(values)
}

// Smooth fits the cells' residuals by weighted least squares on a constant and some columns, which are by cell.
func Smooth(cells []Cell, columns ...[]float64) []float64 {
	weights, weighted := make([]float64, len(cells)), make([]float64, len(cells))
	for k, c := range cells {
		weights[k], weighted[k] = c.Weight, c.Weight*c.Residual
	}
	X := design.Condition(design.Dense(len(cells), append([][]float64{nil}, columns...)...), weights).X
	return X.Mul(cholesky.Factorize(X.Gram(weights), nil, 1e-12).Solve(X.TMul(weighted)))
}

// Places lists the cells' X.
func Places(cells []Cell) []float64 {
	x := make([]float64, len(cells))
	for k, c := range cells {
		x[k] = c.X
	}
	return x
}

// Curves holds, by cell, what the model assumes and what the data suggest.
type Curves struct{ X, Assumed, Fitted []float64 }

// NewCurves adds a smooth of the residuals to what the model assumes.
func NewCurves(cells []Cell, smooth []float64) Curves {
	c := Curves{X: Places(cells)}
	for k, cell := range cells {
		c.Assumed, c.Fitted = append(c.Assumed, cell.Assumed), append(c.Fitted, cell.Assumed+smooth[k])
	}
	return c
}

// Means draws the cells' partial residuals with their intervals.
func Means(name string, cells []Cell) result.Series {
	var y, low, high []float64
	for _, c := range cells {
		mean := c.Assumed + c.Residual
		y, low, high = append(y, mean), append(low, mean-c.Margin), append(high, mean+c.Margin)
	}
	return plot.Intervals(name, Places(cells), y, low, high)
}
