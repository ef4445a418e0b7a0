package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Predictive is a fit that gives each row's response a distribution, independently of the other rows.
type Predictive interface {
	// Predictive returns an Unavailable where there is none, as under a quasi-likelihood. For counts the
	// result is a CountDistribution.
	Predictive() (Distribution, error)
}

// Distribution holds the rows' distributions at the estimates, and is safe for concurrent use. A
// response y is on the scale of Mean's.
type Distribution interface {
	// Observed gives the responses. It takes no pass over the rows.
	Observed() []float64
	// Has reports whether a row has a distribution. One with a weight of 0 has not, and the other
	// methods must not be called for it.
	Has(row int) bool
	// LogDensity is the log of the density at y, or of the probability where y has one.
	LogDensity(row int, y float64) float64
	// NormalScore is the CDF on the normal scale, where both tails keep their digits:
	// Φ⁻¹(P(Y < y) + u·P(Y = y)), for u from 0 to 1.
	NormalScore(row int, y, u float64) float64
	// Draw draws a response.
	Draw(rng *rand.Rand, row int) float64
}

// CountDistribution is a Distribution of counts.
type CountDistribution interface {
	Distribution
	// Count is the count that a row observed, such as a proportion times its trials.
	Count(row int) float64
	// Probabilities writes P(0), P(1), … until dst is full.
	Probabilities(row int, dst []float64)
}

// Tails gives P(Y ≤ y) and P(Y ≥ y) for a row.
func Tails(d Distribution, row int, y float64) (lower, upper float64) {
	return dist.NormalTail(-d.NormalScore(row, y, 1)), dist.NormalTail(d.NormalScore(row, y, 0))
}

// QuantileResiduals are Dunn and Smyth's (1996), which are standard normal under the model. The key
// randomizes those of discrete responses. A row without a distribution gets NaN.
func QuantileResiduals(d Distribution, key random.Key) []float64 {
	return QuantileResidualsOf(d, key, nil)
}

// QuantileResidualsOf gives those of some ascending rows, or of all for nil. A row's is the same either way.
func QuantileResidualsOf(d Distribution, key random.Key, rows []int32) []float64 {
	y := d.Observed()
	values := make([]float64, cmp.Or(len(rows), len(y)))
	parallel.Spans(len(y), func(lo, hi int) {
		rng, next := key.At(lo).Rand(), lo
		if rows != nil {
			next, _ = slices.BinarySearch(rows, int32(lo))
		}
		for row := lo; row < hi && next < len(values); row++ {
			bits := rng.Uint64()
			if rows != nil && int(rows[next]) != row {
				continue
			}
			if values[next] = math.NaN(); d.Has(row) {
				values[next] = d.NormalScore(row, y[row], (float64(bits>>12)+0.5)/(1<<52)) // never at 0 or 1
			}
			next++
		}
	})
	return values
}

// Simulate draws a response for every row of a fit. A row without a distribution gets 0.
func Simulate(fit Predictive, rng *rand.Rand) ([]float64, error) {
	d, err := fit.Predictive()
	if err != nil {
		return nil, err
	}
	y := make([]float64, len(d.Observed()))
	for row := range y {
		if d.Has(row) {
			y[row] = d.Draw(rng, row)
		}
	}
	return y, nil
}

// FamilyDistribution is the Distribution of responses y that follow a family, with parameters by row.
func FamilyDistribution(d family.Distribution, y []float64, at func(row int) family.Row) Distribution {
	rows := familyRows{d, y, at}
	if count, ok := d.(family.Count); ok {
		return &countRows{rows, count}
	}
	return &rows
}

type familyRows struct {
	family family.Distribution
	y      []float64
	at     func(row int) family.Row
}

func (d *familyRows) Observed() []float64                   { return d.y }
func (d *familyRows) Has(row int) bool                      { return d.at(row).W > 0 }
func (d *familyRows) LogDensity(row int, y float64) float64 { return d.family.LogDensity(y, d.at(row)) }
func (d *familyRows) Draw(rng *rand.Rand, row int) float64  { return d.family.Draw(rng, d.at(row)) }

func (d *familyRows) NormalScore(row int, y, u float64) float64 {
	return d.family.NormalScore(y, u, d.at(row))
}

type countRows struct {
	familyRows
	count family.Count
}

func (d *countRows) Count(row int) float64 { return math.Round(d.at(row).W * d.y[row]) }

func (d *countRows) Probabilities(row int, dst []float64) {
	family.Probabilities(d.count, d.at(row), dst)
}
