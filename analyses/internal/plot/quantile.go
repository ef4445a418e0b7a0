package plot

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// Scores is the horizontal axis of a quantile plot of n values: the ranks that are shown, and the
// quantile of each. An envelope is made by giving each simulated sample to Ordered.
type Scores struct {
	Ranks     []int // from 0, rising
	Quantiles []float64
	n         int
	absolute  bool
}

// HalfNormalScores puts the ith smallest size at Φ⁻¹((n+i)/(2n+1)), as Faraway (2006) does.
func HalfNormalScores(n int) Scores {
	scores := spaced(n, func(i float64) float64 { return (float64(n) + i) / (2*float64(n) + 1) })
	scores.absolute = true
	return scores
}

// NormalScores puts the ith smallest value where R's qqnorm does.
func NormalScores(n int) Scores {
	a := 0.5
	if n <= 10 {
		a = 0.375
	}
	return spaced(n, func(i float64) float64 { return (i - a) / (float64(n) + 1 - 2*a) })
}

// HalfNormal plots the sizes of the finite values against half-normal quantiles. The note and id
// are as for Scatter.
func HalfNormal(name string, values []float64, id func(i int) string) (series result.Series, note string) {
	return HalfNormalScores(kernel.CountFinite(values)).Series(name, values, id)
}

// spaced keeps every rank of a small sample. Of a large one it keeps ranks whose quantiles are a
// small step apart, which in the tails is all of them.
func spaced(n int, probability func(i float64) float64) Scores {
	const step = 0.015
	scores := Scores{n: n}
	for rank := 0; rank < n; {
		quantile := mathext.NormalQuantile(probability(float64(rank + 1)))
		scores.Ranks, scores.Quantiles = append(scores.Ranks, rank), append(scores.Quantiles, quantile)
		skip := 1
		if n > Budget {
			normalDensity := math.Exp(-quantile*quantile/2) / math.Sqrt(2*math.Pi)
			skip = max(1, min(int(step*normalDensity/(probability(2)-probability(1))), n-1-rank))
		}
		rank += skip
	}
	return scores
}

// Series plots values, of which n are finite, against the scores.
func (s Scores) Series(name string, values []float64, id func(i int) string) (series result.Series, note string) {
	indexes := s.indexes(values)
	if len(s.Ranks) < s.n {
		note = fmt.Sprintf("Shows %s of %s points: all of the most extreme, and evenly spaced ones elsewhere.",
			content.Whole(len(s.Ranks)), content.Whole(s.n))
	}
	return result.Series{Name: name, Mark: result.MarkPoints, X: Round(s.Quantiles), Y: Round(s.at(values, indexes)),
		Rows: names(id, indexes)}, note
}

// Ordered returns the order statistics at Ranks, unrounded, of values of which n are finite.
func (s Scores) Ordered(values []float64) []float64 { return s.at(values, s.indexes(values)) }

func (s Scores) at(values []float64, indexes []int) []float64 {
	picked := make([]float64, len(indexes))
	for k, i := range indexes {
		picked[k] = s.size(values[i])
	}
	return picked
}

func (s Scores) size(value float64) float64 {
	if s.absolute {
		return math.Abs(value)
	}
	return value
}

// indexes returns where in values each rank is found.
func (s Scores) indexes(values []float64) []int {
	if s.absolute && hasNegative(values) {
		values = slices.Clone(values)
		for i, value := range values {
			values[i] = math.Abs(value)
		}
	}
	indexes := make([]int, len(s.Ranks))
	for k, row := range cusum.RowsAtRanks(values, s.Ranks) {
		indexes[k] = int(row)
	}
	return indexes
}

func hasNegative(values []float64) bool {
	low, _ := kernel.Range(values)
	return low < 0
}

// Envelope gives the pointwise 95% range of simulated order statistics (Atkinson 1981): with 39 samples, their
// extremes. It covers the places from first on. It is nil where a place has fewer than least values.
func Envelope(samples [][]float64, first, count, least int) (low, high []float64, drawn int) {
	for k := first; k < first+count; k++ {
		values := SortedAt(samples, k)
		if drawn = len(values); drawn < least {
			return nil, nil, drawn
		}
		beyond := max((drawn+1)/40-1, 0)
		low, high = append(low, values[beyond]), append(high, values[drawn-1-beyond])
	}
	return low, high, drawn
}

// SortedAt sorts the values at one place in the samples, without nil samples and NaN values.
func SortedAt(samples [][]float64, k int) (values []float64) {
	for _, sample := range samples {
		if sample != nil && !math.IsNaN(sample[k]) {
			values = append(values, sample[k])
		}
	}
	slices.Sort(values)
	return values
}

// NormalEnvelope gives the pointwise 95% range of a normal sample. The kth of n uniform values is
// Beta(k, n + 1 − k), which is normal away from the ends.
func (s Scores) NormalEnvelope() (low, high []float64) {
	bound := func(k, p float64) float64 {
		n := float64(s.n + 1)
		if min(k, n-k) < 200 {
			return mathext.NormalQuantile(mathext.InvRegIncBeta(k, n-k, p))
		}
		return mathext.NormalQuantile(k/n + mathext.NormalQuantile(p)*math.Sqrt(k*(n-k)/(n+1))/n)
	}
	for _, rank := range s.Ranks {
		low, high = append(low, bound(float64(rank+1), 0.025)), append(high, bound(float64(rank+1), 0.975))
	}
	return low, high
}

// NormalPlot is the Q-Q plot of finite values that should be standard normal. Its series are the envelope, then
// the points. The caller adds how to read it.
func NormalPlot(label string, values []float64, id func(i int) string) result.Chart {
	scores := NormalScores(len(values))
	points, note := scores.Series("Rows", values, id)
	low, high := scores.NormalEnvelope()
	return result.Chart{
		Name: "normal", Title: label + ", normal plot", X: result.Axis{Title: "Normal quantile"},
		Y:      result.Axis{Title: label},
		Series: []result.Series{NullBand("95% envelope", scores.Quantiles, low, high), points}, Note: note,
	}
}
