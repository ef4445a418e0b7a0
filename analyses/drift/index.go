package drift

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
)

// leastExpected is the count that the smaller data set must expect in a bin for χ² to hold in its tail.
const leastExpected = 15

type bin struct {
	name  string
	count [2]float64
	codes []int32 // the fine bins that it pools
}

// comparison is one variable's bins in both data sets.
type comparison struct {
	name  string
	bins  []bin
	total [2]float64
	// index/scale is χ² without drift.
	index, scale float64
}

func (v *variable) count(side, row int) float64 {
	if v.counts[side] == nil {
		return 1
	}
	if count := v.counts[side][row]; count > 0 {
		return count
	}
	return 0
}

// ordered reports whether the variable is binned by value, rather than by level.
func (v *variable) ordered() bool {
	own, other := v.columns[0].Kind, v.columns[1].Kind
	return own != table.Text && other != table.Text && (own != table.Logical || other != table.Logical)
}

func (v *variable) compare(groups int) *comparison {
	c := &comparison{name: v.name}
	for side, column := range v.columns {
		for row := range column.Len() {
			c.total[side] += v.count(side, row)
		}
	}
	ordered := v.ordered()
	names, codes := v.levels()
	if ordered {
		names, codes = v.intervals(max(min(groups, int(min(c.total[0], c.total[1])/(1.5*leastExpected))), 2))
	}
	fine := make([]bin, len(names)+1)
	for k, name := range append(names, "missing") {
		fine[k] = bin{name: name, codes: []int32{int32(k)}}
	}
	for side := range codes {
		for row, code := range codes[side] {
			fine[code].count[side] += v.count(side, row)
		}
	}
	c.pool(fine, ordered)
	for _, b := range c.bins {
		c.index += c.term(b)
	}
	c.scale = (1/c.total[0] + 1/c.total[1]) * v.designEffect(c, codes[0], len(fine))
	return c
}

// term is a bin's part of the index. An empty bin counts as half a row.
func (c *comparison) term(b bin) float64 {
	p, q := max(b.count[0], 0.5)/c.total[0], max(b.count[1], 0.5)/c.total[1]
	return (q - p) * math.Log(q/p)
}

// levels codes both sides by the levels of either. Missing values have the code after the last.
func (v *variable) levels() (names []string, codes [2][]int32) {
	if v.ordered() {
		return nil, codes
	}
	factors, known := [2]*table.Column{v.columns[0].Factor(), v.columns[1].Factor()}, map[string]bool{}
	for _, level := range slices.Concat(factors[0].Levels, factors[1].Levels) {
		if !known[level] {
			known[level], names = true, append(names, level)
		}
	}
	for side, factor := range factors {
		codes[side] = slices.Clone(factor.Relevel(names).Codes)
		for row, code := range codes[side] {
			if code == table.Missing {
				codes[side][row] = int32(len(names))
			}
		}
	}
	return names, codes
}

// intervals codes both sides by quantiles of the model's data. What lies beyond their range has bins of its own.
func (v *variable) intervals(groups int) (names []string, codes [2][]int32) {
	var values []float64
	for row, value := range v.columns[0].Values {
		for range int(v.count(0, row)) {
			values = append(values, value)
		}
	}
	edges := cusum.Bin(values, groups).Edges
	label := func(value float64) string {
		if kind := v.columns[0].Kind; kind != table.Number {
			return table.FormatValue(kind, value)
		}
		return content.Figure(value)
	}
	for _, edge := range edges {
		names = append(names, "up to "+label(edge))
	}
	names = append(names, "higher")
	for side, column := range v.columns {
		codes[side] = make([]int32, len(column.Values))
		for row, value := range column.Values {
			// Values that agree to 12 digits are one value.
			if codes[side][row] = int32(sort.SearchFloat64s(edges, value-1e-11*math.Abs(value))); math.IsNaN(value) {
				codes[side][row] = int32(len(names))
			}
		}
	}
	return names, codes
}

// pool joins thin bins: an interval with its neighbour, and levels with one another. That uses the two
// sets' counts together, which say nothing about drift.
func (c *comparison) pool(fine []bin, ordered bool) {
	share := min(c.total[0], c.total[1]) / (c.total[0] + c.total[1])
	size := func(b bin) float64 { return (b.count[0] + b.count[1]) * share }
	join := func(into *bin, b bin) {
		into.count, into.codes = [2]float64{into.count[0] + b.count[0], into.count[1] + b.count[1]},
			append(into.codes, b.codes...)
	}
	rest := bin{name: "other"}
	for k, b := range fine {
		if size(b) == 0 {
			continue
		}
		if ordered && k < len(fine)-1 {
			join(&b, rest)
			rest = bin{name: "other"}
		}
		if size(b) >= leastExpected {
			c.bins = append(c.bins, b)
		} else {
			join(&rest, b)
		}
	}
	switch {
	case size(rest) == 0:
	case size(rest) >= leastExpected || len(c.bins) == 0:
		c.bins = append(c.bins, rest)
	default:
		into := len(c.bins) - 1
		if !ordered {
			smallest := slices.MinFunc(c.bins, func(a, b bin) int { return cmp.Compare(size(a), size(b)) })
			into = slices.IndexFunc(c.bins, func(b bin) bool { return b.name == smallest.name })
		}
		join(&c.bins[into], rest)
		c.bins[into].name += " and other"
		if ordered && into > 0 && fine[len(fine)-1].count == [2]float64{} { // no missing value is among them
			c.bins[into].name = "higher"
		}
	}
}

// designEffect is Rao and Scott's first-order factor, at least 1: the bins' variances by cluster over those by row.
func (v *variable) designEffect(c *comparison, codes []int32, fineBins int) float64 {
	if v.cluster == nil || len(c.bins) < 2 {
		return 1
	}
	binOf := make([]int, fineBins)
	for k, b := range c.bins {
		for _, code := range b.codes {
			binOf[code] = k
		}
	}
	members := make([][]int, slices.Max(v.cluster)+1)
	for row, cluster := range v.cluster {
		members[cluster] = append(members[cluster], row)
	}
	sum, counts := 0.0, make([]float64, len(c.bins))
	for _, rows := range members {
		clear(counts)
		size := 0.0
		for _, row := range rows {
			counts[binOf[codes[row]]] += v.count(0, row)
			size += v.count(0, row)
		}
		for k, b := range c.bins {
			if expected := size * b.count[0] / c.total[0]; expected > 0 {
				sum += (counts[k] - expected) * (counts[k] - expected) / b.count[0]
			}
		}
	}
	return max(sum/float64(len(c.bins)-1), 1)
}
