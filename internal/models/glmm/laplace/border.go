package laplace

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Border extends the factor of H to the mean's coefficients, which gives Henderson's mixed model equations.
// With V = W⁻¹ + AA′, what is left of their information is X′V⁻¹X = X′WX − X′WA·M, where M = H⁻¹A′WX.
type Border struct {
	Information *mat.SymDense // X′V⁻¹X
	mode        *Mode
	columns     int
	slopes      []float64      // M, row-major
	lower       cholesky.Lower // R, with RR′ = X′V⁻¹X
	whitened    func() whitened
}

// whitened holds R⁻¹ times each unit vector, and times each row of M.
type whitened struct{ units, slopes [][]float64 }

// Border is computed at the first call, which must not be concurrent with another.
func (s *Mode) Border() *Border {
	if s.border != nil {
		return s.border
	}
	X := s.Parts[Mean].X
	p := X.Cols
	cross := make([]float64, s.Size*p) // A′WX
	weighted := make([]float64, s.Rows)
	for c, index := range s.index {
		kernel.Mul(weighted, s.Weight, s.Loadings[c])
		X.AddSumBy(cross, index, weighted)
	}
	b := &Border{mode: s, columns: p, slopes: scaled(1, cross), Information: X.Gram(s.Weight)}
	if p > 0 {
		s.factor.Solve(b.slopes, p)
		raw, gross := b.Information.RawSymmetric(), make([]float64, p)
		for k := range gross {
			gross[k] = math.Abs(b.Information.At(k, k))
		}
		for at, value := range cross {
			if k := at % p; value != 0 {
				kernel.Axpy(-value, b.slopes[at:at-k+p], raw.Data[k*raw.Stride+k:])
			}
		}
		b.lower = cholesky.Factorize(b.Information, gross, 1e-14)
	}
	b.whitened = sync.OnceValue(b.whiten)
	s.border = b
	return b
}

// rescaled is the border after σ and Λ were multiplied by a factor.
func (b *Border) rescaled(factor float64) *Border {
	out := &Border{mode: b.mode, columns: b.columns, slopes: scaled(1/factor, b.slopes), Information: &mat.SymDense{}}
	if b.columns > 0 {
		out.Information.ScaleSym(1/(factor*factor), b.Information)
	}
	for _, row := range b.lower {
		out.lower = append(out.lower, scaled(1/factor, row))
	}
	out.whitened = sync.OnceValue(out.whiten)
	return out
}

// Rank counts the coefficients that the rows determine.
func (b *Border) Rank() (rank int) {
	for k := range b.lower {
		if !b.lower.Depends(k) {
			rank++
		}
	}
	return rank
}

func (b *Border) logDeterminant() (sum float64) {
	for k, row := range b.lower {
		if !b.lower.Depends(k) {
			sum += 2 * math.Log(row[k])
		}
	}
	return sum
}

// Solve solves the mixed model equations in place. The right-hand sides for b and β are row-major, with
// width columns.
func (b *Border) Solve(effects, beta []float64, width int) {
	p := b.columns
	sides := matrix(width, p)
	for k := range p * width {
		sides[k%width][k/width] = beta[k]
	}
	for e := range b.mode.Size {
		for lane, value := range effects[e*width:][:width] {
			kernel.Axpy(-value, b.slopes[e*p:][:p], sides[lane])
		}
	}
	b.mode.factor.Solve(effects, width)
	for lane, side := range sides {
		b.lower.Backward(b.lower.Forward(side))
		for k, value := range side {
			beta[k*width+lane] = value
		}
	}
	for e := range b.mode.Size {
		for lane, side := range sides {
			effects[e*width+lane] -= kernel.Dot(b.slopes[e*p:][:p], side)
		}
	}
}

func (b *Border) whiten() whitened {
	p := b.columns
	w := whitened{matrix(p, p), matrix(b.mode.Size, p)}
	for k, unit := range w.units {
		unit[k] = 1
		b.lower.Forward(unit)
	}
	parallel.Spans(len(w.slopes), func(lo, hi int) {
		for e := lo; e < hi; e++ {
			copy(w.slopes[e], b.slopes[e*p:])
			b.lower.Forward(w.slopes[e])
		}
	})
	return w
}

// Row writes R⁻¹(x − M′a): a row of X less what the random effects absorb of it, in coordinates in which the
// coefficients have the identity as their covariance.
func (b *Border) Row(j int, dst []float64) {
	s, w := b.mode, b.whitened()
	clear(dst)
	slots := s.Parts[Mean].X.Slots
	for k := range slots {
		if column, value := slots[k].At(j); column != design.None {
			kernel.Axpy(value, w.units[column], dst)
		}
	}
	for c, index := range s.index {
		kernel.Axpy(-s.Loadings[c][j], w.slopes[index[j]], dst)
	}
}

// Effect is R⁻¹ times one row of M, which the caller does not change.
func (b *Border) Effect(place int) []float64 { return b.whitened().slopes[place] }

// Unwhiten turns a change in the coordinates of Row into that of the coefficients, in place.
func (b *Border) Unwhiten(change []float64) []float64 { return b.lower.Backward(change) }

// Covariance is (X′V⁻¹X)⁻¹.
func (b *Border) Covariance() *mat.SymDense {
	if b.columns == 0 {
		return &mat.SymDense{}
	}
	units, covariance := b.whitened().units, mat.NewSymDense(b.columns, nil)
	for i, unit := range units {
		for k := i; k < b.columns; k++ {
			covariance.SetSym(i, k, kernel.Dot(unit[k:], units[k][k:]))
		}
	}
	return covariance
}

// addEstimation turns the results of Covariance.times into those of the inverse of the whole system, in which
// the coefficients are unknown too.
func (b *Border) addEstimation(products [][]float64, forms []float64) {
	s, w := b.mode, b.whitened()
	if b.columns <= fewColumns {
		b.addEstimationByColumn(products, forms)
		return
	}
	parallel.Spans(s.Rows, func(lo, hi int) {
		row := make([]float64, b.columns)
		for j := lo; j < hi; j++ {
			b.Row(j, row)
			forms[j] += kernel.Dot(row, row)
			for c := range products {
				products[c][j] -= kernel.Dot(row, w.slopes[s.index[c][j]])
			}
		}
	})
}

// fewColumns is the most coefficients for which a row is too short to fill the vector kernels.
const fewColumns = 24

// addEstimationByColumn is addEstimation with one coordinate of Row at a time, over many rows.
func (b *Border) addEstimationByColumn(products [][]float64, forms []float64) {
	const block = 2048 // rows that stay in cache
	s, w := b.mode, b.whitened()
	units, slopes := transposed(w.units, b.columns), transposed(w.slopes, b.columns)
	parallel.Spans(s.Rows, func(first, end int) {
		coordinate, effects := make([]float64, block), matrix(len(s.index), block)
		for lo := first; lo < end; lo += block {
			hi := min(lo+block, end)
			for k, slope := range slopes {
				s.Parts[Mean].X.MulSpan(lo, hi, units[k], coordinate)
				for c, index := range s.index {
					negated := effects[c][:hi-lo]
					for i, place := range index[lo:hi] {
						negated[i] = -slope[place]
					}
					kernel.AddMul(coordinate[:hi-lo], s.Loadings[c][lo:hi], negated)
				}
				kernel.AddMul(forms[lo:hi], coordinate, coordinate)
				for c := range products {
					kernel.AddMul(products[c][lo:hi], coordinate, effects[c])
				}
			}
		}
	})
}

// Variances gives, by row, the variance of the error in Linear, from both b and the coefficients.
func (b *Border) Variances(c Covariance) []float64 {
	forms := c.Variances(b.mode.Loadings)
	b.addEstimation(nil, forms)
	return forms
}

// Project regresses a column on X under V⁻¹. It gives the residual r and V⁻¹r.
func (b *Border) Project(z []float64) (residual, weighted []float64) {
	s, X := b.mode, b.mode.Parts[Mean].X
	weighted = make([]float64, s.Rows)
	kernel.Mul(weighted, s.Weight, z)
	effects, beta := s.SumByEffect(s.Loadings, weighted), X.TMul(weighted)
	b.Solve(effects, beta, 1)
	residual = X.Mul(scaled(-1, beta))
	kernel.Axpy(1, z, residual)
	copy(weighted, residual)
	s.AddEffects(s.Loadings, scaled(-1, effects), weighted)
	kernel.Mul(weighted, weighted, s.Weight)
	return residual, weighted
}
