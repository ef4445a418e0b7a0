package multilevel

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/memory"
)

// Random is the random part of a formula.
type Random struct {
	// Groups are the grouping factors. Two that group the rows alike are one.
	Groups []*table.Column
	// Effects are the formula's columns, and Names their names.
	Effects []laplace.Effect
	Names   []string
	places  []source.Pos // of each group's first term
}

// ReadRandom gathers a frame's random terms.
func ReadRandom(rows *frame.Frame) (*Random, error) {
	if len(rows.Random) == 0 {
		return nil, source.Errorf(rows.Recipe.Formula.Pos, "a mixed model needs a random term, such as (1 | subject)")
	}
	r, block := &Random{}, 0
	for _, term := range rows.Random {
		if !slices.ContainsFunc(r.Groups, func(g *table.Column) bool { return alike(g, term.Group) }) {
			r.Groups, r.places = append(r.Groups, term.Group), append(r.places, term.Text.Pos)
		}
	}
	for factor, group := range r.Groups {
		first := len(r.Names)
		for _, term := range rows.Random {
			if !alike(group, term.Group) {
				continue
			}
			for column, name := range term.Names {
				if slices.Contains(r.Names[first:], name) {
					return nil, givenTwice(term, name, group)
				}
				if column == 0 || term.Independent {
					block++
				}
				r.Names = append(r.Names, name)
				r.Effects = append(r.Effects, laplace.Effect{Factor: factor, Block: block, Values: term.Z.Column(column)})
			}
		}
		if len(r.Names) == first {
			return nil, source.Errorf(r.places[factor],
				"the random term has no effect in it; an intercept is written (1 | %s)", group.Name)
		}
	}
	if unit := rows.Grouping(); rows.Cluster != nil && !alike(rows.Cluster, unit) {
		return nil, source.Errorf(rows.Recipe.Cluster.Pos,
			"the clusters of a mixed model are the levels of its grouping factor, %s: leave cluster out", unit.Name)
	}
	return r, nil
}

func givenTwice(term frame.Random, name string, group *table.Column) error {
	if term.Group.Name != group.Name {
		return source.Errorf(term.Text.Pos, "%s and %s group the rows alike, so the random effect %s is given twice: "+
			"drop one of them", group.Name, term.Group.Name, name)
	}
	return source.Errorf(term.Text.Pos,
		"the random effect %s is given twice; a term has an intercept unless it starts with 0 +", name)
}

func alike(a, b *table.Column) bool { return len(a.Levels) == len(b.Levels) && frame.Nested(a, b) }

// Conditioned makes each block's columns orthogonal with a mean square of 1, which leaves the model as it is:
// a slope on a calendar year then fits as well as a centred one. Row c of made is working column c in terms
// of the formula's.
func (r *Random) Conditioned() (working []laplace.Effect, made [][]float64, err error) {
	working, made = slices.Clone(r.Effects), identity(len(r.Effects))
	for c, given := range r.Effects {
		column, rows := slices.Clone(given.Values), float64(len(given.Values))
		norm := math.Sqrt(kernel.Dot(column, column) / rows)
		for range 2 { // the second pass removes the rounding of the first
			for earlier, other := range working[:c] {
				if other.Block == given.Block {
					along := kernel.Dot(column, other.Values) / rows
					kernel.Axpy(-along, other.Values, column)
					kernel.Axpy(-along, made[earlier], made[c])
				}
			}
		}
		left := math.Sqrt(kernel.Dot(column, column) / rows)
		if !(left > 1e-10*norm) {
			return nil, nil, source.Errorf(r.places[given.Factor],
				"the random effect %s is 0 or a combination of the others, so its variance cannot be estimated", r.Names[c])
		}
		for _, values := range [][]float64{column, made[c]} {
			for j := range values {
				values[j] /= left
			}
		}
		working[c].Values = column
	}
	return working, made, nil
}

func identity(n int) [][]float64 {
	m := make([][]float64, n)
	for i := range m {
		m[i] = make([]float64, n)
		m[i][i] = 1
	}
	return m
}

// Dropping is the random part less some effects.
func (r *Random) Dropping(from, to int) *Random {
	fewer := *r
	fewer.Effects = slices.Delete(slices.Clone(r.Effects), from, to)
	fewer.Names = slices.Delete(slices.Clone(r.Names), from, to)
	return &fewer
}

// suffix follows the names of an effect's parameters where there are several factors, as in sd:(Intercept)|batch.
func (r *Random) suffix(effect int) string {
	if len(r.Groups) == 1 {
		return ""
	}
	return "|" + r.Groups[r.Effects[effect].Factor].Name
}

// ParameterName is the row of the table "random" that holds a cell of the covariance matrix.
func (r *Random) ParameterName(cell laplace.Entry) string {
	if cell.Row == cell.Column {
		return "sd:" + r.Names[cell.Row] + r.suffix(cell.Row)
	}
	return "cor:" + r.Names[cell.Column] + "," + r.Names[cell.Row] + r.suffix(cell.Row)
}

// design lays out the sparse factor, or refuses one that the memory cannot hold.
func (r *Random) design(rows int, effects []laplace.Effect) (*laplace.Design, error) {
	var factors []laplace.Factor
	var sizes []string
	for _, group := range r.Groups {
		factors = append(factors, laplace.Factor{Codes: group.Codes, Levels: len(group.Levels)})
		sizes = append(sizes, content.Plural(len(group.Levels), "level")+" of "+group.Name)
	}
	bound := memory.Limit()
	d, need := laplace.NewDesign(rows, factors, effects, float64(bound.Bytes))
	if d == nil {
		if need < float64(bound.Bytes) {
			bound = memory.Bound{Bytes: 8 * laplace.Copies * math.MaxInt32, Source: "the most that can be indexed"}
		}
		return nil, source.Errorf(r.places[0], "%v", bound.Refuse("the random effects of "+content.List(sizes), int64(need),
			"use fewer levels, or fewer effects for all but the largest factor"))
	}
	return d, nil
}

// checkIdentified refuses variances that no amount of such data could tell apart.
func (m *Prepared) checkIdentified() error {
	var problems source.Problems
	counts := make([]int, len(m.Groups))
	for _, effect := range m.Effects {
		counts[effect.Factor]++
	}
	for k, group := range m.Groups {
		levels, rows, pos := len(group.Levels), m.rows.Len, m.places[k]
		switch {
		case levels < 2:
			problems.Addf(pos, OneLevel, group.Name)
		case m.kind == gaussian && levels == rows:
			problems.Addf(pos, OneRow, group.Name)
		case m.binary() && levels == rows:
			problems.Addf(pos, OneBinaryRow, group.Name)
		case m.kind == gaussian && rows <= counts[k]*levels && m.correlated(k):
			problems.Addf(pos, FewRows, group.Name, content.Plural(counts[k], "random effect"))
		}
	}
	return problems.Err()
}

// correlated reports whether all effects of a factor are in one block.
func (r *Random) correlated(factor int) bool {
	first := slices.IndexFunc(r.Effects, func(e laplace.Effect) bool { return e.Factor == factor })
	return !slices.ContainsFunc(r.Effects, func(e laplace.Effect) bool {
		return e.Factor == factor && e.Block != r.Effects[first].Block
	})
}

func (r *response) binary() bool { return r.kind == binomial && slices.Max(r.size) <= 1 }
