// Package resample repeats a computation on simulated or resampled data, on all threads.
package resample

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// Each gives the figures of replicates 0 … n−1. One that fails to fit has nil.
func Each(
	ctx context.Context, n int, replicate func(ctx context.Context, i int) ([]float64, error),
) ([][]float64, error) {
	figures := make([][]float64, n)
	advance, quiet := progress.Start(ctx, n), progress.WithListener(ctx, nil)
	err := parallel.Each(ctx, n, func(i int) error {
		defer advance(1)
		got, err := replicate(quiet, i)
		if _, failed := errors.AsType[*model.Failure](err); failed {
			return nil
		}
		figures[i] = got
		return err
	})
	return figures, err
}

// Counts draws a bootstrap sample, and says how many times it holds each unit.
func Counts(rng *rand.Rand, units int) []float64 {
	times := make([]float64, units)
	for range units {
		times[rng.IntN(units)]++
	}
	return times
}

// Tail is the simulated null distribution of one statistic, as seen from its observed value.
type Tail struct {
	Draws, Extreme int
	sum            float64
}

// P is (1 + draws as extreme)/(1 + draws), or NaN where there is no draw.
func (t Tail) P() float64 {
	if t.Draws == 0 {
		return math.NaN()
	}
	return float64(1+t.Extreme) / float64(1+t.Draws)
}

// Mean is the average draw.
func (t Tail) Mean() float64 { return t.sum / float64(t.Draws) }

// Test compares statistics, large where a model is wrong, with their values on simulated data.
type Test struct {
	Observed []float64
	Draw     func(ctx context.Context, rng *rand.Rand) ([]float64, error)
	Draws    int
	// Early stops once every p-value is plainly not small (Besag and Clifford 1991).
	Early bool
	// Settled, where set, is told between draws of each statistic that needs no more of them.
	Settled func(k int)
}

// Run gives each statistic's tail, and counts the draws that failed to fit.
func (t Test) Run(ctx context.Context, key random.Key) (tails []Tail, failed int, err error) {
	const enough, earlyBatch = 20, 40
	tails = make([]Tail, len(t.Observed))
	settled := func(tail Tail) bool { return t.Early && tail.Extreme >= enough }
	batch := t.Draws
	if t.Early {
		batch, ctx = earlyBatch, progress.WithListener(ctx, nil)
	}
	for done, open := 0, true; done < t.Draws && open; done += batch {
		draws, err := Each(ctx, min(batch, t.Draws-done), func(ctx context.Context, i int) ([]float64, error) {
			return t.Draw(ctx, key.At(done+i).Rand())
		})
		if err != nil {
			return nil, 0, err
		}
		for _, draw := range draws {
			if draw == nil {
				failed++
			}
			for k, value := range draw {
				if !settled(tails[k]) {
					tails[k].add(value, t.Observed[k])
				}
			}
		}
		open = false
		for k, tail := range tails {
			if !settled(tail) {
				open = true
			} else if t.Settled != nil {
				t.Settled(k)
			}
		}
	}
	return tails, failed, nil
}

// add counts a draw that equals the observed value but for rounding as extreme.
func (t *Tail) add(value, observed float64) {
	if math.IsNaN(value) || math.IsNaN(observed) {
		return
	}
	t.Draws++
	t.sum += value
	if value >= observed-1e-7*math.Abs(observed)-1e-10 {
		t.Extreme++
	}
}
