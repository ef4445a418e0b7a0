package terms

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

func (t *test) resample(
	ctx context.Context, way string, key random.Key, draws int, finding *check.Finding,
) (float64, error) {
	if rows := t.full.Frame(); rows.Cluster != nil && len(rows.Random) == 0 {
		return math.NaN(), model.Unavailable("It would take the rows of a cluster as independent.")
	}
	build := t.bootstrap
	if way == "permutation" {
		build = t.permutation
	}
	simulated, err := build()
	if err != nil {
		return math.NaN(), err
	}
	simulated.Draws = draws
	tails, failed, err := simulated.Run(ctx, key)
	if err != nil {
		return math.NaN(), err
	}
	if failed > 0 {
		finding.Warn("failed_resamples", "%d of %d simulated data sets for %s could not be fitted, and are left out.", failed,
			draws, t.name)
	}
	return tails[0].P(), nil
}

func (t *test) bootstrap() (resample.Test, error) {
	small, draws := t.Fit.(model.Simulator)
	full, refits := t.full.(model.Simulator)
	if !draws || !refits {
		return resample.Test{}, model.Unavailable("This type of model gives no distribution to simulate from.")
	}
	return resample.Test{Observed: []float64{t.LR}, Draw: func(ctx context.Context, rng *rand.Rand) ([]float64, error) {
		y, err := small.Simulate(rng)
		if err != nil {
			return nil, err
		}
		refit, err := full.Refit(ctx, y)
		if err != nil {
			return nil, err
		}
		if len(refit.Estimates().Names) != len(t.full.Estimates().Names) {
			return nil, &model.Failure{Code: "aliased"}
		}
		restriction, err := refit.(model.Restrictable).Restrict(ctx, t.tested)
		if err != nil {
			return nil, err
		}
		return []float64{restriction.LR}, nil
	}}, nil
}

// permutation permutes what the smaller model's columns leave of the tested ones, which keeps the
// response's tie to the other terms.
func (t *test) permutation() (resample.Test, error) {
	small, ok := t.Fit.(model.ScoreTester)
	if !ok {
		return resample.Test{}, model.Unavailable("Only the rows of a GLM can be permuted.")
	}
	rows := t.full.Frame()
	columns := make([][]float64, len(t.tested))
	for k, j := range t.tested {
		columns[k] = rows.X.Column(t.full.Estimates().Columns[j])
		small.Residualize(columns[k])
	}
	return resample.Test{Observed: []float64{t.RobustScore},
		Draw: func(_ context.Context, rng *rand.Rand) ([]float64, error) {
			order := make([]int32, rows.Len)
			for i := range order {
				at := rng.IntN(i + 1)
				order[i], order[at] = order[at], int32(i)
			}
			permuted := make([][]float64, len(columns))
			for k, column := range columns {
				permuted[k] = table.Take(column, order)
			}
			return []float64{small.ScoreTest(design.Dense(rows.Len, permuted...)).Robust}, nil
		}}, nil
}
