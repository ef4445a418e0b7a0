package changes

import (
	"cmp"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// pair is an item of the same name in two runs. Either may be nil.
type pair[T any] struct {
	name     string
	old, new *T
}

// values gives the zero value for a side that is nil.
func (p pair[T]) values() (was, is T) { return *cmp.Or(p.old, &was), *cmp.Or(p.new, &is) }

// pairUp matches by name, in the newer run's order; what is gone comes last.
func pairUp[T any](older, newer []T, name func(*T) string) []pair[T] {
	var pairs []pair[T]
	at := map[string]int{}
	for i := range newer {
		at[name(&newer[i])] = i
		pairs = append(pairs, pair[T]{name: name(&newer[i]), new: &newer[i]})
	}
	for i := range older {
		if k, kept := at[name(&older[i])]; kept {
			pairs[k].old = &older[i]
		} else {
			pairs = append(pairs, pair[T]{name: name(&older[i]), old: &older[i]})
		}
	}
	return pairs
}

func modelName(m *result.Model) string { return m.Name }

func fullCheckName(c *result.Check) string { return c.Name }

func cell(row *result.Row, column string) float64 {
	if row == nil {
		return math.NaN()
	}
	return content.Number(row.Numbers, column)
}
