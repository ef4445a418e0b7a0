package variance

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// spread holds the squared residuals, whose mean is the same in every row under the model.
//
// A test fits their mean on one covariate, and divides the normal likelihood ratio by the squares' own variance, as
// Koenker (1981) does the score, so that normal errors are not assumed. The score test would have far less power,
// since unequal variance inflates its denominator. Rows are weighted by 1 − leverage, which gives a factor's levels
// their exact degrees of freedom and is cautious otherwise (Verbyla 1993).
type spread struct {
	*standardized.Sample
	squares []float64 // scaled to a mean of 1
	total   float64   // of the weights
	// unlike says that the squares need not share a variance, so that a test must also pass a robust score test.
	unlike  bool
	cluster *table.Column
}

// newSpread gives nil where the residuals are all the same.
func newSpread(sample *standardized.Sample, frozen, unlike bool, cluster *table.Column) *spread {
	// Rounding can leave a few rows with no residual at all, which is no proof that their variance is 0.
	const floor = 0.01
	r, w := sample.Values, sample.Weights
	s := &spread{Sample: sample, squares: make([]float64, len(r)), total: kernel.Sum(w), unlike: unlike, cluster: cluster}
	level := 0.0
	if frozen {
		level = kernel.Dot(r, w) / s.total
	}
	for i := range r {
		s.squares[i] = (r[i] - level) * (r[i] - level)
	}
	mean := kernel.Dot(s.squares, w) / s.total
	if !(mean > 1e-16) {
		return nil
	}
	for i := range r {
		s.squares[i] = floor + (1-floor)*s.squares[i]/mean
	}
	return s
}

// outcome is one test. Its ratio is that of the fitted SD's 90th percentile to its 10th.
type outcome struct {
	statistic, df, p, ratio float64
	// rises says that the spread grows with a number; widest and narrowest are a factor's levels.
	rises             bool
	widest, narrowest string
	curve             *curve // nil for a factor, and where no curve can be tested
}

// group holds weighted sums over some rows.
type group struct {
	weight, squares float64
	place           float64 // of a number
	deviations      float64 // of the squares from 1, squared
}

// deviationsAbout is Σ weight·(square·inverse − 1)², where inverse is 1 over the group's fitted mean.
func (g group) deviationsAbout(inverse float64) float64 {
	return inverse*inverse*(g.deviations+2*g.squares-g.weight) - 2*inverse*g.squares + g.weight
}

// test gives false where the column does not vary among enough rows.
func (s *spread) test(column *table.Column) (outcome, bool) {
	if column.Kind == table.Text || twoValued(column.Values) {
		return s.byLevel(column.Factor())
	}
	return s.trend(column.Values)
}

func twoValued(x []float64) bool {
	other := slices.IndexFunc(x, func(value float64) bool { return value != x[0] })
	return other < 0 || !slices.ContainsFunc(x, func(value float64) bool { return value != x[0] && value != x[other] })
}

// kurtosisFactor is the variance of the squares about their fitted means, over the 2 of normal errors. It is at
// least 1, so that its own noise cannot reject a model of normal data. inverse gives 1 over a row's fitted mean.
func (s *spread) kurtosisFactor(inverse func(i int) float64) float64 {
	sum := 0.0
	for i, w := range s.Weights {
		d := s.squares[i]*inverse(i) - 1
		sum += w * d * d
	}
	return math.Max(sum/s.total/2, 1)
}

// binnedKurtosisFactor is kurtosisFactor where the rows of a bin share a fitted mean.
func (s *spread) binnedKurtosisFactor(bins []group, inverse func(b int) float64) float64 {
	sum := 0.0
	for b, g := range bins {
		sum += g.deviationsAbout(inverse(b))
	}
	return math.Max(sum/s.total/2, 1)
}

// designEffect is the factor, at least 1, by which clusters widen the variance of sums of terms, one sum a level.
func (s *spread) designEffect(term func(i int) (level int32, value float64)) float64 {
	if s.cluster == nil {
		return 1
	}
	cells, of := map[[2]int32]int32{}, make([]int32, len(s.Rows))
	values := make([]float64, len(s.Rows))
	for i, row := range s.Rows {
		level, value := term(i)
		cell := s.cluster.Codes[row]
		if level > 0 {
			key := [2]int32{cell, level}
			if cell = cells[key]; cell == 0 {
				cell = int32(len(s.cluster.Levels) + len(cells))
				cells[key] = cell
			}
		}
		of[i], values[i] = cell, value
	}
	return model.DesignEffect(of, len(s.cluster.Levels)+len(cells), func(i int) float64 { return values[i] })
}

// tail allows for the error in a design effect that is estimated from few clusters.
func (s *spread) tail(statistic, df float64) float64 {
	if s.cluster != nil {
		return dist.FTail(statistic/df, df, df*float64(max(len(s.cluster.Levels)-1, 1)))
	}
	return dist.ChiSquareTail(statistic, df)
}
