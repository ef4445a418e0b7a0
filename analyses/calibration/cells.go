package calibration

import (
	"math"

	"github.com/gofreport/gofreport/internal/model/family"
)

// certain is the distance from 0 or 1 within which a prediction rules an outcome out.
const certain = 0x1p-52

// impossible lists the rows in which something happened that the model ruled out.
func (c *comparison) impossible() (rows []int) {
	if !c.family.AllowsZero() {
		return nil
	}
	for row, w := range c.weight {
		actual, mu := c.Actual[row], c.Expected[row]/w
		if mu <= 2*certain && actual > 0 || c.family.Support == family.Proportions && mu >= 1-2*certain && actual < w {
			rows = append(rows, row)
		}
	}
	return rows
}

// rarer gives a row's actual and expected counts; for proportions, those of the outcome that is expected less.
func (c *comparison) rarer(row int) (actual, expected float64) {
	actual, expected = c.Actual[row], c.Expected[row]
	if w := c.weight[row]; c.family.Support == family.Proportions && expected > w/2 {
		return w - actual, w - expected
	}
	return actual, expected
}

// worstCell tests each row of a table of counts on its own, with Bonferroni's allowance: in a group, one wrong
// cell is diluted by the others. A row is a cell where it has or expects at least 20 events.
func (c *comparison) worstCell(all total) (worst total, p float64, tested bool) {
	const fewestEvents = 20
	if c.binary || c.cluster != nil || c.family.Support != family.Counts && c.family.Support != family.Proportions {
		return worst, 0, false
	}
	var cells, others []int
	for row := range c.weight {
		if actual, expected := c.rarer(row); expected >= 1 {
			if others = append(others, row); max(actual, expected) >= fewestEvents {
				cells = append(cells, row)
			}
		}
	}
	if len(cells) == 0 || len(c.weight) == 1 {
		return worst, 0, false
	}
	scatter, at := c.scatterOf(others, all), -1
	for _, row := range cells {
		if t := c.cell(row, scatter, 0); at < 0 || math.Abs(t.z) > math.Abs(worst.z) {
			worst, at = t, row
		}
	}
	if c.estimation != nil {
		only := make([]int32, len(c.weight))
		only[at] = 1
		worst = c.cell(at, scatter, c.estimation(only, 2, nil)[1])
	}
	worst.name = c.rows.ID(at)
	return worst, min(float64(len(others))*worst.p, 1), !math.IsNaN(worst.p)
}

// cellScatter is how much the variance of cells exceeds the model's: by a constant ratio, or by the factor
// 1 + quadratic·expected.
type cellScatter struct {
	dispersion
	quadratic float64
}

// scatterOf estimates the scatter of some rows about the overall ratio, without the row that strays most.
func (c *comparison) scatterOf(rows []int, all total) cellScatter {
	const smallCount = 10 // the expected count at which a row has a quarter of a large row's weight in the quadratic term
	var sum, quadratic, weights float64
	var worst struct{ squared, quadratic, weight float64 }
	for _, row := range rows {
		u := c.recentred(row, &all)
		_, expected := c.rarer(row)
		root := expected / (expected + smallCount)
		squared, weight := finiteOrZero(u.residual*u.residual/u.variance), root*root
		term := weight * (squared - 1) / expected
		if sum, quadratic, weights = sum+squared, quadratic+term, weights+weight; squared > worst.squared {
			worst.squared, worst.quadratic, worst.weight = squared, term, weight
		}
	}
	df := float64(len(rows) - 2)
	d := dispersion{(sum - worst.squared) / df, df}
	if d.exceedsModel() || df >= 1 && (c.ownDispersion || c.family.FreeDispersion() && d.ratio > 1) {
		return cellScatter{d, max((quadratic-worst.quadratic)/(weights-worst.weight), 0)}
	}
	return cellScatter{dispersion{1, c.dispersionDF}, 0}
}

// cell tests one row. Scatter beyond the model's is taken as an error in the row's mean, which gives its count
// the long tail of a negative binomial.
func (c *comparison) cell(row int, s cellScatter, estimation float64) total {
	t := total{
		rows: 1, weight: c.weight[row], exposure: c.Exposure[row], actual: c.Actual[row], expected: c.Expected[row],
		modelled: c.variance[row], dispersion: min(s.ratio, 1), df: s.df,
	}
	_, expected := c.rarer(row)
	t.estimation = estimation + t.modelled*max(s.ratio-1, s.quadratic*expected)
	t.conclude(c.family, t.rootDeviance(c.family))
	return t
}
