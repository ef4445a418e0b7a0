package laplace

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Normal is the response of a Gaussian model. A row's log-density is
// Power·(Constant − log(φ)/2 − Size·(Y − η)²/2φ).
type Normal struct{ Y, Size, Power, Constant []float64 }

// weighNormal sets the weights, which depend on φ alone, and the part of the log-density that is free of η.
func (s *Mode) weighNormal() {
	n := &s.normal
	kernel.Affine(s.Weight, s.predictors[Dispersion], 0, -1)
	kernel.Exp(s.Weight, s.Weight)
	kernel.Mul(s.Weight, s.Weight, n.Size)
	kernel.Mul(s.Weight, s.Weight, n.Power)
	s.normalizer = kernel.Dot(n.Power, n.Constant) - kernel.Dot(n.Power, s.predictors[Dispersion])/2
}

// updateNormal sets the slopes at the current η, and gives Σl.
func (s *Mode) updateNormal() float64 {
	return s.normalizer - kernel.Sum(parallel.Gather(s.Rows, func(lo, hi int) (squares float64) {
		y, linear, weights, slopes := s.normal.Y[lo:hi], s.Linear[lo:hi], s.Weight[lo:hi], s.Slope[lo:hi]
		for i, weight := range weights {
			gap := y[i] - linear[i]
			slopes[i] = weight * gap
			squares += weight * gap * gap
		}
		return squares
	}))/2
}

// rescale multiplies σ and Λ of a Gaussian model by the factor that maximizes its likelihood. H does not change.
func (s *Mode) rescale() (factor float64) {
	df := s.residualDF()
	factor = math.Sqrt(s.squares() / df)
	s.Theta[s.Start(Dispersion)] += 2 * math.Log(factor)
	multiply := func(values []float64, by float64) { kernel.Affine(values, values, 0, by) }
	multiply(s.Theta[s.FirstEntry():], factor)
	multiply(s.B, 1/factor)
	for _, loadings := range s.Loadings {
		multiply(loadings, factor)
	}
	s.predictors[Dispersion] = s.Predictor(s.Theta, Dispersion)
	s.weighNormal()
	s.border = s.border.rescaled(factor)
	s.joint = s.updateNormal() - kernel.Dot(s.B, s.B)/2
	return factor
}

// squares is the penalized residual sum of squares, y′Py.
func (s *Mode) squares() float64 {
	sum := kernel.Dot(s.B, s.B)
	for j, slope := range s.Slope {
		sum += slope * (s.normal.Y[j] - s.Linear[j])
	}
	return sum
}

// residualDF is what squares comes to at the best σ.
func (s *Mode) residualDF() float64 {
	if s.REML {
		return s.Used - float64(s.Border().Rank())
	}
	return s.Used
}

// differentiateNormal is differentiate for a Gaussian model, whose weights do not depend on the mode.
func (p *Point) differentiateNormal(products [][]float64, forms []float64) {
	p.Scores = p.Slope
	for j, form := range forms { // now the derivative in log φ
		forms[j] = (p.Slope[j]*(p.normal.Y[j]-p.Linear[j]) - p.normal.Power[j] + form*p.Weight[j]) / 2
	}
	p.Gradient = slices.Concat(p.Parts[Mean].X.TMul(p.Scores), p.Parts[Dispersion].X.TMul(forms))
	for c, index := range p.index {
		moment := products[c]
		for j, at := range index {
			moment[j] = p.Slope[j]*p.B[at] - p.Weight[j]*moment[j]
		}
	}
	for _, entry := range p.Entries {
		p.Gradient = append(p.Gradient, kernel.Dot(p.Effects[entry.Row].Values, products[entry.Column]))
	}
}

// DrawModes gives the mode of b for a response drawn from a Gaussian model, at the same parameters. With new effects
// b and errors e, that is H⁻¹A′W(Ab + e) = b + H⁻¹(A′We − b).
func (s *Mode) DrawModes(rng *rand.Rand) []float64 {
	b, weighted := make([]float64, s.Size), make([]float64, s.Rows)
	kernel.Normals(rng, b)
	kernel.Normals(rng, weighted)
	for j, weight := range s.Weight {
		weighted[j] *= math.Sqrt(weight * s.normal.Power[j])
	}
	modes := s.SumByEffect(s.Loadings, weighted)
	kernel.Axpy(-1, b, modes)
	s.factor.Solve(modes, 1)
	kernel.Axpy(1, b, modes)
	return modes
}

// startByMoments sets the diagonal of Λ from the residuals of a Gaussian fit without random effects. Each effect is
// taken alone: with a level's score s = Σwzr and information i = Σwz², E(s²/i) = 1 + variance·(i − Σw²z⁴/i).
func (m *Model) startByMoments(theta []float64, unit float64) {
	n := m.Density.Normal()
	weights, residuals := m.Predictor(theta, Dispersion), m.Predictor(theta, Mean)
	for j, y := range n.Y {
		weights[j] = n.Power[j] * n.Size[j] * math.Exp(-weights[j])
		residuals[j] = y - residuals[j]
	}
	explained := 0.0 // share of the residual variance
	for v, e := range m.Entries {
		if e.Row != e.Column {
			continue
		}
		type sums struct{ score, information, squares float64 }
		factor := m.factorOf(e.Row)
		levels := make([]sums, factor.Levels)
		for j, z := range m.Effects[e.Row].Values {
			level, own := &levels[factor.Codes[j]], weights[j]*z*z
			level.score += weights[j] * z * residuals[j]
			level.information += own
			level.squares += own * own
		}
		excess, expected := 0.0, 0.0
		for _, level := range levels {
			if level.information > 0 {
				excess += level.score*level.score/level.information - 1
				expected += level.information - level.squares/level.information
			}
		}
		if share := excess / expected / (unit * unit); kernel.Finite(share) {
			share = min(max(share, 0.01), 0.9)
			theta[m.FirstEntry()+v], explained = unit*math.Sqrt(share), explained+share
		}
	}
	if m.HasScale {
		theta[m.Start(Dispersion)] += math.Log(max(1-explained, 0.1))
	}
}
