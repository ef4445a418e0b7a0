package frame

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// plan is a parsed Recipe. An expression that was not given is nil.
type plan struct {
	formula.Formula
	weights, frequency, cluster, predicted *formula.Expr
	variables                              []*formula.Expr
	parts                                  []parsedPart
}

type parsedPart struct {
	PartFormula
	parsed *formula.Formula
}

// parse reads every text of the recipe. A dot in the formula stands for the columns.
func (r Recipe) parse(columns []string) (*plan, error) {
	var p plan
	var problems source.Problems
	optional := func(text source.Text) *formula.Expr {
		if !text.Given() {
			return nil
		}
		e, err := formula.ParseExpr(text)
		problems.Add(text.Pos, err)
		return e
	}
	if r.Formula.Given() {
		if parsed, err := formula.Parse(r.Formula, r.added, columns); !problems.Add(r.Formula.Pos, err) {
			p.Formula = *parsed
		}
	}
	if p.Censoring != formula.RightCensored && !r.AnyCensoring {
		problems.Addf(p.ResponseText.Pos, "left- and interval-censored times need a parametric model; "+
			"add distribution: weibull, lognormal, loglogistic or exponential")
	}
	for _, part := range r.Parts {
		if !part.Formula.Given() || p.Response == nil {
			continue
		}
		if parsed, err := p.ParsePart(part.Formula, columns); !problems.Add(part.Formula.Pos, err) {
			p.parts, p.HasDot = append(p.parts, parsedPart{part, parsed}), p.HasDot || parsed.HasDot
		}
	}
	p.weights, p.frequency, p.cluster, p.predicted = optional(r.Weights), optional(r.Frequency), optional(r.Cluster),
		optional(r.Predicted)
	if offset := optional(r.Offset); offset != nil {
		p.Offsets = append(p.Offsets, offset)
	}
	if len(p.Cluster) > 0 {
		if r.Cluster.Given() {
			problems.Addf(r.Cluster.Pos, "the formula has cluster() already; give the cluster once")
		}
		p.cluster = p.Cluster[0]
	}
	for _, text := range r.Variables {
		e, err := formula.ParseExpr(text)
		problems.Add(text.Pos, err)
		p.variables = append(p.variables, e)
	}
	return &p, problems.Err()
}

// Columns checks the recipe's syntax, and lists the columns that it reads. all says that a
// formula has a dot, and so reads every column.
func (r Recipe) Columns() (columns []string, all bool, err error) {
	p, err := r.parse(nil)
	if err != nil {
		return nil, false, err
	}
	return p.columns(), p.HasDot, nil
}

// PredictorColumns lists the columns that a prediction depends on. A dot in a formula stands for those of the data.
func (r Recipe) PredictorColumns(data *table.Table) ([]string, error) {
	p, err := r.parse(columnNames(data))
	if err != nil {
		return nil, err
	}
	p.Response, p.Cluster, p.weights, p.frequency, p.cluster = nil, nil, nil, nil, nil
	return p.columns(), nil
}

func (p *plan) columns() []string {
	expressions := slices.Concat(p.Expressions(), p.variables)
	for _, part := range p.parts {
		expressions = append(expressions, part.parsed.Expressions()...)
	}
	return formula.Columns(append(expressions, p.weights, p.frequency, p.cluster, p.predicted)...)
}

// ExprColumns lists the columns that some expressions read. Those not given are passed over.
func ExprColumns(texts ...source.Text) ([]string, error) {
	columns, _, err := Recipe{Variables: slices.DeleteFunc(slices.Clone(texts),
		func(t source.Text) bool { return !t.Given() })}.Columns()
	return columns, err
}

// Extended is the recipe with more terms in its formula. Its Formula reads as before.
func Extended(r Recipe, terms []source.Text) (Recipe, error) {
	if len(terms) > 0 && !r.Formula.Given() {
		return r, source.Errorf(terms[0].Pos, "terms cannot be added to a model of this type")
	}
	r.added = slices.Concat(r.added, terms)
	_, err := r.parse(nil)
	return r, err
}

// IsExtended reports whether the recipe has terms beyond its formula's.
func (r Recipe) IsExtended() bool { return len(r.added) > 0 }
