// Package added tests columns added to a model's linear predictor, for any model.Extensible. The checks of form,
// interactions and omitted variables say which columns; this package scores them, measures them and casts the votes.
package added

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Tester tests blocks of columns against one fit.
type Tester struct {
	*model.Expansion
	// Fit is the model under test or, where that is frozen, its refit.
	Fit  model.Extensible
	Rows *frame.Frame // of the model under test
	pass *check.Pass

	total float64 // Σ Weights
	// unit is a unit of the linear predictor η, and spread is the larger of η's standard deviation and 0.2 units.
	unit, spread float64
	// deviance is the fit where it is a GLM, whose rows are independent given η; otherwise nil.
	deviance model.ExponentialFamily
	// dispersion divides the score statistic.
	dispersion dispersion
	units      units
}

// New prepares the tests. It returns a model.Unavailable where none can be made.
func New(ctx context.Context, pass *check.Pass) (*Tester, error) {
	t := &Tester{Fit: pass.Fit.(model.Extensible), Rows: pass.Fit.Frame(), pass: pass}
	if t.Fit.Estimates().Frozen {
		if err := t.refitFrozen(ctx); err != nil {
			return nil, err
		}
	}
	t.deviance, _ = t.Fit.(model.ExponentialFamily)
	if t.deviance != nil && t.deviance.DF() <= 0 || model.FitsExactly(t.Fit) {
		return nil, errExactFit
	}
	var err error
	if t.Expansion, err = t.Fit.Expansion(); err != nil {
		return nil, err
	}
	if t.total = kernel.Sum(t.Weights); !(t.total > 0) {
		return nil, errExactFit
	}
	t.units = countUnits(t.Rows, t.Robust)
	t.dispersion = t.dispersionOf(t.Scores, t.Weights, 0)
	t.measurePredictor()
	return t, nil
}

// refitFrozen estimates a frozen model's coefficients from these rows, so that a shift in them is not taken for a
// missing term. Another system's predictions become an offset and a covariate beside the formula's terms.
func (t *Tester) refitFrozen(ctx context.Context) error {
	rows := t.Rows
	if rows.Predicted != nil {
		rows = rows.WithColumns("prediction", design.Dense(rows.Len, t.withoutOffset()))
		rows.Predicted, rows.Offset = nil, t.Fit.LinearPredictor()
	}
	refit, err := t.pass.Refit(ctx, rows)
	if failure, ok := errors.AsType[*model.Failure](err); ok {
		return notRefitted(failure)
	} else if err != nil {
		return err
	}
	t.Fit = refit.(model.Extensible)
	return nil
}

// withoutOffset is the linear predictor less the offset. Callers do not change it.
func (t *Tester) withoutOffset() []float64 {
	eta := t.Fit.LinearPredictor()
	if t.Rows.Offset != nil {
		eta = slices.Clone(eta)
		kernel.Axpy(-1, t.Rows.Offset, eta)
	}
	return eta
}

// measurePredictor sets the unit and the spread. A unit is the residual SD of a Gaussian response, on the scale of η.
// Under a power link it is the change in η that multiplies the mean by e, so that it follows the response's units.
func (t *Tester) measurePredictor() {
	const leastSpread = 0.2
	mean, sd := t.Moments(t.withoutOffset())
	t.unit = 1
	if model.HasFamily(t.Fit) {
		fit := model.FamilyView(t.Fit)
		power, isPower := fit.Link().Power()
		switch {
		case fit.Family().Form == family.Gaussian && t.Scaled:
			t.unit = math.Sqrt(t.dispersion.value * float64(t.Rows.Len) / t.total)
		case fit.Family().Form == family.Gaussian:
			t.unit = math.Sqrt(float64(t.Rows.Len) / t.total)
		case isPower && power != 0:
			t.unit = math.Abs(power) * math.Hypot(mean, sd)
		}
	}
	t.spread = max(sd, leastSpread*t.unit)
}

// Moments gives a column's mean and standard deviation under the working weights.
func (t *Tester) Moments(x []float64) (mean, sd float64) {
	first := x[0] // taken out, so that a large mean does not cancel the variance
	sums := parallel.Sum(len(x), 2, func(from, to int, sums []float64) {
		var gaps, weighted [512]float64
		for lo := from; lo < to; lo += len(gaps) {
			n := min(len(gaps), to-lo)
			kernel.Affine(gaps[:n], x[lo:], -first, 1)
			kernel.Mul(weighted[:n], gaps[:], t.Weights[lo:])
			sums[0] += kernel.Sum(weighted[:n])
			sums[1] += kernel.Dot(weighted[:n], gaps[:])
		}
	})
	gap := sums[0] / t.total
	return first + gap, math.Sqrt(max(sums[1]/t.total-gap*gap, 0))
}

// Standardized is the block of some columns, scaled to a standard deviation of 1. They are centred where the model
// has a constant to absorb that.
func (t *Tester) Standardized(columns ...[]float64) Block {
	hasConstant := t.Rows.Intercept || t.Rows.Recipe.ImpliedIntercept ||
		slices.ContainsFunc(t.Rows.X.Slots, func(s design.Slot) bool {
			return s.Values == nil && !slices.Contains(s.Columns, design.None)
		})
	centres, scales := make([]float64, len(columns)), make([]float64, len(columns))
	for k, column := range columns {
		mean, sd := t.Moments(column)
		if hasConstant {
			centres[k] = mean
		}
		if sd > 0 {
			scales[k] = 1 / sd
		}
	}
	return Numbers(columns, centres, scales)
}

// WeightsBy sums the working weights of each level of a factor.
func (t *Tester) WeightsBy(codes []int32, levels int) []float64 {
	sums := make([]float64, levels+1)
	for row, code := range codes {
		sums[code+1] += t.Weights[row]
	}
	return sums[1:]
}

// OnePass reports whether many columns are scored in one pass over the rows. Otherwise each takes several.
func (t *Tester) OnePass() bool { return t.Design != nil && !t.units.robust }

// MostColumns bounds the degrees of freedom of one test. Beyond 100 it would have little power, and with few
// independent units or residual degrees of freedom it could not be made.
func (t *Tester) MostColumns() int {
	const most, least, cells = 100, 8, 20_000_000
	limit := min(most, max((t.Rows.Len-len(t.Fit.Estimates().Names))/2, 1))
	if t.units.robust {
		limit = min(limit, max(t.units.df/3, 1))
	}
	if !t.OnePass() {
		limit = min(limit, max(cells/t.Rows.Len, least))
	}
	return limit
}
