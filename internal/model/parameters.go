package model

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Part is the part of a model that a parameter belongs to.
type Part string

// The parts of a model. One that has a formula of its own goes by the same name in the frame.
const (
	MeanPart       Part = ""           // the coefficients of the main formula; all of a SEM's parameters
	ZeroPart       Part = "zero"       // coefficients for the probability of a zero
	DispersionPart Part = "dispersion" // coefficients for the logarithm of the dispersion
	ThresholdPart  Part = "threshold"  // the cut points of an ordinal model
	RandomPart     Part = "random"     // standard deviations and correlations: sd:TERM and cor:A,B
	ScalePart      Part = "scale"      // single numbers of the distribution, such as dispersion and phi
)

// Parameter is one number that defines a model. Value is NaN where it has no estimate, as for an
// aliased coefficient.
type Parameter struct {
	Part  Part
	Name  string
	Value float64
}

// Parameters are all that is needed to apply a model to rows without fitting it.
type Parameters []Parameter

// Of lists the parameters of one part.
func (ps Parameters) Of(part Part) Parameters {
	return slices.DeleteFunc(slices.Clone(ps), func(p Parameter) bool { return p.Part != part })
}

// Lookup finds a parameter by its exact name.
func (ps Parameters) Lookup(part Part, name string) (value float64, given bool) {
	for _, p := range ps {
		if p.Part == part && p.Name == name {
			return p.Value, true
		}
	}
	return 0, false
}

// Coefficients gives a part's values in the order of names, with 0 for an aliased one. Each name
// must be given exactly once, and the part may have no other.
func (ps Parameters) Coefficients(part Part, names []string) ([]float64, error) {
	noun, find := tableOf(part).noun, NameFinder(names)
	values, given := make([]float64, len(names)), make([]bool, len(names))
	var problems source.Problems
	for _, p := range ps.Of(part) {
		switch j, known := find(p.Name); {
		case !known:
			problems.Addf(source.Pos{}, "the model has no %s %q%s", noun, p.Name, source.Hint(p.Name, names))
		case given[j]:
			problems.Addf(source.Pos{}, "the %s %q is given twice", noun, names[j])
		case math.IsNaN(p.Value):
			given[j] = true
		default:
			values[j], given[j] = p.Value, true
		}
	}
	var missing []string
	for j, name := range names {
		if !given[j] {
			missing = append(missing, name)
		}
	}
	if len(missing) > 0 {
		problems.Addf(source.Pos{}, "no %s is given for %s", noun, content.List(missing))
	}
	return values, problems.Err()
}

// NameFinder returns a search of names that ignores spaces and the order of an interaction's variables.
func NameFinder(names []string) func(name string) (index int, found bool) {
	normalize := func(name string) string {
		return strings.Join(slices.Sorted(strings.SplitSeq(strings.Join(strings.Fields(name), ""), ":")), ":")
	}
	exact, normalized := map[string]int{}, map[string]int{}
	for j, name := range names {
		exact[name], normalized[normalize(name)] = j, j
	}
	return func(name string) (int, bool) {
		j, found := exact[name]
		if !found {
			j, found = normalized[normalize(name)]
		}
		return j, found
	}
}

// Parameters lists the estimates. all names every column of the part's design matrix, so that an
// aliased one is listed in its place; nil lists the estimates alone.
func (e *Estimates) Parameters(all []string) Parameters {
	var ps Parameters
	e.each(all, func(name string, j int) {
		value := math.NaN()
		if j >= 0 {
			value = e.Values[j]
		}
		ps = append(ps, Parameter{e.Part, name, value})
	})
	return ps
}

// each visits the coefficients in the order of all, with the index of each estimate, or -1 if aliased.
func (e *Estimates) each(all []string, visit func(name string, j int)) {
	if all == nil {
		for j, name := range e.Names {
			visit(name, j)
		}
	}
	j := 0
	for column, name := range all {
		if j < len(e.Columns) && e.Columns[j] == column {
			visit(name, j)
			j++
		} else {
			visit(name, -1)
		}
	}
}
