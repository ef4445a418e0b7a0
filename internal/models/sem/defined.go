package sem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// define evaluates the := lines at several points, given the values of each labelled cell there.
func (p *problem) define(points int, valuesOf func(syntax.Cell) []float64) (matrix, error) {
	labels := &table.Table{Len: points, Params: p.rows.Data.Params}
	for _, cell := range p.Cells {
		if cell.Label != "" && labels.Column(cell.Label) == nil {
			labels.Columns = append(labels.Columns, &table.Column{Name: cell.Label, Values: valuesOf(cell)})
		}
	}
	var defined matrix
	for _, d := range p.Definitions {
		e, err := formula.ParseExpr(d.Expression)
		if err != nil {
			return nil, err
		}
		scope := formula.Scope{Data: labels}
		column, err := scope.Column(e)
		if err != nil {
			return nil, err
		}
		if column.Kind != table.Number || scope.Used != nil {
			return nil, source.Errorf(d.Name.Pos, "%s must be plain arithmetic on labels, such as a*b", d.Name.Value)
		}
		defined, labels = append(defined, column.Values),
			labels.With(&table.Column{Name: d.Name.Value, Values: column.Values})
	}
	return defined, nil
}

func (p *problem) checkDefinitions() error {
	_, err := p.define(1, func(syntax.Cell) []float64 { return []float64{1} })
	return err
}

// addDefinitions tabulates the := parameters, with delta-method standard errors from central
// differences. Point 0 is the estimate; points 2k + 1 and 2k + 2 move free cell k up and down.
func (f *fit) addDefinitions(b *content.Builder) {
	const step = 1e-5 // in standard errors
	cells := len(f.free)
	defined, err := f.define(2*cells+1, func(cell syntax.Cell) []float64 {
		values := slices.Repeat([]float64{f.value(cell)}, 2*cells+1)
		if k := slices.Index(f.estimates.Names, cell.Name); k >= 0 {
			values[2*k+1] += step * f.estimates.SE(k)
			values[2*k+2] -= step * f.estimates.SE(k)
		}
		return values
	})
	if err != nil || defined == nil { // Prepare has reported any error
		return
	}
	rows := b.Table("defined", "Defined parameters", "Parameter",
		content.Real("estimate", "Estimate"), content.Real("se", "Std. error"), content.P("p", "p"),
		content.Real("robust_se", "Robust s.e."))
	for d, values := range defined {
		name := f.Definitions[d].Name.Value
		if f.inverse == nil {
			rows.Add(name, values[0])
			continue
		}
		gradient := mat.NewVecDense(cells, nil)
		for k := range cells {
			gradient.SetVec(k, (values[2*k+1]-values[2*k+2])/(2*step*f.estimates.SE(k)))
		}
		se := math.Sqrt(mat.Inner(gradient, f.estimates.Covariance, gradient))
		rows.Add(name, values[0], se, dist.NormalTwoSided(values[0]/se),
			math.Sqrt(mat.Inner(gradient, f.Sandwich(), gradient)))
	}
}
