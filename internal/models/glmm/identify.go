package glmm

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// readRandom gathers the formula's random terms, which must share one grouping factor.
func readRandom(rows *frame.Frame) (*grouping, []effect, error) {
	if len(rows.Random) == 0 {
		return nil, nil, source.Errorf(rows.Recipe.Formula.Pos, "a mixed model needs a random term, such as (1 | subject)")
	}
	first := rows.Random[0]
	groups := groupRows(first.Group)
	var given []effect
	var names []string
	for _, term := range rows.Random {
		if inFirst, holdsFirst := nested(term.Group, first.Group), nested(first.Group, term.Group); !inFirst || !holdsFirst {
			relation := "crossed"
			if inFirst || holdsFirst {
				relation = "nested"
			}
			return nil, nil, source.Errorf(term.Text.Pos, "%s and %s are %s grouping factors, but a mixed model here has only "+
				"one: keep one of them, and enter the other as a fixed effect", first.Group.Name, term.Group.Name, relation)
		}
		block := len(names)
		for column, name := range term.Names {
			if slices.Contains(names, name) {
				return nil, nil, source.Errorf(term.Text.Pos,
					"the random effect %s is given twice; a term has an intercept unless it starts with 0 +", name)
			}
			if term.Independent {
				block = len(names)
			}
			if names = append(names, name); len(names) <= mostEffects {
				given = append(given, effect{name, block, groups.sorted(term.Z.Column(column))})
			}
		}
	}
	switch {
	case len(names) == 0:
		return nil, nil, source.Errorf(first.Text.Pos,
			"the random term has no effect in it; an intercept is written (1 | %s)", first.Group.Name)
	case len(names) > mostEffects:
		return nil, nil, source.Errorf(first.Text.Pos, "the model has %d random effects (%s), but at most %d are fitted",
			len(names), content.List(names), mostEffects)
	case rows.Cluster != nil && (!nested(rows.Cluster, first.Group) || !nested(first.Group, rows.Cluster)):
		return nil, nil, source.Errorf(rows.Recipe.Cluster.Pos,
			"the clusters of a mixed model are the levels of its grouping factor, %s: leave cluster out", first.Group.Name)
	}
	return groups, given, nil
}

// nested reports whether each level of inner lies within one level of outer.
func nested(inner, outer *table.Column) bool {
	within := slices.Repeat([]int32{-1}, len(inner.Levels))
	for row, code := range inner.Codes {
		if within[code] >= 0 && within[code] != outer.Codes[row] {
			return false
		}
		within[code] = outer.Codes[row]
	}
	return true
}

// checkIdentified refuses variance parameters that no amount of such data could tell apart.
func (m *prepared) checkIdentified() error {
	pos, name := m.rows.Random[0].Text.Pos, m.group.Name
	single := m.clusters() == len(m.size)
	switch {
	case m.clusters() < 2:
		return source.Errorf(pos, "%s has only one level, so no variance between its levels can be estimated", name)
	case single && m.density == gaussian && m.interceptOnly:
		return source.Errorf(pos,
			"each level of %s has one row, so its variance cannot be told from the residual variance: drop the random term",
			name)
	case single && m.binary():
		return source.Errorf(pos,
			"each level of %s has one binary response, which says nothing of a variance between levels: drop the random term",
			name)
	case m.q == 1 && m.density != gaussian || m.distinctCovariances():
		return nil
	case m.density == gaussian && len(m.size) <= m.q*m.clusters():
		return source.Errorf(pos, "the levels of %s have too few rows to tell %s from the residual variance: use fewer, or "+
			"make them independent with ||",
			name, content.Plural(m.q, "random effect"))
	}
	return source.Errorf(pos, "the variances and correlations of %s cannot all be estimated: a random slope needs a "+
		"covariate that varies within the levels of %s",
		content.List(m.names()), name)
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
