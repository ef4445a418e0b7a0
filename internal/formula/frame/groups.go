package frame

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

// Groupings lists the distinct grouping factors of the random effects, in the order of the formula.
func (f *Frame) Groupings() []*table.Column {
	var groups []*table.Column
	for _, term := range f.Random {
		same := func(g *table.Column) bool { return g.Name == term.Group.Name }
		if term.Group != nil && !slices.ContainsFunc(groups, same) {
			groups = append(groups, term.Group)
		}
	}
	return groups
}

// Grouping is the factor whose levels are independent of each other: Cluster, or that of the random
// effects. Of nested factors it is the outermost. Crossed factors link their levels into connected
// sets, often just one. It is nil where all rows are independent.
func (f *Frame) Grouping() *table.Column {
	groups := f.Groupings()
	if len(groups) == 0 {
		return f.Cluster
	}
	joined := groups[0]
	for _, group := range groups[1:] {
		joined = connect(joined, group)
	}
	return joined
}

// connect gives the connected components of two factors' levels, by union-find. Each is named after
// its first level of a.
func connect(a, b *table.Column) *table.Column {
	parent := make([]int32, len(a.Levels)+len(b.Levels))
	for k := range parent {
		parent[k] = int32(k)
	}
	root := func(k int32) int32 {
		for ; parent[k] != k; k = parent[k] {
			parent[k] = parent[parent[k]]
		}
		return k
	}
	for row, code := range a.Codes {
		i, j := root(code), root(int32(len(a.Levels))+b.Codes[row])
		parent[max(i, j)] = min(i, j)
	}
	codes := make([]int32, len(a.Codes))
	for row, code := range a.Codes {
		codes[row] = root(code)
	}
	name := a.Name + " and " + b.Name
	components := (&table.Column{Name: name, Kind: table.Text, Codes: codes, Levels: a.Levels}).DropUnused()
	for _, outer := range []*table.Column{a, b} {
		if len(outer.Levels) == len(components.Levels) {
			return outer
		}
	}
	return components
}

// Nested reports whether each level of inner lies within one level of outer.
func Nested(inner, outer *table.Column) bool {
	within := slices.Repeat([]int32{-1}, len(inner.Levels))
	for row, code := range inner.Codes {
		if within[code] >= 0 && within[code] != outer.Codes[row] {
			return false
		}
		within[code] = outer.Codes[row]
	}
	return true
}
