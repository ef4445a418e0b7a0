package catalog_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

func logLik(fit model.Fit) float64 {
	value, _ := fit.(model.Likelihood).LogLik()
	return value
}

func freeze(t *testing.T, prepared model.Prepared, at model.Parameters) model.Fit {
	t.Helper()
	frozen, err := prepared.(model.Freezer).Freeze(at)
	if err != nil {
		t.Fatal(err)
	}
	return frozen
}

// likelihood is the log-likelihood of the frozen model as a function of the parameters that change it, which are
// listed in free.
func likelihood(t *testing.T, prepared model.Prepared, at model.Parameters) (
	f func(values []float64) float64, free model.Parameters, values []float64,
) {
	var indexes []int
	for k, p := range at {
		moved := slices.Clone(at)
		moved[k].Value += 0.01
		if logLik(freeze(t, prepared, moved)) != logLik(freeze(t, prepared, at)) {
			indexes, free, values = append(indexes, k), append(free, p), append(values, p.Value)
		}
	}
	return func(values []float64) float64 {
		moved := slices.Clone(at)
		for j, k := range indexes {
			moved[k].Value = values[j]
		}
		return logLik(freeze(t, prepared, moved))
	}, free, values
}

func position(free model.Parameters, part model.Part, name string) int {
	return slices.IndexFunc(free, func(p model.Parameter) bool { return p.Part == part && p.Name == name })
}

func TestEstimatesAndErrorsAgreeWithNumericalDerivatives(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example, data *table.Table) {
		fit, prepared := e.fit(t, data, "")
		f, free, values := likelihood(t, prepared, fit.Parameters())
		var information mat.SymDense
		fd.Hessian(&information, f, values, &fd.Settings{Formula: fd.Central, Step: 2e-4})
		information.ScaleSym(-1, &information)
		for k, slope := range fd.Gradient(nil, f, values, &fd.Settings{Formula: fd.Central, Step: 1e-5}) {
			audittest.Near(t, "the standardized score of "+free[k].Name, slope/math.Sqrt(information.At(k, k)), 0, 1e-4)
		}
		var covariance mat.Dense
		if err := covariance.Inverse(&information); err != nil {
			t.Fatal(err)
		}
		// The two kinds of information differ by a term of order 1/√n in a correct model.
		tolerance, estimates := 1e-4, fit.Estimates()
		if e.expectedInformation {
			tolerance = 1 / math.Sqrt(suiteRows)
		}
		for j, name := range estimates.Names {
			k := position(free, estimates.Part, name)
			audittest.Near(t, "the standard error of "+name, math.Sqrt(estimates.Covariance.At(j, j)),
				math.Sqrt(covariance.At(k, k)), tolerance)
		}
	})
}

func TestScoresAgreeWithNumericalDerivativesAwayFromTheMaximum(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example, data *table.Table) {
		fit, prepared := e.fit(t, data, "")
		if !model.Is[model.HasScores](fit) {
			t.Skip("its fits give no score for each row")
		}
		away := fit.Parameters()
		away[position(away, model.MeanPart, "x")].Value += 0.2
		frozen := freeze(t, prepared, away)
		f, free, values := likelihood(t, prepared, away)
		numerical := fd.Gradient(nil, f, values, &fd.Settings{Formula: fd.Central, Step: 1e-5})
		rows, dispersion := frozen.Frame(), 1.0
		if scaled, ok := frozen.(model.HasDeviance); ok {
			dispersion = scaled.Dispersion()
		}
		for column, score := range rows.X.TMul(frozen.(model.HasScores).Scores()) {
			name := rows.Names[column]
			audittest.Near(t, "the score of "+name, score/dispersion-numerical[position(free, model.MeanPart, name)], 0, 1e-4)
		}
	})
}

func sameFit(t *testing.T, got, want model.Fit) {
	t.Helper()
	audittest.Near(t, "the log-likelihood", logLik(got), logLik(want), 1e-9)
	for _, p := range want.Parameters() {
		value, _ := got.Parameters().Lookup(p.Part, p.Name)
		audittest.Near(t, "the change in "+p.Name, value-p.Value, 0, 1e-6)
	}
	for j, name := range want.Estimates().Names {
		audittest.Near(t, "the variance of "+name, got.Estimates().Covariance.At(j, j),
			want.Estimates().Covariance.At(j, j), 1e-5)
	}
}

func TestRowOrderChangesNothing(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example, data *table.Table) {
		var order []int32
		for _, row := range random.Seed(1).Rand().Perm(data.Len) {
			order = append(order, int32(row))
		}
		shuffled, _ := e.fit(t, data.Take(order), "")
		fit, _ := e.fit(t, data, "")
		sameFit(t, shuffled, fit)
	})
}

func TestFrequencyEqualsRepeatedRows(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example, data *table.Table) {
		var rows []int32
		for row, times := range data.Column("times").Values {
			rows = append(rows, slices.Repeat([]int32{int32(row)}, int(times))...)
		}
		counted, _ := e.fit(t, data, "frequency: times")
		repeated, _ := e.fit(t, data.Take(rows), "")
		sameFit(t, counted, repeated)
	})
}

func TestFrozenModelReproducesItsFit(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example, data *table.Table) {
		fit, prepared := e.fit(t, data, "")
		stored := fit.Describe()
		for origin, at := range map[string]model.Parameters{
			"the fit": fit.Parameters(), "the results": model.StoredParameters(&stored),
		} {
			frozen := freeze(t, prepared, at)
			if !frozen.Estimates().Frozen {
				t.Error("the estimates are not marked as frozen")
			}
			audittest.Near(t, "the log-likelihood from "+origin, logLik(frozen), logLik(fit), 1e-9)
			if mean, ok := fit.(model.Mean); ok {
				for row, want := range mean.Fitted() {
					audittest.Near(t, "a change in a fitted mean", frozen.(model.Mean).Fitted()[row]-want, 0, 1e-9)
				}
			}
		}
	})
}

// Estimates from drawn data centre on the parameters that drew them, and vary as their standard errors say.
func TestRefitsOfDrawnDataRecoverTheParameters(t *testing.T) {
	const draws = 40
	forEachExample(t, func(t *testing.T, e example, data *table.Table) {
		fit, _ := e.fit(t, data, "")
		truth := fit.Estimates()
		z := make([][]float64, len(truth.Names))
		for draw := range draws {
			drawn, err := fit.(model.Sampler).Sample(random.Seed(2).At(draw).Rand(), model.Departure{})
			if err != nil {
				t.Fatal(err)
			}
			refit, _ := e.fit(t, drawn, "")
			for j, value := range refit.Estimates().Values {
				z[j] = append(z[j], (value-truth.Values[j])/math.Sqrt(refit.Estimates().Covariance.At(j, j)))
			}
		}
		for j, name := range truth.Names {
			mean, sd := stat.MeanStdDev(z[j], nil)
			audittest.Near(t, "the mean z of "+name, mean, 0, 4/math.Sqrt(draws))
			audittest.Near(t, "the SD of the z of "+name, sd, 1, 4/math.Sqrt(2*draws))
		}
	})
}

// checkOptions are the options that a check cannot run without, or that make it quick. Model m serves as the other
// model.
var checkOptions = map[string]string{
	"backtest": "by: f", "compare": "with: m", "drift": "data: d", "discrimination": "bootstrap: 20",
	"standard_errors": "methods: [sandwich, jackknife_one_step, bootstrap], simulations: 20", "influence": "exact: 2",
}

func TestEveryCheckThatServesATypeRunsOnIt(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example, data *table.Table) {
		fit, _ := e.fit(t, data, "")
		var entries []string
		for _, c := range analyses.All() {
			if c.Requires(fit) {
				entries = append(entries, fmt.Sprintf("{check: %s, %s}", c.Name, checkOptions[c.Name]))
			}
		}
		plan := e.plan(t, "", "alpha: 0.01\nchecks: ["+strings.Join(entries, ", ")+"]")
		if plan.Select(nil); plan.Problems.Err() != nil {
			t.Fatal(plan.Problems.Err())
		}
		settings := audit.Settings{Tables: map[string]*table.Table{"d": data}, Alpha: plan.Spec.Alpha}
		a, err := audit.New(t.Context(), plan.Models, settings)
		if err == nil {
			err = a.Run(t.Context(), random.Seed(1))
		}
		if err != nil {
			t.Fatal(err)
		}
		r := plan.Report(a, nil, time.Time{})
		if len(r.Checks) != len(entries) || len(a.Votes()) == 0 {
			t.Errorf("%d of %d checks ran, and cast %d votes", len(r.Checks), len(entries), len(a.Votes()))
		}
		for _, c := range r.Checks {
			if c.Verdict == result.Error || c.Verdict == result.Fail || c.Summary == "" {
				t.Errorf("%s on a correct model: %s: %q", c.Name, c.Verdict, c.Summary)
			}
			at := slices.IndexFunc(analyses.All(), func(known *check.Check) bool { return known.Name == c.Check })
			for _, key := range keysOf(c.Content) {
				if !analyses.All()[at].HasResult(key) {
					t.Errorf("the help of %s lacks `%s`, so no rule could use it", c.Check, key)
				}
			}
		}
		for key := range r.Models[0].Values {
			if !slices.Contains(plan.Models[0].Type.Values, key) {
				t.Errorf("the type's Values lack %q, so no rule could use it", key)
			}
		}
	})
}

// keysOf lists the keys of the values, the tables and their columns of numbers.
func keysOf(figures result.Content) []string {
	keys := slices.Collect(maps.Keys(figures.Values))
	for key, rows := range figures.Tables {
		keys = append(keys, key)
		for _, row := range rows {
			keys = slices.AppendSeq(keys, maps.Keys(row.Numbers))
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(keys)))
}
