package terms

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

// test is of some coefficients of a fit against 0.
type test struct {
	name   string
	full   model.Restrictable
	tested []int

	model.Restriction
	robustWald float64
	resampled  []float64 // p-values, by options.Resample
}

func (t *test) df() float64 { return float64(len(t.tested)) }

func (t *test) p(statistic float64) float64 { return dist.ChiSquareTail(statistic, t.df()) }

func (t *test) estimatesDispersion() bool { return !math.IsInf(t.full.Estimates().DF, 1) }

// classicalP is the likelihood ratio's, by the F test where the dispersion is estimated.
func (t *test) classicalP() float64 { return dist.FTail(t.LR/t.df(), t.df(), t.full.Estimates().DF) }

func (o *options) run(ctx context.Context, t *test, key random.Key, finding *check.Finding) error {
	none := math.NaN()
	t.Restriction, t.robustWald = model.Restriction{LR: none, Wald: none, Score: none, RobustScore: none}, none
	if len(t.tested) == 0 {
		return nil
	}
	restriction, err := t.full.Restrict(ctx, t.tested)
	if failure, ok := errors.AsType[*model.Failure](err); ok {
		finding.Warn(failure.Code, "The model without %s could not be fitted: %s", t.name, failure.Message)
		return nil
	} else if err != nil {
		return err
	}
	t.Restriction = *restriction
	if t.robustWald, err = o.robustWald(t); err != nil {
		return err
	}
	for _, way := range o.Resample {
		p, err := t.resample(ctx, way, key.Named(way), o.Simulations, finding)
		if unavailable, ok := errors.AsType[model.Unavailable](err); ok {
			finding.Warn("not_resampled", "No %s p-value for %s. %s", way, t.name, unavailable)
		} else if err != nil {
			return err
		}
		t.resampled = append(t.resampled, p)
	}
	return nil
}

func (o *options) robustWald(t *test) (float64, error) {
	e := t.full.Estimates()
	robust, ok := t.full.(model.Robust)
	if !ok || slices.ContainsFunc(t.tested, e.IsInfinite) {
		return math.NaN(), nil
	}
	if o.Robust == "sandwich" {
		return e.Wald(t.tested, robust.Sandwich()), nil
	}
	fit, ok := t.full.(model.HasUnitChanges)
	if !ok {
		return 0, model.Unavailable(`The jackknife serves GLMs only; use "robust: sandwich".`)
	}
	change, err := fit.UnitChanges()
	if err != nil {
		return 0, err
	}
	_, units := model.Units(t.full)
	q, n := len(t.tested), float64(units)
	all, values := make([]float64, len(e.Names)), make([]float64, q)
	part, sum, squares := mat.NewVecDense(q, nil), mat.NewVecDense(q, nil), mat.NewSymDense(q, nil)
	for unit := range units {
		change(unit, all)
		for k, j := range t.tested {
			values[k] = e.Values[j]
			part.SetVec(k, all[j])
		}
		sum.AddVec(sum, part)
		squares.SymRankOne(squares, 1, part)
	}
	squares.SymRankOne(squares, -1/n, sum)
	return model.ChiSquare(values, squares) * n / (n - 1), nil
}

func (o *options) tabulate(finding *check.Finding, key, title string, tests []*test) {
	if len(tests) == 0 {
		return
	}
	withF := tests[0].estimatesDispersion()
	columns := []result.Field{content.Count("df", "df")}
	statistic := func(key, label string) {
		columns = append(columns, content.Real(key, label), content.P(key+"_p", "p"))
	}
	statistic("lr", "Likelihood ratio")
	statistic("wald", "Wald")
	statistic("score", "Score")
	statistic("robust_wald", "Robust Wald")
	statistic("robust_score", "Robust score")
	if withF {
		statistic("f", "F")
	}
	for _, way := range o.Resample {
		columns = append(columns, content.P(way+"_p", "p by "+way))
	}
	table := finding.Table(key, title, "Terms", columns...)
	for _, t := range tests {
		numbers := []float64{t.df()}
		for _, value := range []float64{t.LR, t.Wald, t.Score, t.robustWald, t.RobustScore} {
			numbers = append(numbers, value, t.p(value))
		}
		if withF {
			numbers = append(numbers, t.LR/t.df(), t.classicalP())
		}
		table.Add(t.name, append(numbers, t.resampled...)...)
	}
}
