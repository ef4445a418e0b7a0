package overdispersion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// The largest models for which Smith and Heitjan's test is computed.
const (
	mostCoefficients  = 250
	mostRowsByDefault = 100_000
)

// withoutStatistic is the row of Smith and Heitjan's test where it has no statistic.
func withoutStatistic(reason string) test {
	return test{
		name: "smith_heitjan", statistic: math.NaN(), df: math.NaN(), p: math.NaN(), z: math.NaN(), reference: reason,
	}
}

// smithHeitjan is the joint test of the scores Σ xⱼ²(e² − v), one for a random effect on each coefficient.
// Their covariance is Σ x²x²′·Var(e²) − C·I⁻¹·C′, where C = Σ x²x′·dv/dη is their loss to the estimates.
func (c *counts) smithHeitjan() test {
	const dependent = 1e-10
	columns := c.fit.Estimates().Columns
	if len(columns) == 0 || len(columns) > mostCoefficients {
		return withoutStatistic("needs 1 to " + content.Plural(mostCoefficients, "coefficient"))
	}
	X := c.fit.Frame().X.Select(columns)
	scores, covariance, sizes := c.squareScores(X)
	factor := cholesky.Factorize(covariance, sizes, dependent)
	if factor.Rank() == 0 {
		return withoutStatistic("the scores have no variance")
	}
	t := withoutStatistic("")
	t.statistic, t.df = kernel.Dot(scores, factor.Solve(scores)), float64(factor.Rank())
	t.z = (t.statistic - t.df) / math.Sqrt(2*t.df)
	if of, _ := model.Units(c.fit); of != nil {
		t.reference = "none holds with clusters"
		return t
	}
	// The statistic has the mean of χ², but the rows' kurtosis widens it.
	scale := 1 + c.kurtosis(X, factor.Inverse())/(2*t.df)
	t.p, t.reference = max(dist.ChiSquareTail(t.statistic/scale, t.df/scale), dist.ChiSquareTail(t.statistic, t.df)),
		"scaled χ²"
	return t
}

// squared is X with every element squared. It keeps the squares in space, which it grows as needed.
func squared(X *design.Matrix, space *[]float64) *design.Matrix {
	squares := X.Span(0, X.Rows)
	free := (*space)[:0]
	for k := range squares.Slots {
		if slot := &squares.Slots[k]; slot.Values != nil {
			free = slices.Grow(free, X.Rows)[:len(free)+X.Rows]
			values := free[len(free)-X.Rows:]
			kernel.Mul(values, slot.Values, slot.Values)
			slot.Values = values
		}
	}
	*space = free
	return squares
}

// squareScores gives the scores, their covariance, and their variances before the loss to the estimates.
func (c *counts) squareScores(X *design.Matrix) (scores []float64, covariance *mat.SymDense, sizes []float64) {
	const chunk = 2048
	p, q := c.fit.Rank(), X.Cols
	type sums struct {
		scores     []float64
		own, joint *mat.SymDense // of the squares, and of the squares with the design
	}
	empty := func() sums { return sums{make([]float64, q), mat.NewSymDense(q, nil), mat.NewSymDense(q+p, nil)} }
	total := empty()
	for _, part := range parallel.Gather(len(c.y), func(from, to int) sums {
		s, size := empty(), min(chunk, to-from)
		excess, variance, drift := make([]float64, size), make([]float64, size), make([]float64, size)
		space := make([]float64, 0, size*len(X.Slots))
		for lo := from; lo < to; lo += chunk {
			hi := min(lo+chunk, to)
			for i := range hi - lo {
				excess[i], variance[i], drift[i] = 0, 0, 0
				if row := lo + i; !c.uninformative(row) {
					k := c.at(row)
					excess[i], variance[i] = k.e*k.e-k.v, k.quadVariance()+k.skew*k.skew*k.v
					drift[i] = k.skew * c.fit.Weight(row) * c.fit.Slope(row)
				}
			}
			squares := squared(X.Span(lo, hi), &space)
			squares.AddTMulSpan(0, hi-lo, excess, s.scores)
			s.own.AddSym(s.own, squares.Gram(variance[:hi-lo]))
			if p > 0 {
				s.joint.AddSym(s.joint, squares.Append(c.fit.Design().Span(lo, hi)).Gram(drift[:hi-lo]))
			}
		}
		return s
	}) {
		kernel.Axpy(1, part.scores, total.scores)
		total.own.AddSym(total.own, part.own)
		total.joint.AddSym(total.joint, part.joint)
	}
	sizes = make([]float64, q)
	for j := range sizes {
		sizes[j] = total.own.At(j, j)
	}
	if p > 0 {
		var loss mat.Dense
		C := mat.DenseCopyOf(total.joint).Slice(0, q, q, q+p)
		loss.Product(C, c.fit.Inverse(), C.T())
		loss.Scale(-1, &loss)
		total.own.AddSym(total.own, mat.NewSymDense(q, loss.RawMatrix().Data))
	}
	return total.scores, total.own, sizes
}

// kurtosis is what the rows add to the variance of the statistic: Σ (x²′V⁻¹x²)² times the fourth
// cumulant of the row's quadratic part. In a large model, where it is small, evenly spread rows stand for all.
func (c *counts) kurtosis(X *design.Matrix, inverse *mat.SymDense) float64 {
	const mostRows = 20_000
	rows := plot.EvenSample(X.Rows, mostRows)
	if rows == nil {
		rows = table.Sequence[int32](X.Rows)
	}
	total := 0.0
	for i, form := range squared(X.Take(rows), new([]float64)).QuadForms(inverse) {
		if row := int(rows[i]); !c.uninformative(row) {
			k := c.at(row)
			skew2 := k.skew * k.skew
			total += form * form * k.quadVariance() * (12*k.quadVariance() + 72*max(k.thirdFactor, 0)*skew2 + 4*skew2*skew2)
		}
	}
	return total * float64(X.Rows) / float64(len(rows))
}
