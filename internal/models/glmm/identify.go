package glmm

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// checkIdentified refuses variance parameters that no amount of such data could tell apart.
func (m *prepared) checkIdentified() error {
	pos, name := m.rows.Random[0].Text.Pos, m.group.Name
	single := m.clusters() == len(m.size)
	switch {
	case m.clusters() < 2:
		return source.Errorf(pos, multilevel.OneLevel, name)
	case single && m.density == gaussian && m.interceptOnly:
		return source.Errorf(pos, multilevel.OneRow, name)
	case single && m.binary():
		return source.Errorf(pos, multilevel.OneBinaryRow, name)
	case m.q == 1 && m.density != gaussian || m.distinctCovariances():
		return nil
	case m.density == gaussian && len(m.size) <= m.q*m.clusters():
		return source.Errorf(pos, multilevel.FewRows, name, content.Plural(m.q, "random effect"))
	}
	return source.Errorf(pos, "the variances and correlations of %s cannot all be estimated: a random slope needs a "+
		"covariate that varies within the levels of %s",
		content.List(m.given.Names), name)
}

func (p *problem) binary() bool {
	return p.density != gaussian && p.density != poisson && slices.Max(p.size) <= 1
}

// distinctCovariances reports whether the derivatives Eₐ of the clusters' covariances ZDZ′ + σ²W⁻¹ are
// linearly independent. Scaled by W, their inner products are tr(AEₐAEᵦ) with A = Z′WZ.
func (p *problem) distinctCovariances() bool {
	last := len(p.entries)
	products := symmetricSum{size: last}
	if p.density == gaussian {
		products.size++
	}
	products.cells = make([]float64, products.size*products.size)
	var moves [mostEntries]square
	for i := range p.clusters() {
		var A square
		lo, hi := p.span(i)
		for j := lo; j < hi; j++ {
			A.addOuter(p.size[j], &p.z[j], &p.z[j])
		}
		for v, e := range p.entries {
			moves[v] = A.times(e.derivative(&identity))
			flipped := moves[v].transposed()
			for u := range v + 1 {
				products.add(v, u, flipped.inner(&moves[u]))
			}
			if p.density == gaussian {
				products.add(v, last, flipped.trace())
			}
		}
	}
	if p.density == gaussian {
		products.add(last, last, float64(len(p.size)))
	}
	// The trace of the inverse of their correlation matrix is the sum of the variance inflation factors.
	gram := products.plus(&mat.SymDense{})
	inverse := optimize.Invert(gram, nil)
	covariance, inflation := inverse.Covariance(), 0.0
	for i := range products.size {
		inflation += covariance.At(i, i) * gram.At(i, i)
	}
	return inverse.Definite && len(inverse.Free) == products.size && inflation < 1e10
}
