package remedy

import (
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// improvement compares two fits to the same rows.
type improvement struct {
	// drop is the fall in −2 log L, or NaN where the two cannot be compared. df counts the added parameters.
	drop, df float64
	// approximate says that one of the two has no likelihood, so that a remedy with one is preferred.
	approximate bool
}

var incomparable = improvement{drop: math.NaN()}

func (i improvement) known() bool { return !math.IsNaN(i.drop) }

// gain is the drop in BIC. It is bounded, so that an exact fit still has one.
func (i improvement) gain(rows int) float64 { return min(i.drop, 1e15) - i.df*math.Log(float64(rows)) }

// improvementOf measures what a change did. power is that of the response, where the change transforms it. On
// held-out rows the rows' own densities are used, since a frozen fit's likelihood may estimate its dispersion anew.
func improvementOf(before, after model.Fit, power *check.Power, heldOut bool) improvement {
	if a, b := before.Frame(), after.Frame(); a.Len != b.Len || levels(a.Strata) != levels(b.Strata) ||
		levels(a.Cluster) != levels(b.Cluster) {
		return incomparable
	}
	first, p := logLik(before)
	second, q := logLik(after)
	if math.IsNaN(first) || math.IsNaN(second) {
		return quasiImprovement(before, after)
	}
	// With weights, R's likelihood of a positive response counts them as repeats, and its Gaussian one as precisions.
	weightedPositive := before.Frame().Weights != nil && (positive(before) || positive(after))
	byRow := heldOut || weightedPositive
	if a, b := logDensity(before, byRow), logDensity(after, byRow); !math.IsNaN(a + b) {
		first, second = a, b
	}
	change := improvement{drop: 2 * (second - first), df: float64(q - p)}
	if power != nil {
		y, old := untransformed(before)
		change.drop += 2 * logJacobian(y, *power)
		if old.Exponent != 1 {
			change.drop -= 2 * logJacobian(y, old)
		}
	}
	return change
}

// untransformed gives a response without the power that the formula takes of it, and that power.
func untransformed(fit model.Fit) ([]float64, check.Power) {
	rows := fit.Frame()
	if p, err := formula.PowerOf(rows.ResponseName.Value); err == nil && p.Exponent != 1 {
		if columns, err := rows.EvalNamed(source.Plain(p.Bare)); err == nil {
			return columns[0].Values, check.Power{Exponent: p.Exponent, Shift: p.Shift}
		}
	}
	y, _ := fit.(model.Mean).Response()
	return y, check.Power{Exponent: 1}
}

func logLik(fit model.Fit) (value float64, parameters int) {
	if likelihood, ok := fit.(model.Likelihood); ok {
		return likelihood.LogLik()
	}
	return math.NaN(), 0
}

func positive(fit model.Fit) bool {
	return (model.Is[model.Distributed](fit) || model.Is[model.Distributional](fit)) &&
		model.FamilyView(fit).Family().Support == family.Positive
}

// logDensity sums the rows' log densities. It is NaN where they are not wanted, or the rows are not independent.
func logDensity(fit model.Fit, wanted bool) float64 {
	predictive, ok := fit.(model.Predictive)
	if !wanted || !ok || len(fit.Frame().Random) > 0 {
		return math.NaN()
	}
	d, err := predictive.Predictive()
	if err != nil {
		return math.NaN()
	}
	total := 0.0
	for row, y := range d.Observed() {
		if d.Has(row) {
			total += d.LogDensity(row, y)
		}
	}
	return total
}

// quasiImprovement compares fits with one variance function by their scaled deviance. Where only the second estimates
// a dispersion φ, the drop is Nelder and Pregibon's (1987), ν(φ − 1 − log φ) on ν degrees of freedom.
func quasiImprovement(before, after model.Fit) improvement {
	type quasiFit interface {
		model.HasDeviance
		Family() family.Family
	}
	a, okBefore := before.(quasiFit)
	b, okAfter := after.(quasiFit)
	if !okBefore || !okAfter || a.Family().Form != b.Family().Form {
		return incomparable
	}
	if phi := b.Dispersion(); !a.Family().FreeDispersion() && b.Family().FreeDispersion() {
		return improvement{drop: float64(b.DF()) * (phi - 1 - math.Log(phi)), df: 1, approximate: true}
	}
	return improvement{drop: (a.Deviance() - b.Deviance()) / b.Dispersion(), df: float64(a.DF() - b.DF())}
}

// logJacobian is Σ log T′(y) for a power T. A root has no slope at 0, so a zero stands for the values up to half of
// the least positive one, and takes T's mean slope over those.
func logJacobian(y []float64, p check.Power) (total float64) {
	least, zeros := math.Inf(1), 0.0
	for _, value := range y {
		if value += p.Shift; value == 0 {
			zeros++
			continue
		}
		least = min(least, value)
		if total += (p.Exponent - 1) * math.Log(value); p.Exponent != 0 {
			total += math.Log(math.Abs(p.Exponent))
		}
	}
	if zeros > 0 {
		total += zeros * (p.Exponent - 1) * math.Log(least/2)
	}
	return total
}

// impliedImprovement stands in where nothing can be fitted: the χ² on 1 df that has a vote's p-value.
func impliedImprovement(p float64) improvement {
	z := dist.NormalQuantile(max(p, 1e-300) / 2)
	return improvement{drop: z * z, df: 1}
}

// logChoose is log C(n, k).
func logChoose(n, k int) float64 {
	return dist.LogFactorial(float64(n)) - dist.LogFactorial(float64(k)) - dist.LogFactorial(float64(n-k))
}

func levels(factor *table.Column) int {
	if factor == nil {
		return 0
	}
	return len(factor.Levels)
}
