package cusum

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Linearized is the Source of a GLM, GLMM or SEM. A null path gives each unit i one N(0,1) multiplier
// on its own residuals plus its effect on the estimates, (Σ ∂e/∂θ·1(x ≤ t))′ I⁻¹ Uᵢ.
// It does not change once Null has been called.
type Linearized struct {
	E []float64 // residuals by row

	// ∂eᵢ/∂θ is scaleᵢ times row i. A nil scale is 1.
	Derivative      *design.Matrix
	DerivativeScale []float64
	// Slopes takes the place of Derivative where there are clusters. It gives Σ∂e/∂θ by bin, as Matrix.SumsBy does.
	Slopes func(groupings []design.Grouping) [][]float64
	// Likewise a row's score. A unit's is the sum of its rows'. It saves a pass if Score == Derivative.
	Score      *design.Matrix
	ScoreScale []float64
	// ScoreByUnit says that Score has one row for each unit instead.
	ScoreByUnit bool
	// Inverse is I⁻¹. It is nil for a frozen model, which needs no derivative or score.
	Inverse *mat.SymDense

	// Unit is each row's cluster, of UnitCount; nil where rows are independent.
	Unit      []int32
	UnitCount int
	// Sign, if not 0, makes each cluster's multiplier ±Sign in place of a normal one.
	Sign float64

	moments moments
}

// Residuals returns E.
func (l *Linearized) Residuals() []float64 { return l.E }

// Units counts the clusters, or else the rows.
func (l *Linearized) Units() int {
	if l.Unit == nil {
		return len(l.E)
	}
	return l.UnitCount
}

// Null draws by bin where rows are independent, and by unit where they are not.
func (l *Linearized) Null(orderings []*Bins) (Null, error) {
	const mostCells = 1 << 27 // 1 GB
	groupings := make([]design.Grouping, len(orderings))
	for k, bins := range orderings {
		groupings[k] = design.Grouping{Of: bins.Of, Count: len(bins.Edges)}
		if len(bins.Edges)*l.parameters() > mostCells {
			return nil, fmt.Errorf("%d bins are too many for a model of %d parameters: set points to %d or less",
				len(bins.Edges), l.parameters(), mostCells/l.parameters())
		}
	}
	if l.Unit == nil {
		return l.binned(groupings), nil
	}
	return l.clustered(groupings), nil
}

// parameters counts the estimated parameters.
func (l *Linearized) parameters() int {
	if l.Inverse == nil {
		return 0
	}
	return l.Inverse.SymmetricDim()
}

// estimation turns multiplied scores into their effect on the residuals.
type estimation struct {
	parameters int
	inverse    []float64   // I⁻¹, in full
	slopes     [][]float64 // for each ordering, bins × parameters: Σ ∂e/∂θ
}

func (l *Linearized) estimation(slopes [][]float64) estimation {
	return estimation{l.parameters(), mat.DenseCopyOf(l.Inverse).RawMatrix().Data, slopes}
}

// solve sets the panel change to I⁻¹·score.
func (e *estimation) solve(change, score []float64) {
	clear(change)
	kernel.AddProduct(change, e.inverse, score)
}
