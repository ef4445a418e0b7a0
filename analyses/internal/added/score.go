package added

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// chunk is the number of rows whose design stays in cache while every block is scored on them.
const chunk = 2048

var ones = slices.Repeat([]float64{1}, chunk)

// efficient holds the efficient scores of a block's columns: those that allow for the estimated parameters.
type efficient struct {
	scores      []float64
	information *mat.SymDense
	// squares are each column's Σ W·z², against which its information is judged.
	squares []float64
	meat    *mat.SymDense // the scores' variance over the independent units; nil unless the tests are robust
}

// score gives the efficient scores of each block.
func (t *Tester) score(ctx context.Context, blocks []Block) ([]efficient, error) {
	scored := make([]efficient, len(blocks))
	if !t.OnePass() {
		return scored, parallel.Each(ctx, len(blocks), func(k int) error {
			scored[k] = t.scoreByColumn(blocks[k].span(0, t.Rows.Len, &Space{}))
			return nil
		})
	}
	const mostSums = 1 << 17 // for each span of rows
	for from, to := 0, 0; from < len(blocks); from = to {
		for size := 0; to < len(blocks) && size < mostSums; to++ {
			size += t.sumsOf(blocks[to])
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		t.scoreTogether(blocks[from:to], scored[from:to])
	}
	return scored, nil
}

// scoreByColumn serves any model: it has each column adjusted by the fit.
func (t *Tester) scoreByColumn(Z *design.Matrix) efficient {
	q := Z.Cols
	e := efficient{scores: make([]float64, q), squares: diagonal(Z.Gram(t.Weights))}
	var information []float64
	var byUnit [][]float64
	for j := range q {
		a := t.Adjust(Z.Column(j))
		if a.Scores == nil {
			a.Scores = a.Change
			kernel.Mul(a.Scores, a.Change, t.Scores)
		}
		e.scores[j], information = kernel.Sum(a.Scores), append(information, Z.TMul(a.Information)...)
		if t.units.robust {
			byUnit = append(byUnit, t.units.sum(a.Scores))
		}
	}
	if e.information = mat.NewSymDense(q, information); t.units.robust {
		e.meat = design.Dense(t.units.count, byUnit...).Gram(nil)
	}
	return e
}

// sumsOf counts the sums that scoreTogether keeps for a block Z: Z′u, Z′WZ and Z′WX.
func (t *Tester) sumsOf(b Block) int { return b.Cols() * (1 + b.Cols() + t.Design.Cols) }

// scoreTogether takes one pass over the rows. The information is Z′WZ − Z′WX(X′WX)⁻¹X′WZ.
func (t *Tester) scoreTogether(blocks []Block, scored []efficient) {
	starts := make([]int, len(blocks)+1)
	for k, b := range blocks {
		starts[k+1] = starts[k] + t.sumsOf(b)
	}
	split := func(sums []float64, k int) (scores, own, cross []float64) {
		q, part := blocks[k].Cols(), sums[starts[k]:starts[k+1]]
		return part[:q], part[q : q+q*q], part[q+q*q:]
	}
	sums := parallel.Sum(t.Rows.Len, starts[len(blocks)], func(from, to int, sums []float64) {
		var space Space
		scratch := make([]float64, min(chunk, to-from))
		for lo := from; lo < to; lo += chunk {
			hi := min(lo+chunk, to)
			X, w, crossWeights := t.Design.Span(lo, hi), t.Weights[lo:hi], t.Weights[lo:hi]
			if t.Observed != nil {
				w, crossWeights = t.Observed[lo:hi], ones[:hi-lo]
			}
			for k, b := range blocks {
				space.reset()
				Z := b.span(lo, hi, &space)
				scores, own, cross := split(sums, k)
				Z.AddTMulSpan(0, hi-lo, t.Scores[lo:hi], scores)
				design.AddCross(Z, Z, 0, w, scratch, own)
				design.AddCross(Z, X, 0, crossWeights, scratch, cross)
			}
		}
	})
	parallel.Do(len(blocks), func(k int) {
		scores, own, cross := split(sums, k)
		q, p := len(scores), t.Design.Cols
		e := efficient{scores: scores, information: mat.NewSymDense(q, own)}
		e.squares = diagonal(e.information)
		for i := range q {
			slopes := symTimes(t.Inverse, cross[i*p:(i+1)*p])
			for j := i; j < q; j++ {
				own[i*q+j] -= kernel.Dot(slopes, cross[j*p:])
			}
		}
		scored[k] = e
	})
}

// symTimes is A·v.
func symTimes(A *mat.SymDense, v []float64) []float64 {
	raw, out := A.RawSymmetric(), make([]float64, len(v))
	for i, value := range v {
		row := raw.Data[i*raw.Stride:][i:len(v)]
		if out[i] += kernel.Dot(row, v[i:]); value != 0 {
			kernel.Axpy(value, row[1:], out[i+1:])
		}
	}
	return out
}

func diagonal(A *mat.SymDense) []float64 {
	values := make([]float64, A.SymmetricDim())
	for j := range values {
		values[j] = A.At(j, j)
	}
	return values
}

// step is the change that one scoring step on a test's columns makes.
func (t *Tester) step(test *Test) model.Adjusted {
	z := make([]float64, t.Rows.Len)
	parallel.Spans(len(z), func(from, to int) {
		var space Space
		for lo := from; lo < to; lo += chunk {
			hi := min(lo+chunk, to)
			space.reset()
			test.span(lo, hi, &space).MulSpan(0, hi-lo, test.Coefficients, z[lo:hi])
		}
	})
	return t.Adjust(z)
}
