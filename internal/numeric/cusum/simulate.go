package cusum

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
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
}

func simulate(
	ctx context.Context, processes []Process, null Null, options Options, advance func(int),
) ([]Result, error) {
	paths := options.Simulations
	nulls := make([]nullStatistics, len(processes))
	for i := range processes {
		p := &processes[i]
		nulls[i] = nullStatistics{
			process: p, widths: widths(p.Edges), outside: outside(p.Edges, options.Window), shown: shownBins(p.Edges),
			ks: make([]float64, paths), cvm: make([]float64, paths), kept: make([][]float64, min(paths, KeptPaths)),
		}
	}
	type scratch struct {
		sample Sampler
		steps  [][]float64
	}
	newScratch := func() scratch {
		s := scratch{sample: null.Sampler()}
		for _, p := range processes {
			s.steps = append(s.steps, kernel.NewPanel(len(p.Edges)))
		}
		return s
	}
	err := parallel.EachWith(ctx, (paths+Lanes-1)/Lanes, newScratch, func(s scratch, batch int) error {
		first := batch * Lanes
		s.sample(options.Key.At(batch), s.steps)
		for i := range nulls {
			nulls[i].record(first, s.steps[i])
		}
		advance(min(Lanes, paths-first))
		return nil
	})
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(nulls))
	err = parallel.Each(ctx, len(nulls), func(i int) (err error) {
		results[i], err = nulls[i].result(1 - options.Shrinkage)
		return err
	})
	return results, err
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
	root, size := math.Sqrt(float64(p.Units)), math.Sqrt(p.Squares)
	r := Result{Process: *p, Path: divide(path, root)}
	if ks <= observedZero*size || slices.Max(t.ks) <= nullZero*size {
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
