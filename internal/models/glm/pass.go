package glm

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// point is the loss at some working coefficients, with its derivatives.
type point struct {
	loss
	score       []float64
	information *mat.SymDense
	observed    bool
}

// worker sums one part of the rows, a block at a time.
type worker struct {
	lo, hi        int
	score, weight []float64 // of a block
	loss          loss
	sum           []float64
	gram          *design.Gram
}

// newWorkers divides the rows in a way that does not depend on the number of threads.
func newWorkers(X *design.Matrix) []worker {
	const (
		leastRows = 16384
		mostParts = 32
		mostCells = 8 << 20 // of cross-products, over all parts
	)
	workers := make([]worker, max(1, min(X.Rows/leastRows, mostParts, mostCells/(1+X.Cols*X.Cols))))
	size := min(block, X.Rows)
	for i := range workers {
		space := make([]float64, 2*size+X.Cols)
		workers[i] = worker{
			lo: X.Rows * i / len(workers), hi: X.Rows * (i + 1) / len(workers),
			score: space[:size], weight: space[size : 2*size], sum: space[2*size:], gram: X.NewGram(),
		}
	}
	return workers
}

// accumulate makes one pass over the rows. For each block, fill sets the scores and weights.
func (s *solver) accumulate(fill func(lo int, t *rowBlock) loss) point {
	X := s.basis.matrix()
	parallel.Do(len(s.workers), func(part int) {
		w := &s.workers[part]
		w.loss = loss{}
		clear(w.sum)
		w.gram.Reset()
		var t rowBlock
		for lo := w.lo; lo < w.hi && w.loss.valid(); lo += block {
			hi := min(lo+block, w.hi)
			t = rowBlock{
				means: s.slice(lo, hi), y: s.y[lo:hi], w: s.weights(lo, hi), score: w.score[:hi-lo], weight: w.weight[:hi-lo],
			}
			l := fill(lo, &t)
			w.loss = loss{w.loss.value + l.value, w.loss.size + l.size}
			X.AddTMulSpan(lo, hi, t.score, w.sum)
			w.gram.AddSpan(lo, hi, t.weight)
		}
	})
	first := &s.workers[0]
	total := first.loss
	for _, w := range s.workers[1:] {
		total = loss{total.value + w.loss.value, total.size + w.loss.size}
		kernel.Axpy(1, w.sum, first.sum)
		first.gram.Merge(w.gram)
	}
	return point{loss: total, score: first.sum, information: first.gram.Sym()}
}

// evaluate moves the means to beta. The point's score lasts until the next pass.
func (s *solver) evaluate(beta []float64, observed bool) point {
	X := s.basis.matrix()
	at := s.accumulate(func(lo int, t *rowBlock) loss {
		s.predict(X, beta, lo, t.means)
		return s.differentiate(t, observed)
	})
	at.observed = observed
	return at
}

// predict sets the means of the rows from lo on.
func (p *problem) predict(X *design.Matrix, beta []float64, lo int, m means) {
	hi := lo + len(m.eta)
	X.MulSpan(lo, hi, beta, m.eta)
	if p.offset != nil {
		kernel.Axpy(1, p.offset[lo:hi], m.eta)
	}
	p.applyInverseLink(m)
}

// project regresses a linear predictor on the design, under the working weights that it implies. With step it
// regresses the working response, which is one step of Fisher scoring. It gives nil if a mean is out of range.
func (s *solver) project(eta func(row int) float64, step bool) []float64 {
	at := s.accumulate(func(lo int, t *rowBlock) loss {
		for i := range t.eta {
			t.eta[i] = eta(lo + i)
		}
		s.applyInverseLink(t.means)
		l := s.differentiate(t, false)
		if !step {
			clear(t.score)
		}
		kernel.AddMul(t.score, t.weight, t.eta)
		if s.offset != nil {
			for i, weight := range t.weight {
				t.score[i] -= weight * s.offset[lo+i]
			}
		}
		return l
	})
	if !at.valid() {
		return nil
	}
	s.factor.Factorize(at.information)
	s.factor.SolveInPlace(at.score)
	return append([]float64{}, at.score...)
}
