package ordinal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// Fit is a fitted or frozen ordinal model.
type Fit struct {
	*likelihood.Fit
	model *Model
	// limits are the thresholds, with −∞ before them and +∞ after. Category k lies between limits k and k + 1.
	limits []float64
}

func (m *Model) newFit(f *likelihood.Fit) *Fit {
	return &Fit{f, m, slices.Concat([]float64{math.Inf(-1)}, f.EstimatesOf(thresholdBlock).Values, []float64{math.Inf(1)})}
}

// Categories implements model.Ordinal.
func (f *Fit) Categories() (names []string, observed []int32) { return f.model.categories, f.model.y }

// Link implements model.Ordinal.
func (f *Fit) Link() string { return f.model.link }

func (f *Fit) scale(row int) float64 { return math.Exp(f.Predictor(likelihood.LogScale)[row]) }

// between gives a category's standardized limits in a row.
func (f *Fit) between(row, category int) (lo, hi float64) {
	eta, scale := f.LinearPredictor()[row], f.scale(row)
	return (f.limits[category] - eta) / scale, (f.limits[category+1] - eta) / scale
}

// SpecialCaseOf implements model.Nestable.
func (f *Fit) SpecialCaseOf(larger model.Fit) bool {
	other, ok := larger.(*Fit)
	return ok && other.model.link == f.model.link
}

// Predictive implements model.Predictive. A response is its category's number, from 1.
func (f *Fit) Predictive() (model.Distribution, error) { return f.newCategorical(), nil }

type categorical struct {
	fit      *Fit
	observed []float64
}

func (f *Fit) newCategorical() categorical {
	observed := make([]float64, len(f.model.y))
	for row, k := range f.model.y {
		observed[row] = float64(k + 1)
	}
	return categorical{f, observed}
}

func (categorical) Has(int) bool          { return true }
func (c categorical) Observed() []float64 { return c.observed }

func (c categorical) LogDensity(row int, y float64) float64 {
	lo, hi := c.fit.between(row, int(y)-1)
	return dist.LogBetween(c.fit.model.z, lo, hi)
}

func (c categorical) NormalScore(row int, y, u float64) float64 {
	lo, hi := c.fit.between(row, int(y)-1)
	return dist.NormalScoreBetween(c.fit.model.z, lo, hi, u)
}

func (c categorical) Draw(rng *rand.Rand, row int) float64 {
	return float64(c.fit.draw(rng, row, 0, 1) + 1)
}

// draw gives the category into which a draw of the latent variable falls.
func (f *Fit) draw(rng *rand.Rand, row int, shift, stretch float64) int32 {
	latent := f.LinearPredictor()[row] + shift + stretch*f.scale(row)*f.model.z.Quantile(rng.Float64())
	category, _ := slices.BinarySearch(f.limits[1:], latent)
	return int32(category)
}

// Sample implements model.Sampler.
func (f *Fit) Sample(rng *rand.Rand, d model.Departure) (*table.Table, error) {
	rows := f.Frame()
	y := &table.Column{Name: rows.Response[0].Name, Kind: table.Text, Levels: f.model.categories}
	for row, shift := range d.Shifts(rows.Len) {
		y.Codes = append(y.Codes, f.draw(rng, row, shift, d.Stretch(row)))
	}
	data := *rows.Data
	data.Simulated = []*table.Column{y}
	return &data, nil
}

// Residuals implements model.Residual. The probability-scale residual is Li and Shepherd's (2012)
// P(Y < y) − P(Y > y).
func (f *Fit) Residuals(key random.Key) model.Residuals {
	n := f.Frame().Len
	probability, ranks := make([]float64, n), make([]float64, n)
	for row, k := range f.model.y {
		lo, hi := f.between(row, int(k))
		below, upTo := dist.CDF(f.model.z, lo), dist.CDF(f.model.z, hi)
		probability[row], ranks[row] = upTo-below, below+upTo-1
	}
	quantile := model.Figure{Key: "quantile", Label: "Quantile residual"}
	quantile.Values = model.QuantileResiduals(f.newCategorical(), key)
	return model.Residuals{Spread: quantile, Normal: quantile, All: []model.Figure{
		{Key: "linear_predictor", Label: "Linear predictor", Values: f.LinearPredictor()},
		{Key: "probability", Label: "Probability of the observed category", Values: probability},
		{Key: "probability_scale", Label: "Probability-scale residual", Values: ranks},
		quantile,
	}}
}

// Without implements model.Influential.
func (f *Fit) Without(ctx context.Context, row int) (*model.Estimates, error) {
	times := slices.Repeat([]float64{1}, f.Frame().Len)
	times[row] = 0
	return f.Resample(ctx, times)
}

// Resample implements model.Resampler. Nothing keeps apart the two thresholds around a category that loses all its
// rows, so it is first joined with its neighbour.
func (f *Fit) Resample(ctx context.Context, times []float64) (*model.Estimates, error) {
	counts := f.model.counts(times)
	if f.Frozen() || !slices.Contains(counts, 0) {
		return f.Fit.Resample(ctx, times)
	}
	coarse, _ := f.model.joined(groupStarts(counts, math.SmallestNonzeroFloat64))
	refit, err := coarse.fit(ctx)
	if err != nil {
		return nil, err
	}
	return refit.Fit.Resample(ctx, times)
}

// groupStarts joins neighbouring categories until each group has a least count, and gives the first of each.
func groupStarts(counts []float64, least float64) []int {
	starts, size := []int{0}, 0.0
	for k, count := range counts {
		if size >= least {
			starts, size = append(starts, k), 0
		}
		size += count
	}
	if size < least && len(starts) > 1 {
		starts = starts[:len(starts)-1]
	}
	return starts
}
