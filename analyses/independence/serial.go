package independence

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// series is residuals with their times, and any clusters.
type series struct {
	residuals     []float64
	time, cluster *table.Column
}

// order lists the rows by cluster, then time, then place in the file.
func (s series) order() []int32 {
	order := make([]int32, len(s.residuals))
	for row := range order {
		order[row] = int32(row)
	}
	slices.SortFunc(order, func(a, b int32) int {
		if s.cluster != nil && s.cluster.Codes[a] != s.cluster.Codes[b] {
			return int(s.cluster.Codes[a] - s.cluster.Codes[b])
		}
		return cmp.Or(cmp.Compare(s.time.Values[a], s.time.Values[b]), int(a-b))
	})
	return order
}

// heavyTailed reports whether the kurtosis that residuals add to an autocorrelation, (κ² − 9)/n, spoils the χ².
func heavyTailed(centred []float64) bool {
	const most = 0.05
	kurtosis := stat.ExKurtosis(centred, nil) + 3
	return (kurtosis*kurtosis-9)/float64(len(centred)) > most
}

// short reports whether the rows are too few for the χ², which rejects 7% of independent series of 40
// rows at the 5% level. Beyond mostRows, permuting at so many lags would take too long.
func short(rows, lags int) bool {
	const rowsPerLag, mostRows = 50, 10_000
	return rows < min(rowsPerLag*lags, mostRows)
}

func (o *options) serial(ctx context.Context, finding *report, pass *check.Pass, s series, lags int) error {
	order := s.order()
	ordered, times := table.Take(s.residuals, order), table.Take(s.time.Values, order)
	centred := slices.Clone(ordered)
	floats.AddConst(-stat.Mean(centred, nil), centred)
	acf := make([]float64, lags)
	q := model.LjungBox(centred, acf)
	t := model.Test{Statistic: q, DF: float64(lags), P: dist.ChiSquareTail(q, float64(lags))}
	finding.Value(content.P("chi_square_p", "p by the χ² reference"), t.P)
	rows := pass.Fit.Frame()
	switch lag := strongest(acf); {
	case lag == 0:
		t.Invalid = "The residuals are all equal, so they have no correlation."
	case rows.Recipe.Frequency.Given() && slices.ContainsFunc(order, func(row int32) bool {
		return rows.Repeats(int(row))
	}):
		t.Invalid = "Rows with a frequency have lost their order in time, so their serial correlation means nothing."
	default:
		t.Effect = math.Abs(acf[lag-1])
	}
	if t.Invalid == "" && (o.Simulations > 0 || short(len(centred), lags) || heavyTailed(centred)) {
		tails, _, err := resample.Test{
			Observed: []float64{q}, Draws: pass.Simulations(o.Simulations, 1), Early: o.Simulations == 0,
			Draw: func(_ context.Context, rng *rand.Rand) ([]float64, error) {
				permuted := slices.Clone(centred)
				rng.Shuffle(len(permuted), func(a, b int) { permuted[a], permuted[b] = permuted[b], permuted[a] })
				return []float64{model.LjungBox(permuted, make([]float64, lags))}, nil
			},
		}.Run(ctx, pass.Key)
		if err != nil {
			return err
		}
		t.P, t.Simulations = tails[0].P(), tails[0].Draws
	}
	o.reportSerial(finding, pass, t, acf, "Residuals")
	if o.Time.Given() && len(slices.Compact(slices.Clone(times))) < len(times) {
		finding.Warn("tied_times",
			`Some rows share a time, and are taken in the order of the file. If they are of different subjects, set "cluster".`)
	}
	if !pass.VotesOnly {
		axis := result.Axis{Title: cmp.Or(o.Time.Value, s.time.Name)}
		if s.time.Kind == table.Date {
			axis.Scale = result.ScaleDate
		}
		points, note := plot.Scatter("Rows", times, ordered, func(i int) string { return rows.ID(int(order[i])) })
		finding.Chart(result.Chart{
			Name: "series", Title: "Residuals over time", X: axis, Y: result.Axis{Title: "Pearson residual"}, Note: note,
			Series: []result.Series{points}, Guides: []result.Guide{{}},
			Reading: "Independent residuals scatter about 0. Runs and waves are serial correlation.",
		})
	}
	return nil
}
