package variance

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// fewestInGroup is the residual degrees of freedom below which a level's spread is not tested.
const fewestInGroup = 3.5

// spread holds the residuals' sizes, whose mean is the same in every row under the model.
//
// The tests are Koenker's (1981): the sizes are regressed on a covariate, with their variance taken from the data,
// so that normal errors are not assumed. Rows are weighted by 1 − leverage, which makes the variance of the
// statistic exact for a factor's levels and an upper bound otherwise (Verbyla 1993).
type spread struct {
	*standardized.Sample
	// squared says that the sizes are squares. They then need not share a variance, so it is also taken by row.
	squared bool
	sizes   []float64 // |r| or r²
	centred []float64 // the sizes less their mean

	total, variance, skewness float64 // the sum of the weights, and the moments of the sizes
	cluster                   *table.Column
}

// newSpread takes absolute residuals (Glejser 1969), or their squares. An error in the fitted mean moves |r| by
// m·r, where m is the mean sign, so that is taken out (Im 2000).
func newSpread(sample *standardized.Sample, squared bool, cluster *table.Column) *spread {
	r, w := sample.Values, sample.Weights
	s := &spread{Sample: sample, squared: squared, total: kernel.Sum(w), cluster: cluster}
	s.sizes, s.centred = make([]float64, len(r)), make([]float64, len(r))
	level, sign := kernel.Dot(r, w)/s.total, 0.0 // a frozen model's level may be off
	for i := range r {
		sign += math.Copysign(w[i], r[i]-level) / s.total
	}
	for i := range r {
		e := r[i] - level
		if s.sizes[i], s.centred[i] = math.Abs(e), math.Abs(e)-sign*e; squared {
			s.sizes[i], s.centred[i] = e*e, e*e
		}
	}
	mean := kernel.Dot(s.centred, w) / s.total
	for i := range r {
		d := s.centred[i] - mean
		s.centred[i], s.variance, s.skewness = d, s.variance+w[i]*d*d, s.skewness+w[i]*d*d*d
	}
	s.variance /= s.total
	s.skewness /= s.total * s.variance * math.Sqrt(s.variance)
	s.variance *= float64(len(r)) / float64(len(r)-1)
	return s
}

// outcome is one test. Its ratio is that of the fitted SD's 90th percentile to its 10th.
type outcome struct {
	statistic, df, p, ratio float64
	// rises says that the spread grows with a number; widest and narrowest are a factor's levels.
	rises             bool
	widest, narrowest string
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

// trend tests a number. It is winsorized at its 5% and 95% quantiles, so that no few rows of high leverage
// decide the test.
func (s *spread) trend(column []float64) (outcome, bool) {
	const bins = 16
	x := column
	if len(s.Rows) < len(column) {
		x = table.Take(column, s.Rows)
	}
	quantile := quantiles(x)
	low, high := quantile(0.05), quantile(0.95)
	if low == high {
		low, high = slices.Min(x), slices.Max(x)
	}
	if !(high-low > 1e-9*max(-low, high)) {
		return outcome{}, false
	}
	perUnit := 1 / (high - low)
	place := func(i int) float64 { return (min(max(x[i], low), high) - low) * perUnit } // from 0 to 1
	var binned [bins + 1]group
	centre := 0.0
	for i, w := range s.Weights {
		at := place(i)
		g := &binned[int(at*bins)]
		g.weight, g.size, g.place, centre = g.weight+w, g.size+w*s.sizes[i], g.place+w*at, centre+w*at
	}
	centre /= s.total
	var score, squares, cubes, byRow float64
	for i, w := range s.Weights {
		c, d := place(i)-centre, s.centred[i]
		score, squares, cubes, byRow = score+w*c*d, squares+w*c*c, cubes+w*c*c*c, byRow+w*c*c*d*d
	}
	variance := s.variance * squares
	if s.squared {
		variance = max(variance, byRow)
	}
	variance *= s.designEffect(func(i int) (int32, float64) {
		return 0, s.Weights[i] * (place(i) - centre) * s.centred[i]
	})
	z := normalScore(score/math.Sqrt(variance), s.skewness*cubes/(squares*math.Sqrt(squares)))
	slope := s.logSlope(binned[:])
	ratio := math.Exp(math.Abs(slope) * (quantile(0.9) - quantile(0.1)) * perUnit)
	return outcome{statistic: z * z, df: 1, p: dist.NormalTwoSided(z), ratio: ratio, rises: score > 0}, true
}

// quantiles sorts x or, where it is long, evenly spread values of it.
func quantiles(x []float64) func(p float64) float64 {
	const most = 2000
	sorted := slices.Clone(x[:min(len(x), most)])
	for i := 0; len(x) > most && i < most; i++ {
		_, at := math.Modf(float64(i) * math.Phi) // steps of the golden ratio suit any period in the data
		sorted[i] = x[int(at*float64(len(x)))]
	}
	slices.Sort(sorted)
	return func(p float64) float64 { return sorted[int(math.Round(p*float64(len(sorted)-1)))] }
}

// group holds weighted sums over some rows.
type group struct {
	weight, size, place float64
	centred, squares    float64
}

// logSlope is the slope of log SD on the groups' places. It solves the log-linear estimating equation by bisection.
func (s *spread) logSlope(groups []group) float64 {
	excess := func(slope float64) float64 {
		var observed, atObserved, fitted, atFitted float64
		for _, g := range groups {
			if g.weight > 0 {
				at := g.place / g.weight
				mean := g.weight * math.Exp(slope*at)
				observed, atObserved, fitted, atFitted = observed+g.size, atObserved+g.size*at, fitted+mean, atFitted+mean*at
			}
		}
		return atObserved/observed - atFitted/fitted
	}
	low, high := -20.0, 20.0
	for range 32 {
		if middle := (low + high) / 2; excess(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return s.logSD(low)
}

// logSD turns the logarithm of a mean size into that of a standard deviation.
func (s *spread) logSD(logSize float64) float64 {
	if s.squared {
		return logSize / 2
	}
	return logSize
}

// normalScore puts a standardized sum on the normal scale. It allows for its skewness on the long side only,
// since the approximation ends abruptly on the short one.
func normalScore(z, skewness float64) float64 {
	if z*skewness > 0 {
		_, above := dist.SkewedTails(math.Abs(z), math.Abs(skewness))
		if shrunk := -dist.NormalQuantile(above); math.Abs(shrunk) < math.Abs(z) {
			z = math.Copysign(shrunk, z)
		}
	}
	return z
}

// byLevel compares the levels of a factor, as Levene's (1960) test does.
func (s *spread) byLevel(factor *table.Column) (outcome, bool) {
	levels := make([]group, len(factor.Levels))
	for i, row := range s.Rows {
		g, w, d := &levels[factor.Codes[row]], s.Weights[i], s.centred[i]
		g.weight, g.size, g.centred, g.squares = g.weight+w, g.size+w*s.sizes[i], g.centred+w*d, g.squares+w*d*d
	}
	var tested []int
	var all group
	for k, g := range levels {
		if g.weight >= fewestInGroup {
			tested, all.weight, all.centred = append(tested, k), all.weight+g.weight, all.centred+g.centred
		}
	}
	if len(tested) < 2 {
		return outcome{}, false
	}
	mean := all.centred / all.weight
	deff := s.designEffect(func(i int) (int32, float64) {
		code := factor.Codes[s.Rows[i]]
		if levels[code].weight < fewestInGroup {
			return code, 0
		}
		return code, s.Weights[i] * (s.centred[i] - mean) / math.Sqrt(levels[code].weight)
	})
	o, byRow := outcome{df: float64(len(tested) - 1)}, 0.0
	for _, k := range tested {
		byRow += levels[k].squares
	}
	for _, k := range tested {
		g := levels[k]
		share := g.weight / all.weight
		variance := max(s.variance, byRow/all.weight) * g.weight * (1 - share)
		if s.squared {
			variance = max(variance, (1-share)*(1-share)*g.squares+share*share*(byRow-g.squares))
		}
		z := normalScore((g.centred-mean*g.weight)/math.Sqrt(variance*deff),
			s.skewness*(1-2*share)/math.Sqrt(g.weight*(1-share)/deff))
		o.statistic += (1 - share) * z * z
	}
	o.p = dist.ChiSquareTail(o.statistic, o.df)
	s.compareLevels(&o, factor.Levels, levels, tested)
	return o, true
}

// compareLevels sets the ratio of the levels' SDs. Among many levels, chance alone spreads them apart, so their
// logarithms are shrunk by the share of the statistic that chance explains.
func (s *spread) compareLevels(o *outcome, names []string, levels []group, tested []int) {
	size := func(k int) float64 { return levels[k].size / levels[k].weight }
	slices.SortStableFunc(tested, func(a, b int) int { return cmp.Compare(size(a), size(b)) })
	total := 0.0
	for _, k := range tested {
		total += levels[k].weight
	}
	percentile := func(share float64) int {
		for _, k := range tested {
			if share -= levels[k].weight / total; share <= 0 {
				return k
			}
		}
		return tested[len(tested)-1]
	}
	low, high := percentile(0.1), percentile(0.9)
	const leastShare = 1e-3 // a level may have no spread at all
	logRatio := s.logSD(math.Log(size(high) / max(size(low), leastShare*size(high), math.SmallestNonzeroFloat64)))
	if len(tested) > 2 {
		logRatio *= math.Sqrt(max(1-o.df/o.statistic, 0))
	}
	o.ratio, o.narrowest, o.widest = math.Exp(max(logRatio, 0)), names[tested[0]], names[tested[len(tested)-1]]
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
