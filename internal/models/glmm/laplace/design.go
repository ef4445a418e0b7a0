// Package laplace maximizes the likelihood of a mixed model with any number of grouping factors. It takes and
// returns numbers; package multilevel makes a fit of them.
//
// Row j has the linear predictor xⱼ′β + aⱼ′b, where b is standard normal and aⱼ = Λ′zⱼ is the row's loading.
// The effects are integrated out by Laplace's approximation, which is exact for a Gaussian response. It needs the
// sparse Cholesky factor of H = I + A′WA, with W the rows' observed information (Bates et al. 2015). One grouping
// factor may instead be integrated by adaptive quadrature.
package laplace

import (
	"cmp"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
)

// Effect is one column of Z, with a coefficient for each level of its grouping factor.
type Effect struct {
	Factor int       // effects of one factor are consecutive
	Block  int       // effects of one block are consecutive, and correlated
	Values []float64 // by row
}

// Factor is a grouping factor.
type Factor struct {
	Codes  []int32 // by row
	Levels int

	first, count int // of its effects
	offset       int // of its coefficients in b, where those of a level are consecutive
}

// Entry is a free cell of Λ, the lower Cholesky factor of the effects' covariance. Its sign is free too, so
// a variance of 0 is an ordinary point of the likelihood.
type Entry struct{ Row, Column int }

// EntriesOf lists the free cells of Λ, by column.
func EntriesOf(effects []Effect) (entries []Entry) {
	for c := range effects {
		for r := c; r < len(effects) && effects[r].Block == effects[c].Block; r++ {
			entries = append(entries, Entry{r, c})
		}
	}
	return entries
}

// Design is the random part of a model. It does not change once made.
type Design struct {
	Rows    int
	Factors []Factor
	Effects []Effect
	Entries []Entry
	Size    int // the length of b

	index    [][]int32 // by effect, then by row: the place in b
	pairs    []pair
	pattern  *cholesky.Pattern
	clusters [][]int32 // the rows of each level, where there is one factor
}

// pair gives each row's cell of H for two effects.
type pair struct {
	first, second int
	cells         []int32
}

// Copies is about how many matrices of H's size a fit and its checks hold at once.
const Copies = 10

// NewDesign lays out H. The factor with the most levels comes first: its block is block-diagonal, so eliminating
// it leaves only the others to factor, and nested factors then fill in no cell. It also gives the bytes needed,
// and a nil Design where they exceed mostBytes. Without any effect the Design is that of a fixed-effects model.
func NewDesign(rows int, factors []Factor, effects []Effect, mostBytes float64) (d *Design, bytes float64) {
	d = &Design{Rows: rows, Factors: slices.Clone(factors), Effects: effects, index: make([][]int32, len(effects))}
	for k := range d.Factors {
		d.Factors[k].count = 0
	}
	for c, effect := range slices.Backward(effects) {
		d.Factors[effect.Factor].first = c
		d.Factors[effect.Factor].count++
	}
	d.Entries = EntriesOf(effects)
	order := make([]int, len(effects))
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.factorOf(b).Levels, d.factorOf(a).Levels) })
	var indexes [][]int32
	leading := 0
	for _, c := range order {
		if f := d.factorOf(c); c == f.first {
			f.offset, d.Size = d.Size, d.Size+f.Levels*f.count
			leading = cmp.Or(leading, d.Size)
		}
		d.index[c] = make([]int32, rows)
		for j, code := range d.factorOf(c).Codes {
			d.index[c][j] = int32(d.Place(c, int(code)))
		}
		indexes = append(indexes, d.index[c])
	}
	if indexes == nil {
		indexes = [][]int32{nil}
	}
	q := float64(len(effects))
	byRow := float64(rows) * (2*q*(q+1) + 8*(4*q+20))
	var cells float64
	if d.pattern, cells = cholesky.Analyze(d.Size, leading, indexes, (mostBytes-byRow)/(8*Copies)); d.pattern == nil {
		return nil, byRow + 8*Copies*cells
	}
	for a, first := range order {
		for _, second := range order[:a+1] {
			p := pair{first, second, make([]int32, rows)}
			for j := range p.cells {
				p.cells[j] = d.pattern.Cell(d.index[first][j], d.index[second][j])
			}
			d.pairs = append(d.pairs, p)
		}
	}
	if len(effects) > 0 && d.factorOf(0).count == len(effects) {
		d.clusters = d.factorOf(0).RowsByLevel()
	}
	return d, byRow + 8*Copies*cells
}

func (d *Design) factorOf(effect int) *Factor { return &d.Factors[d.Effects[effect].Factor] }

// fewestLevels is that of any factor with an effect, and 0 where there is none.
func (d *Design) fewestLevels() (fewest int) {
	for c := range d.Effects {
		if levels := d.factorOf(c).Levels; c == 0 || levels < fewest {
			fewest = levels
		}
	}
	return fewest
}

// Place is the index in b of an effect at one level.
func (d *Design) Place(effect, level int) int {
	f := d.factorOf(effect)
	return f.offset + level*f.count + effect - f.first
}

// Work is about the number of multiplications in one evaluation of the likelihood.
func (d *Design) Work() float64 {
	return 3*d.pattern.Work() + float64(d.Rows*(40+2*len(d.pairs)))
}

// RowsByLevel lists the rows of each level, ascending.
func (f *Factor) RowsByLevel() [][]int32 {
	counts, store := make([]int, f.Levels), make([]int32, len(f.Codes))
	for _, code := range f.Codes {
		counts[code]++
	}
	rows := make([][]int32, f.Levels)
	for level, count := range counts {
		rows[level], store = store[:0:count], store[count:]
	}
	for j, code := range f.Codes {
		rows[code] = append(rows[code], int32(j))
	}
	return rows
}
