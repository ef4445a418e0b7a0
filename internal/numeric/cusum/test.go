package cusum

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

const (
	// KeptPaths is the number of null paths that a Result keeps for a plot.
	KeptPaths = 50
	// Coverage is the share of null paths that stay within a Result's Band.
	Coverage = 0.95
	// MostBins bounds the bins of one process, each of which costs 512 bytes a thread.
	MostBins = 1 << 20

	mostSeries = 12 // the most series that are tested in one pass
)

// Options say how processes are tested.
type Options struct {
	Points      int     // for Bin; 0 is DefaultPoints
	Window      float64 // sum over t − Window < x ≤ t; 0 sums all up to t
	Simulations int     // at least 1
	// FirstPaths, where above 0, stops early (Besag and Clifford 1991): so many paths are drawn, and then twice as
	// many each time, up to Simulations, for each process that may yet be significant.
	FirstPaths int
	Key        random.Key
	// Shrinkage is the share of the residuals' variance that fitting has removed, below 1. Null paths
	// are built from the residuals and are too small by as much. Only the joint P allows for it.
	Shrinkage float64
}

// Result is the test of one process.
type Result struct {
	Process
	Path []float64 // W at each edge
	// Exact says that the model forces W ≡ 0, or that no row has an x. Nothing below is then set.
	Exact bool

	KS, CvM   float64 // sup|W| and ∫W² dt
	KSP, CvMP float64
	// P joins the two: it is the p-value of the smaller of KSP and CvMP, among the same paths.
	P           float64
	Effect      float64 // sup|Σe| / Σ|e|
	Simulations int

	Band  float64     // a share Coverage of the null paths stay within ±Band throughout
	Shown []int       // the bins at which Null is given
	Null  [][]float64 // up to KeptPaths null paths
}

// Test tests each series. A series' result does not depend on which others are tested with it.
func Test(ctx context.Context, series []Series, options Options) ([]Result, error) {
	options.Points = cmp.Or(options.Points, DefaultPoints)
	groups := groupBySource(series, options.Points)
	advance := progress.Start(ctx, len(groups)*options.Simulations)
	results := make([]Result, len(series))
	var storage [mostSeries][]int32 // for Bins.Of, which is free again after each group
	for _, group := range groups {
		source := series[group[0]].Source
		residuals, units := source.Residuals(), source.Units()
		bins, processes := make([]*Bins, len(group)), make([]Process, len(group))
		err := parallel.Each(ctx, len(group), func(k int) error {
			s := series[group[k]]
			if len(storage[k]) != len(s.X) {
				storage[k] = make([]int32, len(s.X))
			}
			bins[k] = binInto(storage[k], s.X, options.Points)
			processes[k] = Observe(s.Name, bins[k], residuals, units)
			return processes[k].check()
		})
		if err != nil {
			return nil, err
		}
		null, err := source.Null(bins)
		if err != nil {
			return nil, err
		}
		tested, err := simulate(ctx, processes, null, options, advance)
		if err != nil {
			return nil, err
		}
		for k, i := range group {
			results[i] = tested[k]
		}
	}
	return results, nil
}

// Simulate tests processes that have residuals of their own but one set of multipliers, as the score
// processes of a Cox model do. The null's samplers fill their steps in the same order.
func Simulate(ctx context.Context, processes []Process, null Null, options Options) ([]Result, error) {
	for i := range processes {
		if err := processes[i].check(); err != nil {
			return nil, err
		}
	}
	return simulate(ctx, processes, null, options, progress.Start(ctx, options.Simulations))
}

func (p *Process) check() error {
	if len(p.Edges) > MostBins {
		return fmt.Errorf("%s has %d distinct values, and at most %d can each have a bin: set points to a number", p.Name,
			len(p.Edges), MostBins)
	}
	if !kernel.Finite(p.Squares) {
		return fmt.Errorf("the residuals to be summed by %s are too large or not numbers", p.Name)
	}
	return nil
}

// groupBySource groups the series that have one source, few enough at a time to bound the memory of their
// bins and paths.
func groupBySource(series []Series, points int) [][]int {
	const mostBins, mostRows, leastOnLongData = 1 << 16, 1 << 22, 4
	var groups [][]int
	open := map[Source]int{}
	for i, s := range series {
		rows := max(1, len(s.X))
		room := min(mostSeries, mostBins/min(points, rows), max(mostRows/rows, leastOnLongData))
		at, found := open[s.Source]
		if !found || len(groups[at]) >= room {
			at, groups = len(groups), append(groups, nil)
			open[s.Source] = at
		}
		groups[at] = append(groups[at], i)
	}
	return groups
}
