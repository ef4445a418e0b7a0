package cox

import (
	"fmt"
	"math"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// forSizes runs a benchmark on fits of five normal covariates, with a third of the rows censored.
func forSizes(b *testing.B, run func(*testing.B, *Fit)) {
	for _, n := range []int{200, 50_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			data, rng := &table.Table{Len: n}, random.Seed(1).Rand()
			for _, name := range []string{"x1", "x2", "x3", "x4", "x5", "time", "dead"} {
				data.Columns = append(data.Columns, &table.Column{Name: name, Values: make([]float64, n)})
			}
			for row := range n {
				eta := 0.0
				for _, column := range data.Columns[:5] {
					column.Values[row] = rng.NormFloat64()
					eta += column.Values[row] / 5
				}
				time, end := rng.ExpFloat64()/math.Exp(eta), 2*rng.ExpFloat64()
				if data.Columns[5].Values[row] = min(time, end); time <= end {
					data.Columns[6].Values[row] = 1
				}
			}
			run(b, mustFit(b, data, "Surv(time, dead) ~ x1 + x2 + x3 + x4 + x5", ""))
		})
	}
}

func BenchmarkFit(b *testing.B) {
	forSizes(b, func(b *testing.B, fit *Fit) {
		for b.Loop() {
			m, err := (&Options{}).Prepare(fit.Frame())
			if err != nil {
				b.Fatal(err)
			}
			if _, err := m.Fit(b.Context()); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkScorePaths(b *testing.B) {
	forSizes(b, func(b *testing.B, fit *Fit) {
		for b.Loop() {
			scores := mustScores(b, fit, cusum.DefaultPoints)
			if _, err := cusum.Simulate(b.Context(), scores.Processes, scores.Null,
				cusum.Options{Simulations: 1000}); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkMartingalePaths(b *testing.B) {
	forSizes(b, func(b *testing.B, fit *Fit) {
		for b.Loop() {
			source, predicted := fit.Cumulative()
			series := []cusum.Series{{Source: source, X: predicted}}
			for _, column := range fit.Frame().Covariates() {
				series = append(series, cusum.Series{Source: source, X: column.Values})
			}
			if _, err := cusum.Test(b.Context(), series, cusum.Options{Simulations: 1000}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
