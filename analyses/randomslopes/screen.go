package randomslopes

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// clusters estimates a covariate's slope within each level of one grouping factor, without a refit.
type clusters struct {
	*model.ConditionalRows
	group *table.Column
	// basis spans a constant and the factor's own random effects, and is orthogonal within each cluster.
	basis [][]float64
	// df and squares are those of the scaled residuals about the basis, where the fit estimates a dispersion.
	df, squares float64
}

func newClusters(fit model.Conditional, rows *model.ConditionalRows, terms []frame.Random) *clusters {
	group := terms[0].Group
	c := &clusters{ConditionalRows: rows, group: group}
	c.basis = [][]float64{slices.Repeat([]float64{1}, len(group.Codes))}
	for _, term := range terms {
		for j := range term.Z.Cols {
			if z := c.within(term.Z.Column(j)); z != nil {
				c.basis = append(c.basis, z)
			}
		}
	}
	if !fit.Family().FreeDispersion() || len(fit.Frame().Groupings()) > 1 {
		return c
	}
	working := make([]float64, len(group.Codes))
	for row, w := range c.Weights {
		if w > 0 {
			working[row], c.df = c.Scores[row]/w, c.df+1
		}
	}
	for _, z := range c.basis {
		c.df -= float64(countPositive(c.sums(z, z)))
	}
	if rest := c.within(working); rest != nil {
		c.squares = kernel.Sum(c.sums(rest, rest))
	}
	c.df -= float64(max(len(fit.Estimates().Values)-len(c.basis), 0))
	return c
}

func countPositive(values []float64) (count int) {
	for _, value := range values {
		if value > 0 {
			count++
		}
	}
	return count
}

// sums gives Σ weight·a·b by cluster.
func (c *clusters) sums(a, b []float64) []float64 {
	totals := make([]float64, len(c.group.Levels))
	for row, code := range c.group.Codes {
		totals[code] += c.Weights[row] * a[row] * b[row]
	}
	return totals
}

// within is x less its regression on the basis in each cluster. It is 0 in a cluster that leaves nothing of x,
// and nil where none does.
func (c *clusters) within(x []float64) []float64 {
	const rounding = 1e-20 // as a share of the sum of squares
	x, before := slices.Clone(x), c.sums(x, x)
	for _, z := range c.basis {
		cross, squares := c.sums(x, z), c.sums(z, z)
		for row, code := range c.group.Codes {
			if squares[code] > 0 {
				x[row] -= cross[code] / squares[code] * z[row]
			}
		}
	}
	after, varies := c.sums(x, x), false
	for row, code := range c.group.Codes {
		if after[code] > rounding*before[code] {
			varies = true
		} else {
			x[row] = 0
		}
	}
	if !varies {
		return nil
	}
	return x
}

// screened is the score test that a slope is the same in every cluster.
type screened struct {
	// score and information are by cluster, about the common slope. Their ratio is the cluster's departure from it.
	score, information []float64
	clusters           int // in which the covariate varies
	p                  float64
	// ratio is about the factor by which the variation widens the slope's standard error.
	ratio float64
}

// screen refers Σ U²/(I + Ī) to its distribution, a weighted sum of χ². It lies between the locally best test,
// which a few clusters can decide, and Cochran's Q, which sparse clusters upset. It gives false where x varies in
// too few clusters.
func (c *clusters) screen(x []float64) (s screened, ok bool) {
	const fewestClusters = 5
	if x = c.within(x); x == nil {
		return s, false
	}
	s.information, s.score = c.sums(x, x), make([]float64, len(c.group.Levels))
	if s.clusters = countPositive(s.information); s.clusters < fewestClusters {
		return s, false
	}
	for row, code := range c.group.Codes {
		s.score[code] += x[row] * c.Scores[row]
	}
	total := kernel.Sum(s.information)
	kernel.Axpy(-kernel.Sum(s.score)/total, s.information, s.score)
	var statistic, cochran, expected float64
	var powers [3]float64 // of the weights of the χ²
	for i, information := range s.information {
		if information > 0 {
			square, weight := s.score[i]*s.score[i], 1/(information+total/float64(s.clusters))
			variance := information * (1 - information/total)
			statistic, cochran, expected = statistic+weight*square, cochran+square/information, expected+variance
			share := weight * variance
			powers[0], powers[1], powers[2] = powers[0]+share, powers[1]+share*share, powers[2]+share*share*share
		}
	}
	// A free dispersion has absorbed part of any variation, so it is estimated about each cluster's own slope.
	scale, variance := 1.0, 2*powers[1]
	if df := c.df - float64(s.clusters-1); df >= fewestClusters && c.squares > cochran {
		scale, variance = (c.squares-cochran)/df, variance+2*powers[0]*powers[0]/df
	}
	_, s.p = dist.SkewedTails((statistic/scale-powers[0])/math.Sqrt(variance), 8*powers[2]/math.Pow(2*powers[1], 1.5))
	s.ratio = math.Sqrt(max(kernel.Dot(s.score, s.score)/expected, 1))
	return s, kernel.Finite(s.p)
}
