package cusum

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// literalTerms is the definition: what each unit's multiplier adds to each bin.
func literalTerms(l *Linearized, bins *Bins) *mat.Dense {
	count, p := len(bins.Edges), max(l.parameters(), 1)
	terms := mat.NewDense(count+1, l.Units(), nil)
	slopes, scores := mat.NewDense(count+1, p, nil), mat.NewDense(p, l.Units(), nil)
	d, u := make([]float64, p), make([]float64, p)
	for row, e := range l.E {
		bin, unit := int(bins.Of[row]), row
		if l.Unit != nil {
			unit = int(l.Unit[row])
		}
		terms.Set(bin, unit, terms.At(bin, unit)+e)
		for j := range l.parameters() {
			l.Derivative.Row(row, d)
			l.Score.Row(row, u)
			slopes.Set(bin, j, slopes.At(bin, j)+l.DerivativeScale[row]*d[j])
			scores.Set(j, unit, scores.At(j, unit)+l.ScoreScale[row]*u[j])
		}
	}
	if l.Inverse != nil {
		var effect mat.Dense
		effect.Product(slopes, l.Inverse, scores)
		terms.Add(terms, &effect)
	}
	return mat.DenseCopyOf(terms.Slice(0, count, 0, l.Units()))
}

func TestNullStepsHaveTheLiteralCovariance(t *testing.T) {
	rows, x, z := uneven(t, 90)
	z[3], z[40] = math.NaN(), math.NaN()
	for row := range z {
		if z[row] == 1 {
			rows.E[row] = 0 // a bin with no variance of its own
		}
	}
	apart := copyOf(rows)
	apart.Derivative = design.Dense(90, x, nil)
	byUnit := inClusters(rows, 30)
	summed := rows.Score.SumBy(byUnit.Unit, 30, rows.ScoreScale)
	byUnit.Score, byUnit.ScoreScale, byUnit.ScoreByUnit = design.Dense(30, mat.Col(nil, 0, summed),
		mat.Col(nil, 1, summed)), nil, true
	frozen := &Linearized{E: rows.E}

	for name, c := range map[string]struct{ source, literal *Linearized }{
		"rows":             {rows, rows},
		"other derivative": {apart, apart},
		"frozen":           {frozen, frozen},
		"few clusters":     {inClusters(rows, 5), inClusters(rows, 5)},
		"scores by unit":   {byUnit, inClusters(rows, 30)},
		"frozen clusters":  {inClusters(frozen, 30), inClusters(frozen, 30)},
	} {
		const batches = 2000
		bins := Bin(z, 100)
		null, err := c.source.Null([]*Bins{bins})
		if err != nil {
			t.Fatal(err)
		}
		count, sample := len(bins.Edges), null.Sampler()
		steps, got := kernel.NewPanel(count), mat.NewSymDense(count, nil)
		for batch := range batches {
			sample(random.Seed(2).At(batch), [][]float64{steps})
			got.SymRankK(got, 1.0/(batches*Lanes), mat.NewDense(count, Lanes, steps))
		}
		var want mat.SymDense
		want.SymOuterK(1, literalTerms(c.literal, bins))
		for i := range count {
			for j := range i + 1 {
				noise := math.Sqrt(2 * want.At(i, i) * want.At(j, j) / (batches * Lanes))
				if math.Abs(got.At(i, j)-want.At(i, j)) > 4*noise {
					t.Errorf("%s: covariance of bins %d and %d is %v, want %v", name, i, j, got.At(i, j), want.At(i, j))
				}
			}
		}
	}
}

// With a cluster a row, every row has its own multiplier.
func TestBinnedPValuesEqualLiteralOnes(t *testing.T) {
	const n, paths = 400, 20000
	source, x, z := uneven(t, n)
	for _, window := range []float64{0, 1.5} {
		options := Options{Points: 60, Window: window, Simulations: paths}
		literal := run(t, inClusters(source, n), options, x, z)
		for k, got := range run(t, source, options, x, z) {
			want := literal[k]
			for _, pair := range [][2]float64{{got.KSP, want.KSP}, {got.CvMP, want.CvMP}, {got.P, want.P}} {
				if p := pair[1]; math.Abs(pair[0]-p) > 4*math.Sqrt(2*p*(1-p)/paths) {
					t.Errorf("ordering %d, window %v: p is %v by bin and %v by row", k, window, pair[0], p)
				}
			}
		}
	}
}
