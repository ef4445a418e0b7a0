package variance

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

// In residual degrees of freedom: a level with fewer than the first is not tested, and one with fewer than the
// second cannot show its own kurtosis.
const fewestInLevel, fewestForKurtosis = 3.5, 15

// byLevel compares the levels of a factor. For normal errors it is Bartlett's (1937) test.
func (s *spread) byLevel(factor *table.Column) (outcome, bool) {
	levels := make([]group, len(factor.Levels))
	for i, row := range s.Rows {
		g, w, d := &levels[factor.Codes[row]], s.Weights[i], s.squares[i]-1
		g.weight, g.squares, g.deviations = g.weight+w, g.squares+w*s.squares[i], g.deviations+w*d*d
	}
	var tested []int
	var all group
	for k, g := range levels {
		if g.weight >= fewestInLevel {
			tested = append(tested, k)
			all.weight, all.squares, all.deviations = all.weight+g.weight, all.squares+g.squares, all.deviations+g.deviations
		}
	}
	if len(tested) < 2 {
		return outcome{}, false
	}
	o, mean := outcome{df: float64(len(tested) - 1)}, all.squares/all.weight
	inverse := slices.Repeat([]float64{1}, len(levels))
	correction, robust := -1/all.weight, 0.0
	for _, k := range tested {
		g := levels[k]
		o.statistic, correction = o.statistic+g.weight*math.Log(mean*g.weight/g.squares), correction+1/g.weight
		if g.weight >= fewestForKurtosis {
			inverse[k] = g.weight / g.squares
		}
		score, share := g.squares-mean*g.weight, g.weight/all.weight
		robust += (1 - share) * score * score / ((1-share)*(1-share)*g.deviations + share*share*(all.deviations-g.deviations))
	}
	o.statistic /= 1 + correction/(3*o.df)
	o.statistic /= s.kurtosisFactor(func(i int) float64 { return inverse[factor.Codes[s.Rows[i]]] })
	if s.unlike {
		o.statistic = min(o.statistic, robust)
	}
	o.statistic = max(o.statistic, 0) / s.designEffect(func(i int) (int32, float64) {
		code := factor.Codes[s.Rows[i]]
		if levels[code].weight < fewestInLevel {
			return code, 0
		}
		return code, s.Weights[i] * (s.squares[i] - mean) / math.Sqrt(levels[code].weight)
	})
	o.p = s.tail(o.statistic, o.df)

	variance := func(k int) float64 { return levels[k].squares / levels[k].weight }
	slices.SortStableFunc(tested, func(a, b int) int { return cmp.Compare(variance(a), variance(b)) })
	percentile := func(share float64) float64 {
		for _, k := range tested {
			if share -= levels[k].weight / all.weight; share <= 0 {
				return variance(k)
			}
		}
		return variance(tested[len(tested)-1])
	}
	logRatio := math.Log(percentile(0.9)/percentile(0.1)) / 2
	if len(tested) > 2 { // chance alone spreads many levels apart, so take out its share of the statistic
		logRatio *= math.Sqrt(max(1-o.df/o.statistic, 0))
	}
	o.ratio, o.narrowest, o.widest = math.Exp(logRatio), factor.Levels[tested[0]], factor.Levels[tested[len(tested)-1]]
	return o, true
}
