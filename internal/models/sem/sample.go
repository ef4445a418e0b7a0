package sem

import (
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Sample implements model.Sampler. A shift in one equation reaches the outcomes through its total effects.
func (f *fit) Sample(rng *rand.Rand, d model.Departure) (data *table.Table, err error) {
	if d.Path.Given() {
		if f, err = f.withPath(d.Path, d.PathChange); err != nil {
			return nil, err
		}
	}
	var shifted int
	if d.Shift != nil {
		if shifted, err = f.equationOf(d.Equation); err != nil {
			return nil, err
		}
	}
	data, normals := f.rows.Data, zeros(f.Outcomes, f.rows.Len)
	root := cholesky.Factorize(f.V.block(0, f.Outcomes, 0, f.Outcomes).sym(), nil, 0)
	for i := range normals {
		for row := range normals[i] {
			normals[i][row] = rng.NormFloat64()
		}
		values := f.meanOf(i)
		kernel.Combine(values, normals[:i+1], root[i])
		if d.Shift != nil {
			floats.AddScaled(values, f.B[i][shifted], d.Shift)
		}
		data = data.With(&table.Column{Name: f.Name(i), Values: values})
	}
	return data, nil
}

// withPath is the model, frozen, with a change in one parameter. The parameter may be one that the model lacks.
func (f *fit) withPath(path source.Text, change float64) (*fit, error) {
	name := strings.NewReplacer(" ", "", "`", "").Replace
	frozen := fit{state: f.state}
	var names []string
	for _, cell := range frozen.candidates() {
		m := f.modification(cell)
		if names = append(names, m.Name()); name(m.Name()) != name(path.Value) &&
			(cell.Kind != syntax.Covariance || name(m.Right+m.Operator+m.Left) != name(path.Value)) {
			continue
		}
		p, changed := *f.problem, *f.Model
		changed.Cells = slices.Clone(changed.Cells)
		for k := range changed.Cells {
			changed.Cells[k].Value, changed.Cells[k].Parameter = f.value(changed.Cells[k]), syntax.Fixed
		}
		cell.Value, cell.Parameter = f.value(cell)+change, syntax.Fixed
		changed.Cells = append(changed.Cells, cell) // a later cell takes an earlier one's place
		p.Model, p.byMean = &changed, make([]bool, f.Equations)
		if frozen.state = p.at(f.theta); frozen.state == nil {
			return nil, source.Errorf(path.Pos, "with %g added to %s, the outcomes' covariance matrix is not positive definite",
				change, path.Value)
		}
		return &frozen, nil
	}
	return nil, source.Unknown(source.Text{Value: name(path.Value), Pos: path.Pos}, "path", names)
}
