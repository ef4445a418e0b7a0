package frame

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// builder makes a Frame in three steps: it evaluates on all rows, selects rows, and codes the terms.
type builder struct {
	*Frame
	plan     *plan
	scope    *formula.Scope
	inputs   []*input
	problems source.Problems
	// rightSideOnly asks for the right-hand side alone.
	rightSideOnly bool

	response, strata, variables         []*input
	weights, predicted, cluster, counts *input
	effects, groups                     [][]*input // by random term
	sides                               []side     // the main formula's, then each part's
}

// side is the evaluated right-hand side of one formula.
type side struct {
	terms           formula.Terms
	inputs, offsets []*input // inputs are by variable of terms
}

func (b *builder) addSide(f *formula.Formula) {
	b.sides = append(b.sides, side{f.Fixed, b.addTerms(f.Fixed), b.addAll(f.Offsets, asNumber)})
}

// Build gathers a model's rows. Its errors are source.Problems.
func Build(recipe Recipe, data *table.Table) (*Frame, error) {
	p, err := recipe.parse(columnNames(data))
	if err != nil {
		return nil, err
	}
	return (&builder{Frame: &Frame{Recipe: recipe, Data: data}, plan: p}).build()
}

// On gives the right-hand sides (each X, offset and Z) on other rows, with this frame's levels and
// bases. It needs no response, weights or groups. Frequencies count where the rows have them.
func (f *Frame) On(data *table.Table) (*Frame, error) {
	p, err := f.Recipe.parse(columnNames(f.Data))
	if err != nil {
		return nil, err
	}
	if names := formula.Columns(p.frequency); len(names) == 0 || data.Column(names[0]) == nil {
		p.frequency = nil
	}
	if data.Params == nil {
		withParams := *data
		withParams.Params, data = f.Data.Params, &withParams
	}
	recipe := f.Recipe
	recipe.Encoding, recipe.KeepLevels = f.FixedEncoding(), true
	return (&builder{Frame: &Frame{Recipe: recipe, Data: data}, plan: p, rightSideOnly: true}).build()
}

// columnNames are what a dot in a formula stands for. Another model's predictions are not among them.
func columnNames(data *table.Table) []string {
	names := make([]string, 0, len(data.Columns))
	for _, column := range data.Columns {
		if _, isPrediction := formula.PredictedModel(column.Name); !isPrediction {
			names = append(names, column.Name)
		}
	}
	return names
}

func (b *builder) build() (*Frame, error) {
	b.scope = &formula.Scope{Data: b.Data, Known: b.Recipe.Encoding}
	for _, step := range []func(){
		b.countRows, b.evaluate, b.chooseContrasts, b.selectRows, b.checkMemory, b.takeRows, b.assemble, b.checkMatrices,
	} {
		if step(); len(b.problems) > 0 {
			return nil, b.problems.Err()
		}
	}
	b.Encoding = b.scope.Used
	return b.Frame, nil
}

// fail records a problem with an expression.
func (b *builder) fail(e *formula.Expr, format string, args ...any) {
	b.problems = append(b.problems, e.Errorf(format, args...))
}

// place is where a problem with the model as a whole is shown.
func (b *builder) place() source.Pos {
	if b.Recipe.Formula.Given() || len(b.Recipe.Variables) == 0 {
		return b.Recipe.Formula.Pos
	}
	return b.Recipe.Variables[0].Pos
}

func (b *builder) evaluate() {
	p := b.plan
	b.addSide(&p.Formula)
	for _, part := range p.parts {
		b.addSide(part.parsed)
	}
	for _, random := range p.Random {
		b.effects = append(b.effects, b.addTerms(random.Terms))
	}
	if b.rightSideOnly {
		return
	}
	b.response, b.variables, b.strata = b.addResponse(), b.addAll(p.variables, asResponse), b.addAll(p.Strata, asGroup)
	b.weights, b.predicted, b.cluster = b.add(p.weights, asNumber), b.add(p.predicted, asNumber), b.add(p.cluster, asGroup)
	for _, random := range p.Random {
		b.groups = append(b.groups, b.addAll(random.Group, asGroup))
	}
}

func (b *builder) assemble() {
	p := b.plan
	b.ResponseCall, b.ResponseName, b.Censoring = p.ResponseCall, p.ResponseText, p.Censoring
	b.Response, b.Variables = firstColumns(b.response), firstColumns(b.variables)
	b.Weights, b.Predicted = b.weights.values(), b.predicted.values()
	if b.cluster != nil {
		b.Cluster = group([]*input{b.cluster}, "")
	}
	if b.strata != nil {
		b.Strata = group(b.strata, ", ")
	}
	if !b.Recipe.Formula.Given() {
		return
	}
	b.Design = b.code(b.sides[0], b.Recipe.ImpliedIntercept)
	b.warnOfCodes()
	for k, part := range p.parts {
		b.Parts = append(b.Parts, Part{part.PartFormula, b.code(b.sides[1+k], false)})
	}
	for k, term := range p.Random {
		effects := b.code(side{terms: term.Terms, inputs: b.effects[k]}, false)
		random := Random{Text: term.Text, Z: effects.X, Names: effects.Names, Independent: term.Independent}
		if !b.rightSideOnly {
			random.Group = group(b.groups[k], ":")
			if term.Inner > 0 && len(term.Group)-term.Inner > 1 { // lme4 names the third factor of a/b/c as c:(b:a)
				inner := group(b.groups[k][:term.Inner], ":")
				random.Group.Name = inner.Name + ":(" + b.Random[k-1].Group.Name + ")"
			}
		}
		b.Random = append(b.Random, random)
	}
}

func firstColumns(inputs []*input) []*table.Column {
	var columns []*table.Column
	for _, in := range inputs {
		columns = append(columns, in.columns[0])
	}
	return columns
}

// added is the sum of two vectors, of which the first may be nil.
func added(a, b []float64) []float64 {
	if a == nil {
		return b
	}
	sum := slices.Clone(a)
	for i := range sum {
		sum[i] += b[i]
	}
	return sum
}

// group is the factor of the combinations of some inputs.
func group(parts []*input, separator string) *table.Column {
	factors, names := firstColumns(parts), make([]string, len(parts))
	for k, column := range factors {
		factors[k], names[k] = column.Factor().DropUnused(), column.Name
	}
	joined := *formula.Cross(factors, separator, false)
	joined.Name = strings.Join(names, separator)
	return &joined
}
