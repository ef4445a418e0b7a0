package cusum

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// binned draws the paths of independent rows with one normal for each bin, which gives the same distribution as
// one for each row. With v = Σe² and c = Σe·U in a bin, the bin's own part is √v·z, and the multiplied score is
// Σ c·z/√v plus an independent remainder of covariance ΣUU′ − Σ cc′/v.
type binned struct {
	estimation
	orderings []binnedOrdering
}

type binnedOrdering struct {
	sd        []float64 // √v by bin
	loadings  []float64 // parameters × bins: c/√v
	remainder []float64 // parameters × parameters: a root of the remainder's covariance
}

func (l *Linearized) binned(groupings []design.Grouping) *binned {
	b := &binned{orderings: make([]binnedOrdering, len(groupings))}
	var products [][]float64
	if l.parameters() > 0 {
		var slopes [][]float64
		l.moments.once.Do(func() { l.moments.fill(l) })
		products, slopes = l.binSums(groupings)
		b.estimation = l.estimation(slopes)
	}
	_ = parallel.Each(context.Background(), len(groupings), func(k int) error { // nothing here fails
		o := &b.orderings[k]
		o.sd = rootSumSquares(groupings[k], l.E)
		if b.parameters > 0 {
			o.load(products[k], l.moments.total)
			products[k] = nil
		}
		return nil
	})
	return b
}

// moments are the sums of scores that all orderings of one source need.
type moments struct {
	once    sync.Once
	total   *mat.SymDense // ΣUU′
	weights []float64     // by row: e·U is this times the row of Score
}

func (m *moments) fill(l *Linearized) {
	if l.ScoreScale == nil {
		m.total, m.weights = l.Score.Gram(nil), l.E
		return
	}
	m.weights = make([]float64, len(l.E))
	kernel.Mul(m.weights, l.ScoreScale, l.ScoreScale)
	m.total = l.Score.Gram(m.weights)
	kernel.Mul(m.weights, l.ScoreScale, l.E)
}

// binSums gives Σe·U and Σ∂e/∂θ by bin, for each grouping.
func (l *Linearized) binSums(groupings []design.Grouping) (products, slopes [][]float64) {
	products, slopes = l.Score.SumsBy(groupings, l.moments.weights, l.DerivativeScale)
	if l.Derivative != l.Score {
		slopes, _ = l.Derivative.SumsBy(groupings, l.DerivativeScale, nil)
	}
	return products, slopes
}

// rootSumSquares is √Σe² by group.
func rootSumSquares(g design.Grouping, e []float64) []float64 {
	sums := make([]float64, g.Count+1)
	e = e[:len(g.Of)]
	for row, group := range g.Of {
		sums[group] += e[row] * e[row]
	}
	for group, sum := range sums {
		sums[group] = math.Sqrt(sum)
	}
	return sums[:g.Count]
}

// load splits the score's covariance, total, between the bins and the remainder.
func (o *binnedOrdering) load(products []float64, total *mat.SymDense) {
	p, bins := total.SymmetricDim(), len(o.sd)
	inverse := make([]float64, bins)
	for bin, sd := range o.sd {
		if sd > 0 {
			inverse[bin] = 1 / sd
		}
	}
	o.loadings = kernel.Transpose(products, p)
	columns := make([][]float64, p)
	for j := range columns {
		columns[j] = o.loadings[j*bins : (j+1)*bins]
		kernel.Mul(columns[j], columns[j], inverse)
	}
	o.remainder = remainderRoot(total, design.Dense(bins, columns...).Gram(nil))
}

// remainderRoot is a row-major L with LL′ = total − explained. The difference is semi-definite but
// for rounding, so it is factored with pivoting, on the scale on which total has a unit diagonal.
// In a wide model pivoting is several times slower, and a coarser tolerance stands in for it.
func remainderRoot(total, explained *mat.SymDense) []float64 {
	const rounding, mostPivoted = 1e-12, 128
	p := total.SymmetricDim()
	scale := make([]float64, p)
	for j := range scale {
		scale[j] = math.Sqrt(total.At(j, j))
	}
	rest, largest := make([]float64, p*p), 0.0
	for i := range p {
		for j := i; j < p; j++ {
			if scale[i] > 0 && scale[j] > 0 {
				rest[i*p+j] = (total.At(i, j) - explained.At(i, j)) / scale[i] / scale[j]
			}
		}
		largest = max(largest, rest[i*p+i])
	}
	root := make([]float64, p*p)
	if largest <= rounding {
		return root
	}
	if p > mostPivoted {
		for j, row := range cholesky.Factorize(mat.NewSymDense(p, rest), slices.Repeat([]float64{1}, p), 1e3*rounding) {
			kernel.Affine(root[j*p:j*p+len(row)], row, 0, scale[j])
		}
		return root
	}
	pivots := make([]int, p)
	upper, rank, _ := lapack64.Pstrf(blas64.Symmetric{Uplo: blas.Upper, N: p, Stride: p, Data: rest}, pivots, rounding,
		make([]float64, 2*p))
	for k := range rank {
		for j := k; j < p; j++ {
			root[pivots[j]*p+k] = upper.Data[k*p+j] * scale[pivots[j]]
		}
	}
	return root
}

// Sampler gives every ordering the same normals. Their paths are then correlated, which does no harm
// because each ordering is tested on its own.
func (b *binned) Sampler() Sampler {
	most := 0
	for _, o := range b.orderings {
		most = max(most, len(o.sd))
	}
	normals := kernel.NewPanel(b.parameters + most)
	forRemainder, forBins := normals[:b.parameters*Lanes], normals[b.parameters*Lanes:]
	score, change := kernel.NewPanel(b.parameters), kernel.NewPanel(b.parameters)
	return func(key random.Key, steps [][]float64) {
		kernel.Normals(key.Rand(), normals)
		for k, o := range b.orderings {
			if steps[k] == nil {
				continue
			}
			z := forBins[:len(steps[k])]
			kernel.ScaleRows(steps[k], z, o.sd)
			if b.parameters == 0 {
				continue
			}
			clear(score)
			kernel.AddProduct(score, o.loadings, z)
			kernel.AddProduct(score, o.remainder, forRemainder)
			b.solve(change, score)
			kernel.AddProduct(steps[k], b.slopes[k], change)
		}
	}
}

func (*binned) SkipsNilSteps() {}
