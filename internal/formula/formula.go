package formula

import (
	"slices"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Formula is a model formula with its terms expanded.
type Formula struct {
	// Response has one expression, or one for each argument of cbind() or Surv().
	Response     []*Expr
	ResponseCall string // "", "cbind" or "Surv"
	ResponseText source.Text
	Censoring    Censoring

	Fixed                    Terms
	Offsets, Strata, Cluster []*Expr
	Random                   []Random
	HasDot                   bool
}

// Terms is the right-hand side of a formula, or of a random term.
type Terms struct {
	Intercept bool
	// Variables are in order of appearance, with those of terms that were taken out.
	Variables []*Expr
	// List is in R's order: by the number of variables, then as written.
	List []Term
}

// Term is an interaction of one or more variables, as ascending indexes.
type Term []int

// Random is a (… | group) term. (… | a/b) gives two: one by a, and one by b:a, as lme4 names it.
type Random struct {
	Text        source.Text
	Terms       Terms
	Group       []*Expr // the parts of an interaction
	Inner       int     // how many of the first parts are nested in the others, under /
	Independent bool
}

// Parse reads a formula, with any further terms added to it. A dot stands for the given columns,
// less those of the response.
func Parse(text source.Text, added []source.Text, columns []string) (f *Formula, err error) {
	defer catch(&err)
	root := parse(text)
	if !root.is(binaryNode, "~") {
		root.fail("a formula is a response, then ~, then the terms, as in y ~ x + z")
	}
	f = &Formula{}
	response := root.args[0].unwrapped()
	f.readResponse(response)
	sides := []*node{root.args[1]}
	for _, term := range added {
		sides = append(sides, parse(term))
	}
	return f.withTerms(response, sides, columns)
}

// ParsePart reads a further formula of the model, which has fixed terms and offsets alone: ~ x + z.
func (f *Formula) ParsePart(text source.Text, columns []string) (part *Formula, err error) {
	defer catch(&err)
	root := parse(text)
	if !root.is(unaryNode, "~") {
		root.fail("this key takes a formula without a response, such as ~ x + z, or ~ 1 for a constant")
	}
	if part, err = new(Formula).withTerms(parse(f.ResponseText), root.args, columns); err != nil {
		return nil, err
	}
	if len(part.Random)+len(part.Cluster) > 0 {
		root.fail("random effects and cluster() belong in the main formula")
	}
	return part, nil
}

// withTerms expands and checks the right-hand side, which is the sum of sides.
func (f *Formula) withTerms(response *node, sides []*node, columns []string) (*Formula, error) {
	used := (&Expr{response}).Columns()
	x := expansion{formula: f, dot: slices.DeleteFunc(slices.Clone(columns), func(name string) bool {
		return slices.Contains(used, name)
	})}
	f.Fixed = x.terms(sides...)
	for _, term := range f.Fixed.List {
		if v := f.Fixed.Variables[term[0]]; len(term) == 1 && v.String() == response.String() {
			v.root.fail("%s is the response, so it cannot be a term too", v)
		}
	}
	var problems source.Problems
	for _, e := range f.Expressions() {
		problems.Add(e.root.in.Pos, checkCalls(e.root))
	}
	if len(f.Cluster) > 1 {
		problems.Addf(f.Cluster[1].root.pos(), "a formula can have only one cluster()")
	}
	if len(f.Strata) > 0 && f.ResponseCall != "Surv" {
		problems.Addf(f.Strata[0].root.pos(), "strata() needs a Cox model, with Surv() as the response")
	}
	if len(problems) > 0 {
		return nil, problems.Err()
	}
	return f, nil
}

// ParseTerms reads terms that stand alone, such as "a:b".
func ParseTerms(text source.Text) (terms Terms, err error) {
	defer catch(&err)
	x := expansion{formula: &Formula{}}
	return x.terms(parse(text)), nil
}

func (f *Formula) readResponse(n *node) {
	f.ResponseText = (&Expr{n}).Text()
	parts := []*node{n}
	switch n.callee() {
	case "cbind":
		if f.ResponseCall, parts = "cbind", n.args; len(parts) != 2 {
			n.fail(multinomialRefusal)
		}
	case "Surv":
		f.ResponseCall = "Surv"
		parts, f.Censoring = readSurv(n)
	}
	for _, part := range parts {
		f.Response = append(f.Response, &Expr{part})
	}
}

// Expressions lists everything that the formula evaluates.
func (f *Formula) Expressions() []*Expr {
	all := slices.Concat(f.Response, f.Fixed.Variables, f.Offsets, f.Cluster)
	for _, random := range f.Random {
		all = slices.Concat(all, random.Terms.Variables, random.Group)
	}
	return all
}

// Labels names a term's variables.
func (t Terms) Labels(term Term) []string {
	labels := make([]string, len(term))
	for k, v := range term {
		labels[k] = t.Variables[v].String()
	}
	return labels
}

// IsStrata reports whether a term is strata() alone, which has no columns.
func (t Terms) IsStrata(term Term) bool {
	return len(term) == 1 && t.Variables[term[0]].root.callee() == "strata"
}

// HasMargin reports whether term i, less one of its variables, is empty or lies within an earlier
// term. A factor then has contrasts in that term; otherwise it has a column for every level.
func (t Terms) HasMargin(i, variable int) bool {
	return len(t.List[i]) == 1 || slices.ContainsFunc(t.List[:i], func(earlier Term) bool {
		return !slices.ContainsFunc(t.List[i], func(v int) bool { return v != variable && !slices.Contains(earlier, v) })
	})
}
