package likelihood

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// spanRows is the number of rows that a pass keeps in cache at a time.
const spanRows = 512

// rowTerms hold the weighted log-likelihood of some rows with its derivatives by the predictors.
type rowTerms struct {
	logLik []float64
	score  [MaxPredictors][]float64
	// information[a][b] is minus the second derivative. Both orders of a and b share one slice.
	information [MaxPredictors][MaxPredictors][]float64
}

func newRowTerms(predictors, rows int) *rowTerms {
	t := &rowTerms{logLik: make([]float64, rows)}
	for a := range predictors {
		t.score[a] = make([]float64, rows)
		for b := range a + 1 {
			t.information[a][b] = make([]float64, rows)
			t.information[b][a] = t.information[a][b]
		}
	}
	return t
}

// evaluate sets the elements lo to hi of the terms. Element i has the predictors eta[·][i], and is row i + shift.
func (t *rowTerms) evaluate(m *Model, eta [][]float64, lo, hi, shift int) {
	at, d := make([]float64, len(eta)), new(Derivatives)
	for i := lo; i < hi; i++ {
		*d, t.logLik[i] = Derivatives{}, 0
		w := model.Weight(m.Weights, i+shift)
		if w > 0 {
			for a := range at {
				at[a] = eta[a][i]
			}
			t.logLik[i] = w * m.Density.LogLik(i+shift, at, d)
		}
		for a := range at {
			t.score[a][i] = w * d.First[a]
			for b := a; b < len(at); b++ {
				t.information[a][b][i] = -w * d.Second[a][b]
			}
		}
	}
}

// point is the log-likelihood at one θ, with its derivatives.
type point struct {
	theta       []float64
	logLik      float64
	size        float64 // the sum of the rows' absolute values, which sets the rounding error
	score       []float64
	information *mat.SymDense
}

func (p *point) LogLik() (value, rounding float64) { return p.logLik, 1e-12 * p.size }

func (p *point) Derivatives() (score []float64, information *mat.SymDense) {
	return p.score, p.information
}

// evaluate makes one pass over the rows. How they are divided does not depend on the number of threads.
func (l *layout) evaluate(theta []float64) *point {
	const leastRows, mostParts, mostCells = 16384, 32, 8 << 20
	n, p := l.Rows.Len, l.size()
	parts := make([]*point, max(1, min(n/leastRows, mostParts, mostCells/(1+p*p))))
	parallel.Do(len(parts), func(i int) { parts[i] = l.sum(theta, n*i/len(parts), n*(i+1)/len(parts)) })
	total := parts[0]
	for _, part := range parts[1:] {
		total.logLik, total.size = total.logLik+part.logLik, total.size+part.size
		kernel.Axpy(1, part.score, total.score)
		kernel.Axpy(1, part.information.RawSymmetric().Data, total.information.RawSymmetric().Data)
	}
	return total
}

// sum evaluates the rows from first up to last.
func (l *layout) sum(theta []float64, first, last int) *point {
	count, size := len(l.X), min(spanRows, last-first)
	total := &point{theta: theta, score: make([]float64, l.size()), information: &mat.SymDense{}}
	terms, eta, grams := newRowTerms(count, size), make([][]float64, count), make([]*design.Gram, count)
	var crosses [MaxPredictors][MaxPredictors]*design.Cross
	for a, X := range l.X {
		eta[a], grams[a] = make([]float64, size), X.NewGram()
		for b := range a {
			crosses[a][b] = design.NewCross(X, l.X[b])
		}
	}
	for lo := first; lo < last && kernel.Finite(total.logLik); lo += spanRows {
		hi := min(lo+spanRows, last)
		for a := range eta {
			l.predict(a, theta, lo, eta[a][:hi-lo])
		}
		terms.evaluate(l.Model, eta, 0, hi-lo, lo)
		for i, value := range terms.logLik[:hi-lo] {
			total.logLik += value
			total.size += math.Abs(value) + model.Weight(l.Weights, lo+i)
		}
		for a, X := range l.X {
			X.AddTMulSpan(lo, hi, terms.score[a][:hi-lo], l.of(l.Predictors[a].Block, total.score))
			grams[a].AddSpan(lo, hi, terms.information[a][a][:hi-lo])
			for b := range a {
				crosses[a][b].AddSpan(lo, hi, terms.information[a][b][:hi-lo])
			}
		}
	}
	if l.size() > 0 {
		total.information = mat.NewSymDense(l.size(), nil)
		for a := range l.X {
			l.addInformation(total.information, a, a, grams[a].Sym())
			for b := range a {
				l.addInformation(total.information, a, b, crosses[a][b])
			}
		}
	}
	return total
}

// addInformation adds Xa′W·Xb of two predictors and, if they differ, its transpose.
func (l *layout) addInformation(information *mat.SymDense, a, b int, product interface{ At(i, j int) float64 }) {
	rowShift, columnShift := l.first[l.Predictors[a].Block], l.first[l.Predictors[b].Block]
	for i := range l.X[a].Cols {
		for j := range l.X[b].Cols {
			row, column, value := rowShift+i, columnShift+j, product.At(i, j)
			switch {
			case a == b && j < i:
				continue
			case a != b && row == column:
				value *= 2
			}
			information.SetSym(row, column, information.At(row, column)+value)
		}
	}
}
