package sem

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// pair selects a cumulative residual process: the error term of one variable, ordered by another
// variable or by a column.
type pair struct {
	name         string
	residual, by int
	column       []float64 // in place of by
}

// Series resolves pairs written "residual ~ ordering". With none, it gives the default ones.
func (f *fit) Series(texts []source.Text) ([]cusum.Series, error) {
	pairs, err := f.readPairs(texts)
	if err != nil {
		return nil, err
	}
	if len(texts) == 0 {
		pairs = f.defaultPairs()
	}
	if f.covariates() == 0 && !slices.ContainsFunc(pairs, func(p pair) bool { return p.column != nil }) {
		return nil, nothingToOrderBy
	}
	if len(pairs) == 0 {
		return nil, nothingToTest
	}
	sources, orderings := map[int]*cusum.Linearized{}, map[int][]float64{}
	series := make([]cusum.Series, len(pairs))
	for k, p := range pairs {
		if sources[p.residual] == nil {
			sources[p.residual] = f.errorTerm(p.residual)
		}
		if p.column == nil {
			if orderings[p.by] == nil {
				orderings[p.by] = f.ordering(p.by)
			}
			p.column = orderings[p.by]
		}
		series[k] = cusum.Series{Name: p.name, Source: sources[p.residual], X: p.column}
	}
	return series, nil
}

// CheckPairs finds the mistakes in pairs before the model is fitted.
func (p *problem) CheckPairs(texts []source.Text) error {
	_, err := p.readPairs(texts)
	return err
}

func (p *problem) readPairs(texts []source.Text) ([]pair, error) {
	var pairs []pair
	var problems source.Problems
	for _, text := range texts {
		if read, err := p.readPair(text); !problems.Add(text.Pos, err) {
			pairs = append(pairs, read)
		}
	}
	return pairs, problems.Err()
}

func (p *problem) readPair(text source.Text) (read pair, err error) {
	tilde := strings.Index(text.Value, "~")
	if tilde < 0 {
		return read, source.Errorf(text.Pos, `write a variable, ~ and what to order its residuals by, as in "%s ~ x"`,
			p.Name(0))
	}
	bare := func(side source.Text) source.Text {
		return source.Text{Value: strings.Trim(strings.TrimSpace(side.Value), "`"), Pos: side.Pos}
	}
	read.name = strings.TrimSpace(text.Value)
	if read.residual, err = p.equationOf(bare(text.Slice(0, tilde))); err != nil {
		return read, err
	}
	ordering := text.Slice(tilde+1, len(text.Value))
	if read.by = slices.Index(p.Names(), bare(ordering).Value); read.by >= 0 {
		return read, nil
	}
	column, err := p.rows.Eval(ordering)
	switch nearest, near := source.Nearest(bare(ordering).Value, p.Names()[p.Outcomes:p.Equations]); {
	case err != nil && near:
		return read, source.Errorf(ordering.Pos, "unknown variable %q; did you mean %q?", bare(ordering).Value, nearest)
	case err != nil:
		return read, err
	case column.Kind == table.Text:
		return read, source.Errorf(ordering.Pos, "%s is text, so it gives no order", column.Name)
	}
	if e, _ := formula.ParseExpr(ordering); e != nil {
		for _, name := range e.Columns() {
			if slices.Contains(p.Names()[:p.Outcomes], name) {
				return read, source.Errorf(ordering.Pos, "%s is an outcome, so residuals depend on it under any model; name it "+
					"alone to order by its mean given the covariates", name)
			}
		}
	}
	read.column = column.Values
	return read, nil
}

// defaultPairs has each variable against its predictors, and each indicator against each covariate.
// It leaves out constant orderings, and binary covariates with a free coefficient, which always fit.
func (f *fit) defaultPairs() []pair {
	varies := f.reachedByCovariates()
	var pairs []pair
	for v := range f.Equations {
		if floats.Norm(f.P[v], 1) == 0 {
			continue
		}
		paths := f.cellsWhere(func(cell syntax.Cell) bool { return cell.IsPath() && cell.To == v })
		isIndicator := v < f.Outcomes && slices.ContainsFunc(paths, func(cell syntax.Cell) bool {
			return cell.Kind == syntax.Loading
		})
		for by := range f.Variables {
			at := slices.IndexFunc(paths, func(cell syntax.Cell) bool { return cell.From == by })
			switch {
			case !varies[by], at < 0 && (!isIndicator || by < f.Equations):
			case at >= 0 && paths[at].Parameter != syntax.Fixed && by >= f.Equations && f.inverse != nil &&
				hasTwoValues(f.ordering(by)):
			default:
				pairs = append(pairs, pair{name: f.Name(v) + " ~ " + f.Name(by), residual: v, by: by})
			}
		}
	}
	return pairs
}

func hasTwoValues(x []float64) bool {
	lo, hi := slices.Min(x), slices.Max(x)
	return !slices.ContainsFunc(x, func(value float64) bool { return lo < value && value < hi })
}

// reachedByCovariates marks the covariates, and the variables whose mean depends on one.
func (s *state) reachedByCovariates() []bool {
	reached := make([]bool, len(s.Variables))
	for v := s.Equations; v < len(reached); v++ {
		reached[v] = true
	}
	for grew := true; grew; {
		grew = false
		for _, cell := range s.Cells {
			if cell.IsPath() && reached[cell.From] && !reached[cell.To] && s.value(cell) != 0 {
				reached[cell.To], grew = true, true
			}
		}
	}
	return reached
}

// ordering is a covariate, or another variable's mean given the covariates.
func (f *fit) ordering(v int) []float64 {
	if v < f.Equations {
		if !f.reachedByCovariates()[v] {
			return slices.Repeat([]float64{f.mu[v]}, f.rows.Len) // exactly, whatever rounding left in Π
		}
		return f.meanOf(v)
	}
	return numbersOf(f.rows.Variables[v-f.Equations+f.Outcomes])
}

// errorTerm gives the predicted error term of a variable.
//
// A row's derivative by θ is Dw, where w is its row of byRow. The correction for estimation is then
// (Σw)′·D′I⁻¹U. Using D′I⁻¹U as the score makes the cost of a simulated path depend on the length of w,
// and not on the number of parameters.
func (f *fit) errorTerm(v int) *cusum.Linearized {
	byRow := f.byRow()
	l := &cusum.Linearized{E: byRow.Mul(f.combination(0, nil, f.errorWeights(v)))}
	if cluster := f.rows.Cluster; cluster != nil {
		l.Unit, l.UnitCount = cluster.Codes, len(cluster.Levels)
	}
	if f.inverse == nil {
		return l
	}
	// The residuals in w have mean 0 given x, so their part is smaller than the rest by a factor of √n.
	// It is most of the cost, so large problems leave it out.
	const maxOutcomes, maxRows = 12, 10_000
	width := byRow.Cols
	if f.Outcomes > maxOutcomes || f.rows.Len > maxRows {
		width -= f.Outcomes
	}
	effects, scores := f.inverse.times(f.errorDerivatives(v), byRow.Cols), make([][]float64, width)
	l.Inverse = mat.NewSymDense(width, nil)
	for j := range scores {
		scores[j] = f.scores().Mul(effects.column(j))
		l.Inverse.SetSym(j, j, 1)
	}
	l.Derivative = &design.Matrix{Rows: byRow.Rows, Cols: width, Slots: byRow.Slots[:width]}
	l.Score = design.Dense(byRow.Rows, scores...)
	return l
}
