package laplace

import (
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// The parts of a model, each with a linear predictor. Only the mean has random effects.
const (
	Mean       = iota
	Zero       // the logit of the chance of a zero
	Dispersion // log φ
	parts
)

// Part is the design of one linear predictor. That of an absent part has no column.
type Part struct {
	X      *design.Matrix
	Offset []float64 // nil for none
}

// Terms are a row's log-density l and its derivatives in the mean's predictor η.
type Terms struct {
	Value, Slope        float64 // l and l′
	Weight, WeightSlope float64 // −l″ and −l‴
	// By holds the derivatives of Value, Slope and Weight in the predictors of Zero and Dispersion.
	By [parts - 1]struct{ Value, Slope, Weight float64 }
}

// Others are a row's predictors besides the mean's, with φ itself to save computing it again.
type Others struct{ Zero, LogPhi, Phi float64 }

// Density is the distribution of the responses. It is safe for concurrent use.
type Density interface {
	// At writes a row's terms at each of some values of η. They are all 0 for a row that does not count,
	// and Value is NaN or −∞ where η is not allowed.
	At(row int, others Others, eta []float64, out []Terms)
	// Normal takes the place of At in a Gaussian model, whose rows are worked on as vectors.
	Normal() Normal
}

// Model is a likelihood. Its parameters θ are the coefficients of each part in turn, then the Entries of Λ.
type Model struct {
	*Design
	Parts   [parts]Part
	Density Density
	// Rule asks for adaptive quadrature, where there is one factor; nil is Laplace's approximation.
	Rule *Rule

	// Gaussian says that l is quadratic in η, with a variance in proportion to φ. The mean's coefficients are
	// then profiled out, and with REML integrated out. Used counts the observations.
	Gaussian, REML bool
	Used           float64
	// Joint asks that the covariance of a Gaussian model's coefficients allow for the estimated variances.
	Joint bool
	// HasScale says that the first column of Dispersion is the intercept, which a Gaussian fit profiles out too.
	HasScale bool
}

// Start is the index in θ of a part's first coefficient.
func (m *Model) Start(part int) (index int) {
	for _, earlier := range m.Parts[:part] {
		index += earlier.X.Cols
	}
	return index
}

// FirstEntry is the index in θ of the first entry of Λ.
func (m *Model) FirstEntry() int { return m.Start(parts) }

// Coefficients is one part's share of θ.
func (m *Model) Coefficients(theta []float64, part int) []float64 {
	return theta[m.Start(part):m.Start(part+1):m.Start(part+1)]
}

// Predictor is a part's linear predictor by row, without random effects.
func (m *Model) Predictor(theta []float64, part int) []float64 {
	values := m.Parts[part].X.Mul(m.Coefficients(theta, part))
	if offset := m.Parts[part].Offset; offset != nil {
		kernel.Axpy(1, offset, values)
	}
	return values
}

// Lambda reads Λ from θ, by row.
func (m *Model) Lambda(theta []float64) [][]float64 {
	lambda := matrix(len(m.Effects), len(m.Effects))
	for v, value := range theta[m.FirstEntry():] {
		lambda[m.Entries[v].Row][m.Entries[v].Column] = value
	}
	return lambda
}

// Loadings is A by effect, then by row.
func (m *Model) Loadings(theta []float64) [][]float64 {
	loadings := matrix(len(m.Effects), m.Rows)
	for v, value := range theta[m.FirstEntry():] {
		kernel.Axpy(value, m.Effects[m.Entries[v].Row].Values, loadings[m.Entries[v].Column])
	}
	return loadings
}

// AddEffects adds A·b to a vector by row.
func (d *Design) AddEffects(loadings [][]float64, b, to []float64) {
	for c, index := range d.index {
		index, to := index[:len(loadings[c])], to[:len(loadings[c])]
		for j, loading := range loadings[c] {
			to[j] += loading * b[index[j]]
		}
	}
}

// SumByEffect is A′v.
func (d *Design) SumByEffect(loadings [][]float64, v []float64) []float64 {
	sums := make([]float64, d.Size)
	for c, index := range d.index {
		for j, loading := range loadings[c] {
			sums[index[j]] += loading * v[j]
		}
	}
	return sums
}

func matrix(rows, columns int) [][]float64 {
	m, store := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = store[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

func transposed(rows [][]float64, columns int) [][]float64 {
	out := matrix(columns, len(rows))
	for i, row := range rows {
		for k, value := range row {
			out[k][i] = value
		}
	}
	return out
}

func scaled(by float64, values []float64) []float64 {
	out := make([]float64, len(values))
	kernel.Axpy(by, values, out)
	return out
}
