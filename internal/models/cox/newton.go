package cox

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

const (
	mostIterations = 100
	mostHalvings   = 40
	// The search ends where U′I⁻¹U, for weights that average 1, is below converged. It also ends below
	// exhausted unless that is still falling fast: the likelihood then has no maximum, only a limit.
	converged = 1e-18
	exhausted = 1e-9
	// A step may move the linear predictors by this, plus half their present range. A longer one can
	// land where the information has vanished in rounding.
	stride = 10
	// Information below this share of what cancels in it is rounding.
	informationFloor = 1e-14
)

// optimum is the end of the search.
type optimum struct {
	*point
	inverse    square // I⁻¹
	iterations int
	infinite   []bool // by kept column; nil where none is
}

// maximize climbs from a point by Newton's method with step halving. origin is the likelihood at 0.
func maximize(ctx context.Context, b *basis, origin, from *point) (*optimum, error) {
	events := float64(len(from.died))
	scale := kernel.Sum(from.deadWeight) / events
	enough := exhausted * max(1, events/1000)
	p, previous := from, math.Inf(1)
	for iteration := 0; iteration < mostIterations && p != nil; iteration++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		factor := p.factor()
		step := factor.Solve(p.score)
		gain := kernel.Dot(step, p.score) / scale
		if gain < converged || gain < enough && gain > previous/10 {
			found := &optimum{point: p, inverse: invert(factor), iterations: iteration}
			found.markInfinite(b, origin, step)
			if found.infinite != nil && p.survivorsShare() < 1e-4 {
				return nil, completeSeparation
			}
			return found, nil
		}
		from, p, previous = p, p.climb(step), gain
	}
	if from.reach > 500 {
		return nil, completeSeparation
	}
	return nil, &model.Failure{Code: "not_converged", Message: fmt.Sprintf(
		"The partial likelihood reached no maximum in %d steps. Look for covariates with extreme values, or for too many "+
			"terms for %d events.",
		mostIterations, int(events))}
}

var completeSeparation = &model.Failure{
	Code: "separation", Message: "The covariates predict the order of the events perfectly, so the partial likelihood " +
		"has no maximum. Remove any that is derived from the outcome, or fit fewer terms.",
}

// factor factorizes the information, with a floor under any that rounding has wiped out.
func (p *point) factor() cholesky.Lower {
	factor := cholesky.Factorize(p.info, p.gross, informationFloor)
	for j := range factor {
		if factor.Depends(j) {
			factor[j][j] = math.Sqrt(informationFloor * p.gross[j])
		}
	}
	return factor
}

// climb goes along step as far as the likelihood does not fall. It is nil where no length will do.
func (p *point) climb(step []float64) *point {
	length := min(1, (stride+p.reach/2)/p.moves(step))
	rounding := 1e-12 * (math.Abs(p.loglik) + (1+p.reach)*kernel.Sum(p.deadWeight))
	for range mostHalvings {
		beta := slices.Clone(p.beta)
		kernel.Axpy(length, step, beta)
		if next := p.at(beta); next.loglik >= p.loglik-rounding && next.differentiate().finite() {
			return next
		}
		length /= 2
	}
	return nil
}

// moves is the range of the change that a step makes in the linear predictors.
func (p *point) moves(step []float64) float64 {
	least, most := extent(p.X.Mul(step))
	return most - least
}

func (p *point) finite() bool {
	sum := p.loglik + kernel.Sum(p.score)
	for j := range p.score {
		sum += p.info.At(j, j)
	}
	return kernel.Finite(sum)
}

// markInfinite finds the coefficients that run to infinity. Where there are any, Newton's step stays
// long though it gains nothing, and their variances have grown out of all proportion.
func (o *optimum) markInfinite(b *basis, origin *point, step []float64) {
	const longStep, growth = 0.01, 1e4
	if len(step) == 0 || o.moves(step) < longStep {
		return
	}
	before := origin.factor()
	infinite := make([]bool, len(step))
	for j, row := range b.toStated {
		infinite[j] = kernel.Dot(row, o.inverse.times(row)) > growth*kernel.Dot(row, before.Solve(row))
	}
	if slices.Contains(infinite, true) {
		o.infinite = infinite
	}
}

// survivorsShare is the share of a set's risk that belongs to members who survive it, summed over the
// sets. It goes to 0 where the covariates tell in every set who will have the event.
func (p *point) survivorsShare() float64 {
	share := 0.0
	for k, dead := range p.sumDead(p.risk) {
		share += 1 - dead/p.atRisk[k]
	}
	return share
}
