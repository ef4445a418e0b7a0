package cusum

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// nullStatistics holds the statistics of one process's null paths. Nothing in it is divided by √n.
type nullStatistics struct {
	process *Process
	widths  []float64
	outside []int
	shown   []int
	ks, cvm []float64 // by path
	kept    [][]float64
	settled bool // it needs no more paths
}

func simulate(
	ctx context.Context, processes []Process, null Null, options Options, advance func(int),
) ([]Result, error) {
	nulls := make([]nullStatistics, len(processes))
	for i := range processes {
		p := &processes[i]
		nulls[i] = nullStatistics{
			process: p, widths: widths(p.Edges), outside: outside(p.Edges, options.Window), shown: shownBins(p.Edges),
			kept: make([][]float64, min(options.Simulations, KeptPaths)),
		}
	}
	drawn, paths := 0, min(cmp.Or(options.FirstPaths, options.Simulations), options.Simulations)
	for open := true; open; paths = min(2*paths, options.Simulations) {
		if err := draw(ctx, nulls, null, options.Key, drawn, paths, advance); err != nil {
			return nil, err
		}
		drawn, open = paths, false
		for i := range nulls {
			t := &nulls[i]
			t.settled = t.settled || paths == options.Simulations || t.plainlyNotSignificant()
			open = open || !t.settled
		}
	}
	advance(options.Simulations - drawn)
	results := make([]Result, len(nulls))
	err := parallel.Each(ctx, len(nulls), func(i int) (err error) {
		results[i], err = nulls[i].result(1 - options.Shrinkage)
		return err
	})
	return results, err
}

// draw brings the paths of each process that is not settled from one number to another. A path depends on the key
// and its own number alone.
func draw(
	ctx context.Context, nulls []nullStatistics, null Null, key random.Key, from, to int, advance func(int),
) error {
	for i := range nulls {
		if t := &nulls[i]; !t.settled {
			t.ks, t.cvm = append(t.ks, make([]float64, to-from)...), append(t.cvm, make([]float64, to-from)...)
		}
	}
	type scratch struct {
		sample Sampler
		steps  [][]float64
	}
	_, skips := null.(Selective)
	newScratch := func() scratch {
		s := scratch{null.Sampler(), make([][]float64, len(nulls))}
		for i, t := range nulls {
			if !t.settled || !skips {
				s.steps[i] = kernel.NewPanel(len(t.process.Edges))
			}
		}
		return s
	}
	return parallel.EachWith(ctx, (to+Lanes-1)/Lanes-from/Lanes, newScratch, func(s scratch, batch int) error {
		batch += from / Lanes
		first := batch * Lanes
		s.sample(key.At(batch), s.steps)
		for i := range nulls {
			if !nulls[i].settled {
				nulls[i].record(first, s.steps[i])
			}
		}
		advance(min(first+Lanes, to) - max(first, from))
		return nil
	})
}

// plainlyNotSignificant reports whether so many null paths are as extreme as the observed one, by both statistics,
// that no further paths could make its p small. So it is too for a path that the model forces to 0.
func (t *nullStatistics) plainlyNotSignificant() bool {
	const enough = 20
	_, ks, cvm := t.observed()
	return t.isExact(ks) || min(pValue(t.ks, ks), pValue(t.cvm, cvm))*float64(len(t.ks)+1) > enough+0.5
}

func (t *nullStatistics) isExact(ks float64) bool {
	size := math.Sqrt(t.process.Squares)
	return ks <= observedZero*size || slices.Max(t.ks) <= nullZero*size
}

// record turns a panel of steps into the paths numbered from first, and measures them.
func (t *nullStatistics) record(first int, panel []float64) {
	kernel.Cumulate(panel)
	for bin, count := range slices.Backward(t.outside) {
		if count > 0 {
			kernel.Axpy(-1, panel[(count-1)*Lanes:count*Lanes], panel[bin*Lanes:])
		}
	}
	largest, squares := kernel.Norms(panel, t.widths)
	copy(t.ks[first:], largest[:])
	copy(t.cvm[first:], squares[:])
	for path := first; path < min(first+Lanes, len(t.kept)); path++ {
		t.kept[path] = make([]float64, len(t.shown))
		for k, bin := range t.shown {
			t.kept[path][k] = panel[bin*Lanes+path-first]
		}
	}
}

// observed gives the data's path and its statistics.
func (t *nullStatistics) observed() (path []float64, ks, cvm float64) {
	path = slices.Clone(t.process.Sums)
	for bin := 1; bin < len(path); bin++ {
		path[bin] += path[bin-1]
	}
	for bin, count := range slices.Backward(t.outside) {
		if count > 0 {
			path[bin] -= path[count-1]
		}
	}
	for bin, w := range path {
		ks = max(ks, math.Abs(w))
		cvm += t.widths[bin] * w * w
	}
	return path, ks, cvm
}

// A path is usually of the order of √Σe². Below these shares of that, the score equations force it to 0:
// the observed path is then only convergence error, and the null paths only rounding error.
const (
	observedZero = 1e-7
	nullZero     = 1e-5
)

// result compares the observed path with the null paths, whose variance is the given share of the true one.
func (t *nullStatistics) result(variance float64) (Result, error) {
	p := t.process
	path, ks, cvm := t.observed()
	if !kernel.Finite(cvm + kernel.Sum(t.ks) + kernel.Sum(t.cvm)) {
		return Result{}, fmt.Errorf("the paths for %s are too large or not numbers", p.Name)
	}
	root := math.Sqrt(float64(p.Units))
	r := Result{Process: *p, Path: divide(path, root)}
	if t.isExact(ks) {
		r.Exact = true
		return r, nil
	}
	r.KS, r.CvM, r.Effect, r.Simulations = ks/root, cvm/float64(p.Units), ks/p.Absolute, len(t.ks)
	r.KSP, r.CvMP = pValue(t.ks, ks), pValue(t.cvm, cvm)
	r.P = jointPValue(append(t.ks, ks*math.Sqrt(variance)), append(t.cvm, cvm*variance))
	slices.Sort(t.ks)
	r.Band = t.ks[int(Coverage*float64(len(t.ks)))] / root
	r.Shown, r.Null = t.shown, t.kept
	for _, kept := range r.Null {
		divide(kept, root)
	}
	return r, nil
}

func divide(values []float64, by float64) []float64 {
	for i := range values {
		values[i] /= by
	}
	return values
}
