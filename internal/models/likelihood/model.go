// Package likelihood fits models of independent rows by maximum likelihood. A row's log-likelihood depends on
// the parameters through a few linear predictors, such as those for the mean, a zero and the dispersion.
//
// A type of model supplies that log-likelihood with two derivatives, and embeds the resulting Fit. Standard
// errors come from the observed information.
package likelihood

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// MaxPredictors is the most linear predictors that a row can have.
const MaxPredictors = 4

// Derivatives are those of one row's log-likelihood by its linear predictors.
type Derivatives struct {
	First [MaxPredictors]float64
	// Second[a][b] is needed only for a ≤ b.
	Second [MaxPredictors][MaxPredictors]float64
}

// Density gives the rows' log-likelihoods. It must be safe for concurrent use.
type Density interface {
	// LogLik evaluates a row at its linear predictors, and sets d, which arrives as zeros. It returns NaN or
	// −∞ where the predictors are not allowed.
	LogLik(row int, eta []float64, d *Derivatives) float64
}

// HasFisher is a Density that knows the expected information on the first predictor, or an approximation that
// is never negative. It gives the working weights. Without it they are the average observed information.
type HasFisher interface {
	Fisher(row int, eta []float64) float64
}

// Block is a group of coefficients. A single parameter, such as the log of a scale, is a block with an intercept.
type Block struct {
	Part  model.Part
	Names []string
	// Start has a starting value for each name; nil is all 0.
	Start []float64
}

// Predictor is the linear predictor X·β + Offset, where β is one block. Several predictors may share a block, as
// the two thresholds around an ordinal response do. Such a block must have no aliased column.
type Predictor struct {
	Block  int
	X      *design.Matrix
	Offset []float64 // nil is 0
	// MaxStep limits how far one step of the search moves a row's predictor that is near 0. It suits logarithms
	// and logits, which have no units. 0 is no limit.
	MaxStep float64
	// Informative is 0 for the rows whose log-likelihood does not depend on the predictor, and otherwise 1. It
	// decides which columns are aliased. nil is all 1.
	Informative []float64
}

// Model is a likelihood with its data. The first block and the first predictor are those of the main formula.
type Model struct {
	Rows       *frame.Frame
	Blocks     []Block
	Predictors []Predictor
	Density    Density
	// Weights multiply the rows' log-likelihoods; nil is all 1.
	Weights []float64
	// Wrap embeds a Fit in the fit of the model's own type. Restrict returns its result.
	Wrap func(*Fit) model.Fit
}

// Intercept is the design of a single parameter.
func Intercept(rows int) *design.Matrix { return design.Dense(rows, nil) }

// Fit estimates the parameters from the blocks' starting values. Its error is a *model.Failure, or the context's.
func (m *Model) Fit(ctx context.Context) (*Fit, error) { return m.FitFrom(ctx, nil) }

// FitFrom is Fit, but first tries the estimates of a similar fit that has the same blocks. It may be nil.
func (m *Model) FitFrom(ctx context.Context, similar *Fit) (*Fit, error) {
	return m.maximize(ctx, m.allColumns(), similar.warmStart())
}

func (m *Model) allColumns() [][]int {
	columns := make([][]int, len(m.Blocks))
	for b, block := range m.Blocks {
		for j := range block.Names {
			columns[b] = append(columns[b], j)
		}
	}
	return columns
}

// Freeze sets the model at given parameters. Each block takes all those of its Part.
func (m *Model) Freeze(given model.Parameters) (*Fit, error) {
	coefficients := make([][]float64, len(m.Blocks))
	var problems source.Problems
	for b, block := range m.Blocks {
		var err error
		coefficients[b], err = given.Coefficients(block.Part, block.Names)
		problems.Add(source.Pos{}, err)
	}
	if len(problems) > 0 {
		return nil, problems.Err()
	}
	return m.At(coefficients), nil
}

// At is the frozen model with the given coefficients, by block.
func (m *Model) At(coefficients [][]float64) *Fit {
	l := &layout{Model: m, columns: m.allColumns(), bases: make([]*design.Basis, len(m.Blocks))}
	for _, p := range m.Predictors {
		l.X = append(l.X, p.X)
	}
	l.index()
	f := newFit(l, slices.Concat(coefficients...), nil)
	f.logLik = kernel.Sum(f.rowLogLiks())
	return f
}

// layout places the coefficients that are estimated in one vector θ, block after block.
type layout struct {
	*Model
	columns [][]int          // by block: its columns that are in θ
	aliased [][]int          // by block: those dropped as linear combinations of others
	bases   []*design.Basis  // by block: θ holds its working coefficients; nil where it holds the block's own
	X       []*design.Matrix // by predictor: the design for its block's part of θ
	first   []int            // by block: its first index in θ; then the length of θ
}

// newLayout takes some columns of each block, and drops those that are aliased.
func (m *Model) newLayout(columns [][]int) *layout {
	l := &layout{
		Model: m, columns: slices.Clone(columns), aliased: make([][]int, len(m.Blocks)),
		bases: make([]*design.Basis, len(m.Blocks)),
	}
	for k, p := range m.Predictors {
		if m.isShared(p.Block) {
			l.X = append(l.X, p.X.Select(columns[p.Block]))
			continue
		}
		weights, wanted := m.informativeWeights(k), columns[p.Block]
		kept := wanted
		if k == 0 && m.Rows.Recipe.ImpliedIntercept { // another block, such as the thresholds, spans a constant
			kept = pick(kept, design.Condition(Intercept(p.X.Rows).Append(p.X.Select(kept)), weights).Kept[1:], -1)
		}
		basis := design.Condition(p.X.Select(kept), weights)
		if len(basis.Aliased) > 0 {
			kept = pick(kept, basis.Kept, 0)
		}
		l.columns[p.Block], l.bases[p.Block], l.X = kept, basis, append(l.X, basis.X)
		l.aliased[p.Block] = slices.DeleteFunc(slices.Clone(wanted), func(j int) bool { return slices.Contains(kept, j) })
	}
	l.index()
	return l
}

// pick lists all[i + shift] for each of some indexes i.
func pick[T any](all []T, indexes []int, shift int) []T {
	picked := make([]T, len(indexes))
	for k, i := range indexes {
		picked[k] = all[i+shift]
	}
	return picked
}

func (m *Model) isShared(block int) bool {
	users := 0
	for _, p := range m.Predictors {
		if p.Block == block {
			users++
		}
	}
	return users > 1
}

// informativeWeights are the weights of the rows that inform a predictor, and 0 for the others.
func (m *Model) informativeWeights(predictor int) []float64 {
	informative := m.Predictors[predictor].Informative
	switch {
	case informative == nil:
		return m.Weights
	case m.Weights == nil:
		return informative
	}
	weights := make([]float64, len(informative))
	kernel.Mul(weights, informative, m.Weights)
	return weights
}

func (l *layout) index() {
	l.first = []int{0}
	for b, columns := range l.columns {
		l.first = append(l.first, l.first[b]+len(columns))
	}
}

// size is the length of θ.
func (l *layout) size() int { return l.first[len(l.Blocks)] }

// of is one block's part of a vector in the order of θ.
func (l *layout) of(block int, theta []float64) []float64 {
	return theta[l.first[block]:l.first[block+1]]
}

// working makes θ from values for all columns of each block. A block without values starts at 0.
func (l *layout) working(values [][]float64) (theta []float64) {
	for b, columns := range l.columns {
		part := make([]float64, len(columns))
		if values[b] != nil {
			part = pick(values[b], columns, 0)
		}
		if l.bases[b] != nil {
			part = l.bases[b].Working(part)
		}
		theta = append(theta, part...)
	}
	return theta
}

// reported turns θ, or a change in it, into the coefficients of the blocks' own columns, in the same order.
func (l *layout) reported(theta []float64) []float64 {
	values := slices.Clone(theta)
	for b, basis := range l.bases {
		if basis != nil {
			copy(l.of(b, values), basis.Coefficients(l.of(b, theta)))
		}
	}
	return values
}

// predict writes a predictor's values for the rows from lo on.
func (l *layout) predict(predictor int, theta []float64, lo int, eta []float64) {
	p, hi := l.Predictors[predictor], lo+len(eta)
	l.X[predictor].MulSpan(lo, hi, l.of(p.Block, theta), eta)
	if p.Offset != nil {
		kernel.Axpy(1, p.Offset[lo:hi], eta)
	}
}
