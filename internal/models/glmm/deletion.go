package glmm

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// deletion takes one Newton step without a cluster. It works in the columns that the cluster's rows touch, so a
// factor of many levels costs little.
type deletion struct {
	*Fit
	rule    *laplace.Rule
	inverse *mat.Dense // C = I⁻¹, in full
	// coupling is Cᵦᵦ⁻¹ times each column of C that belongs to a variance, with Cᵦᵦ the coefficients' block.
	coupling [][]float64
	free     float64 // coefficients
}

func (f *Fit) newDeletion() *deletion {
	s, p := f.solution, f.model.X.Cols
	d := &deletion{Fit: f, rule: laplace.Hermite(max(s.rule.Nodes, louisNodes), s.q), inverse: mat.DenseCopyOf(f.inverse)}
	metric := optimize.Invert(f.inverse.SliceSym(0, p).(*mat.SymDense), s.held[:p])
	for k := p; k < len(s.theta); k++ {
		d.coupling = append(d.coupling, metric.Solve(d.inverse.RawRowView(k)))
	}
	d.free = float64(len(metric.Free))
	return d
}

// information gives the estimated columns that a cluster touches, and its information on them.
func (d *deletion) information(w *integrator, i int) (columns []int, own *mat.SymDense) {
	s := d.solution
	lo, hi := s.span(i)
	rows := make([]int32, hi-lo)
	for j := range rows {
		rows[j] = int32(lo + j)
	}
	X := s.X.Take(rows)
	for _, slot := range X.Slots {
		for j := range rows {
			if column, _ := slot.At(j); column != design.None && !s.held[column] {
				columns = append(columns, column)
			}
		}
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	X = X.Select(columns)
	size := len(s.theta) - s.X.Cols + len(columns)
	out := contribution{
		X: X, entries: s.entries, slope: make([]float64, len(rows)), weight: make([]float64, len(rows)),
		scores: make([]float64, size), information: &symmetricSum{size, make([]float64, size*size)},
	}
	s.integrateCluster(w, i, d.rule, s.modes[i], &out)
	return columns, out.information.plus(X.Gram(out.weight))
}

// without gives the step (I − Iᵢ)⁻¹Uᵢ with its Cook's distance, and the leverage tr(I⁻¹Iᵢ).
func (d *deletion) without(w *integrator, i int) (step []float64, cook, leverage float64) {
	p, score := d.model.X.Cols, d.scores().RawRowView(i)
	columns, own := d.information(w, i)
	for a, first := range columns {
		for b, second := range columns {
			leverage += d.inverse.At(first, second) * own.At(a, b)
		}
	}
	// The step is C times a right-hand side: the score, plus Iᵢ times the step itself.
	side, step := score, d.times(score)
	if leverage >= 0.01 { // below, Iᵢ would change the step by less than this share
		if whole := d.side(score, step, columns, own); whole != nil {
			if longer := d.times(whole); kernel.Dot(longer, score) < 100*kernel.Dot(step, score) {
				side, step = whole, longer
			}
		}
	}
	cook = kernel.Dot(step[:p], side)
	for v, coupling := range d.coupling {
		cook += side[p+v] * kernel.Dot(coupling, step)
	}
	return step, max(cook, 0) / d.free, max(leverage, 0)
}

// times is C·v, for a v that is mostly 0.
func (d *deletion) times(v []float64) []float64 {
	product := make([]float64, len(v))
	for k, value := range v {
		if value != 0 {
			kernel.Axpy(value, d.inverse.RawRowView(k), product)
		}
	}
	return product
}

// side is the score plus Iᵢ times the step without the cluster. In the touched columns that step is
// (K − Iᵢ)⁻¹K times the plain one, where K is the inverse of their block of C (Woodbury's identity). It is nil
// where the cluster alone determines a coefficient, and so leaves no information on it.
func (d *deletion) side(score, plain []float64, columns []int, own *mat.SymDense) []float64 {
	var block mat.SymDense
	block.SubsetSym(d.Fit.inverse, columns)
	whole := optimize.Invert(&block, nil)
	rest, touched := whole.Covariance(), make([]float64, len(columns))
	for a, column := range columns {
		gross := rest.At(a, a)
		for b := range a + 1 {
			rest.SetSym(b, a, rest.At(a, b)-own.At(a, b))
		}
		if touched[a] = plain[column]; !(rest.At(a, a) > 1e-10*gross) {
			return nil
		}
	}
	left := optimize.Invert(rest, nil)
	if !left.Definite {
		return nil
	}
	side := slices.Clone(score)
	for a, step := range left.Solve(whole.Solve(touched)) {
		for b, column := range columns {
			side[column] += own.At(a, b) * step
		}
	}
	return side
}
