package likelihood

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Recalibrate implements model.Recalibrator for a location-scale model, which it changes. The model's location
// becomes a line in the given fit's. Its log scale is the fit's, plus a constant if freeScale.
func (m *Model) Recalibrate(
	ctx context.Context, at *Fit, freeScale bool,
) (slope, logScale model.Correction, err error) {
	n, own := m.Rows.Len, slices.Clone(at.Predictor(Location))
	if m.Rows.Offset != nil {
		kernel.Axpy(-1, m.Rows.Offset, own)
	}
	location, scale := &m.Predictors[Location], &m.Predictors[LogScale]
	location.X, m.Blocks[Location] = design.Dense(n, nil, own), Block{Names: make([]string, 2), Start: []float64{0, 1}}
	if m.Rows.Recipe.ImpliedIntercept {
		location.X, m.Blocks[Location] = design.Dense(n, own), Block{Names: make([]string, 1)}
	}
	scale.X, scale.Offset, m.Blocks[LogScale] = NoColumns(n), at.Predictor(LogScale), Block{}
	if freeScale {
		scale.X, m.Blocks[LogScale].Names = Intercept(n), make([]string, 1)
	}
	refit, err := m.Fit(ctx)
	if err != nil {
		return slope, logScale, err
	}
	return refit.lastOf(Location), refit.lastOf(LogScale), nil
}

// lastOf gives the estimate of a block's last column. Under clusters or weights its error is the robust one, or the
// model's if that is larger.
func (f *Fit) lastOf(block int) model.Correction {
	e := f.EstimatesOf(block)
	j := slices.Index(e.Columns, len(f.l.Blocks[block].Names)-1)
	if j < 0 || e.IsInfinite(j) {
		return model.Correction{Value: math.NaN(), SE: math.NaN()}
	}
	variance := e.Covariance.At(j, j)
	if f.l.NeedsRobust() {
		variance = max(variance*f.l.meanWeight(), f.SandwichOf(block).At(j, j))
	}
	return model.Correction{Value: e.Values[j], SE: math.Sqrt(variance)}
}

func (m *Model) meanWeight() float64 {
	if m.Weights == nil {
		return 1
	}
	return kernel.Sum(m.Weights) / float64(m.Rows.Len)
}

// ForecastVariances gives model.Forecast.Variances by the delta method, for a figure of each row of the same model
// frozen on other rows. location and logScale are its derivatives by those predictors, and others by the parameters
// of any further block. It is nil for a frozen fit.
func (f *Fit) ForecastVariances(
	scored *Fit, location, logScale []float64, others *design.Matrix,
) func(groups []int32, count int, multipliers []float64) []float64 {
	if f.Frozen() {
		return nil
	}
	gradient := NoColumns(scored.l.Rows.Len)
	for k, slopes := range [][]float64{location, logScale} {
		gradient = gradient.Append(scored.l.Predictors[k].X.Select(f.l.columns[k]).ScaleRows(slopes))
	}
	gradient = gradient.Append(others)
	return func(groups []int32, count int, multipliers []float64) []float64 {
		sums, variances := gradient.SumBy(groups, count+1, multipliers), make([]float64, count)
		for g := 0; g < count && gradient.Cols > 0; g++ {
			sum := sums.RowView(g)
			if variances[g] = mat.Inner(sum, f.covariance(), sum) * f.l.meanWeight(); f.l.NeedsRobust() {
				variances[g] = max(variances[g], mat.Inner(sum, f.sandwich(), sum))
			}
		}
		return variances
	}
}
