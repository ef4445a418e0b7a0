package sem

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// candidates lists the cells that could be freed: the fixed ones, those that share a label, and the loadings,
// regressions and covariances that the model lacks. Every cell of a frozen model is one.
func (f *fit) candidates() []syntax.Cell {
	uses := map[int]int{}
	taken := map[[3]int]bool{}
	for _, cell := range f.Cells {
		uses[cell.Parameter]++
		taken[cell.Place()] = true
	}
	cells := f.cellsWhere(func(cell syntax.Cell) bool {
		return f.inverse == nil || cell.Parameter == syntax.Fixed || uses[cell.Parameter] > 1
	})
	isIndicator := make([]bool, len(f.Variables))
	for _, cell := range f.Cells {
		isIndicator[cell.To] = isIndicator[cell.To] || cell.Kind == syntax.Loading && cell.To < f.Outcomes
	}
	add := func(kind syntax.Kind, to, from int) {
		if cell := (syntax.Cell{Kind: kind, To: to, From: from, Parameter: syntax.Fixed}); !taken[cell.Place()] {
			cells = append(cells, cell)
		}
	}
	for to := range f.Equations {
		for from := range f.Variables {
			switch {
			case to == from || isIndicator[from]:
			case isIndicator[to] && f.IsLatent(from):
				add(syntax.Loading, to, from)
			case from >= f.Equations || !isIndicator[to]:
				add(syntax.Regression, to, from)
			}
			// Error terms covary among the observed variables, or among those that are no indicators.
			if to < from && from < f.Equations && (from < f.Outcomes || !isIndicator[to]) {
				add(syntax.Covariance, to, from)
			}
		}
	}
	return cells
}

// freeing is the state with some more cells, each with a parameter of its own after the model's.
func (s *state) freeing(cells []syntax.Cell) *state {
	wider, p, m := *s, *s.problem, *s.Model
	p.free = slices.Clone(p.free)
	for _, cell := range cells {
		cell.Parameter = m.Parameters
		m.Parameters, p.free = m.Parameters+1, append(p.free, cell)
	}
	p.Model, wider.problem = &m, &p
	return &wider
}

// efficient is a candidate's score once the model's own parameters are allowed for.
type efficient struct {
	onOwn       []float64 // the score's regression on those of the own parameters; nil if frozen
	information float64   // per row; 0 where freeing the cell would leave the model unidentified
}

func (f *fit) efficientScores(wider *state) []efficient {
	const identified = 1e-8 // as a share of the cell's information
	derivatives, own := wider.momentDerivatives(), len(f.free)
	scores := make([]efficient, len(derivatives)-own)
	parallel.Do(len(scores), func(k int) {
		weighted, e := f.weighted(derivatives[own+k]), &scores[k]
		whole := weighted.inner(derivatives[own+k])
		if e.information = whole; f.inverse != nil {
			cross := make([]float64, f.Model.Parameters)
			for j, d := range derivatives[:own] {
				cross[f.free[j].Parameter] += weighted.inner(d)
			}
			e.onOwn = f.inverse.apply(cross)
			floats.Scale(f.n(), e.onOwn)
			e.information -= floats.Dot(cross, e.onOwn)
		}
		if !(e.information > identified*whole) {
			e.information = 0
		}
	})
	return scores
}

// ModificationIndices implements model.CovarianceStructure, with the expected information as lavaan does.
func (f *fit) ModificationIndices() (all []model.Modification) {
	cells, implied := f.candidates(), f.implied()
	wider := f.freeing(cells)
	gradient := wider.gradient()[f.Model.Parameters:]
	for k, e := range f.efficientScores(wider) {
		if e.information == 0 {
			continue
		}
		m := f.modification(cells[k])
		m.ID, m.Change = k, gradient[k]/e.information
		m.Index, m.Standardized = f.n()*gradient[k]*m.Change, f.standardize(cells[k], m.Change, implied)
		all = append(all, m)
	}
	// Equivalent models tie but for rounding. A loading then comes before a regression, and that before a covariance.
	slices.SortStableFunc(all, func(a, b model.Modification) int {
		return cmp.Or(cmp.Compare(float32(b.Index), float32(a.Index)), cmp.Compare(cells[a.ID].Kind, cells[b.ID].Kind))
	})
	return all
}

func (f *fit) modification(cell syntax.Cell) model.Modification {
	left, right, operator := cell.To, cell.From, "~"
	switch cell.Kind {
	case syntax.Loading:
		left, right, operator = right, left, "=~"
	case syntax.Covariance:
		operator = "~~"
	}
	m := model.Modification{Left: f.Name(left), Operator: operator, Right: f.Name(right)}
	written := func(v int) string {
		if name := f.Name(v); strings.Contains(f.Variables[v].Expression, " * ") && strings.Contains(name, ":") {
			return name // a product
		}
		return formula.Quote(f.Name(v))
	}
	if m.Line = written(left) + " " + operator + " " + written(right); cell.Kind == syntax.Intercept {
		m.Right, m.Line = "1", written(left)+" ~ 1"
	}
	if cell.Stated || cell.Parameter != syntax.Fixed {
		m.Line = ""
	}
	for _, v := range slices.Compact([]int{left, right}) {
		if !f.IsLatent(v) {
			columns, _ := frame.ExprColumns(source.Plain(f.Variables[v].Expression)) // the frame was built from it
			m.Columns = append(m.Columns, columns...)
		}
	}
	return m
}

// ScoreVariances implements model.CovarianceStructure. The scores are centred, so a true fault does not widen them.
func (f *fit) ScoreVariances(of []model.Modification) []float64 {
	all, cells := f.candidates(), make([]syntax.Cell, len(of))
	for k, m := range of {
		cells[k] = all[m.ID]
	}
	wider := *f
	wider.state = f.freeing(cells)
	efficient, scores := f.efficientScores(wider.state), zeros(len(cells), f.rows.Len)
	for from := 0; from < f.rows.Len; from += rowsAtOnce {
		to := min(from+rowsAtOnce, f.rows.Len)
		part := wider.scoresOf(from, to)
		for k, e := range efficient {
			weights := make([]float64, part.Cols)
			floats.ScaleTo(weights[:len(e.onOwn)], -1, e.onOwn)
			weights[f.Model.Parameters+k] = 1
			part.MulSpan(0, to-from, weights, scores[k][from:to])
		}
	}
	ratios := make([]float64, len(cells))
	for k, score := range scores {
		floats.AddConst(-kernel.Sum(score)/f.n(), score)
		clusters, count := model.Units(f)
		ratios[k] = kernel.Dot(score, score) / (f.n() * efficient[k].information) *
			model.DesignEffect(clusters, count, func(row int) float64 { return score[row] })
	}
	return ratios
}
