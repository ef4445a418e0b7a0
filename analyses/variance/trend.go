package variance

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

// trend tests a log variance that is linear in a number. The number is winsorized at its 5% and 95% quantiles, so
// that no few rows of high leverage decide the test, and binned, so that the fit takes one pass over the rows.
func (s *spread) trend(column []float64) (outcome, bool) {
	const steps = 24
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
	perUnit, binOf := 1/(high-low), make([]uint8, len(x))
	var bins [steps + 1]group
	for i, w := range s.Weights {
		at := min(max((x[i]-low)*perUnit, -1), 2) // from 0 to 1 between the two quantiles
		binOf[i] = uint8(min(max(at, 0), 1)*steps + 0.5)
		g, d := &bins[binOf[i]], s.squares[i]-1
		g.weight, g.squares, g.place, g.deviations = g.weight+w, g.squares+w*s.squares[i], g.place+w*at, g.deviations+w*d*d
	}
	// The effect is fitted on the bins' own means, since winsorizing steepens the slope.
	own := s.centred(bins[:], func(b int) float64 { return bins[b].place / bins[b].weight })
	slope, _ := logLinear(bins[:], own)
	o := outcome{df: 1, ratio: math.Exp(math.Abs(slope) / 2 * (quantile(0.9) - quantile(0.1)) * perUnit)}

	places := s.centred(bins[:], func(b int) float64 { return float64(b) / steps })
	slope, level := logLinear(bins[:], places)
	var inverse [steps + 1]float64
	var second, fourth, score, robust float64
	for b, g := range bins {
		c := places[b]
		inverse[b], second, fourth = math.Exp(-slope*c)/level, second+g.weight*c*c, fourth+g.weight*c*c*c*c
		score, robust = score+c*g.squares, robust+c*c*g.deviations
	}
	o.statistic = -s.total * math.Log(level) / (1 + fourth/(3*second*second)) // with Bartlett's correction
	o.statistic /= s.binnedKurtosisFactor(bins[:], func(b int) float64 { return inverse[b] })
	if s.unlike {
		o.statistic = min(o.statistic, score*score/robust)
	}
	o.statistic = max(o.statistic, 0) / s.designEffect(func(i int) (int32, float64) {
		return 0, s.Weights[i] * places[binOf[i]] * (s.squares[i] - 1)
	})
	o.p, o.rises = s.tail(o.statistic, 1), slope > 0
	o.curve = s.curved(bins[:], binOf, places, slope, level)
	return o, true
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
	return func(p float64) float64 {
		i, share := math.Modf(p * float64(len(sorted)-1))
		return sorted[int(i)] + share*(sorted[int(i)+1]-sorted[int(i)])
	}
}

// centred gives each bin's place less the rows' mean place; 0 for an empty bin.
func (s *spread) centred(bins []group, place func(b int) float64) []float64 {
	places, mean := make([]float64, len(bins)), 0.0
	for b, g := range bins {
		if g.weight > 0 {
			mean += g.weight * place(b) / s.total
		}
	}
	for b, g := range bins {
		if g.weight > 0 {
			places[b] = place(b) - mean
		}
	}
	return places
}

// logLinear fits the variance level·exp(slope·place) by normal maximum likelihood, at centred places. The slope
// minimizes level = Σ squares·exp(−slope·place)/n, which is convex, and is found by bisection.
func logLinear(bins []group, places []float64) (slope, level float64) {
	low, high := -30.0, 30.0
	for range 36 {
		var falling, total float64
		slope, level = (low+high)/2, 0
		for b, g := range bins {
			term := g.squares * math.Exp(-slope*places[b])
			level, falling, total = level+term, falling+term*places[b], total+g.weight
		}
		if level /= total; falling > 0 {
			low = slope
		} else {
			high = slope
		}
	}
	return slope, level
}
