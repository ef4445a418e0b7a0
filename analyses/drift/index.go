package drift

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/bands"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// leastExpected is the count that the smaller data set must expect in a bin for χ² to hold in its tail.
const leastExpected = 15

type bin struct {
	name   string
	count  [2]float64 // of observations
	amount [2]float64 // of exposure
	codes  []int32    // the fine bins that it pools
}

func (b *bin) join(other bin) {
	for side := range b.count {
		b.count[side], b.amount[side] = b.count[side]+other.count[side], b.amount[side]+other.amount[side]
	}
	b.codes = append(b.codes, other.codes...)
}

// comparison is one variable's bins in both data sets.
type comparison struct {
	name     string
	bins     []bin
	all      bin
	weighted bool // by exposure
	// index/scale is χ² without drift.
	index, scale float64
}

func (c *comparison) share(b bin, side int) float64 { return b.amount[side] / c.all.amount[side] }

// size is the exposure of one of a row's observations.
func (v *variable) size(side, row int) float64 { return model.Weight(v.sizes[side], row) }

// count is the number of a row's observations. A row without exposure has none.
func (v *variable) count(side, row int) float64 {
	if count := model.Weight(v.counts[side], row); count > 0 && v.size(side, row) > 0 {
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
	c := &comparison{name: v.name, weighted: v.sizes[0] != nil || v.cells}
	for side, column := range v.columns {
		for row := range column.Len() {
			c.all.count[side] += v.count(side, row)
			c.all.amount[side] += v.count(side, row) * v.size(side, row)
		}
	}
	ordered := v.ordered()
	names, codes := v.levels()
	if ordered {
		names, codes = v.intervals(max(min(groups, int(min(c.all.count[0], c.all.count[1])/(1.5*leastExpected))), 2))
	}
	fine := make([]bin, len(names)+1)
	for k, name := range append(names, "missing") {
		fine[k] = bin{name: name, codes: []int32{int32(k)}}
	}
	for side := range codes {
		for row, code := range codes[side] {
			fine[code].count[side] += v.count(side, row)
			fine[code].amount[side] += v.count(side, row) * v.size(side, row)
		}
	}
	c.pool(fine, ordered, v.rowsPerCluster())
	binOf := make([]int, len(fine))
	for k, b := range c.bins {
		c.index += c.term(b)
		for _, code := range b.codes {
			binOf[code] = k
		}
	}
	byCluster := v.clusterEffect(c, codes[0], binOf)
	for side := range codes {
		c.scale += max(byCluster, v.weightEffect(c, side, codes[side], binOf)) / c.all.count[side]
	}
	return c
}

// term is a bin's part of the index. An empty bin counts as half an observation.
func (c *comparison) term(b bin) float64 {
	p, q := max(c.share(b, 0), 0.5/c.all.count[0]), max(c.share(b, 1), 0.5/c.all.count[1])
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

// intervals codes both sides by quantiles of the model's data. A heavy tie in either has a bin of its own, and
// so has what lies beyond each end of the model's data.
func (v *variable) intervals(groups int) (names []string, codes [2][]int32) {
	own, other := v.observations(0), v.observations(1)
	ties := slices.Concat(bands.HeavyTies(own, groups), bands.HeavyTies(other, groups))
	slices.Sort(ties)
	ends, split := bands.Range(own), len(v.columns[0].Values)
	limits := append(bands.Limits(own, groups, slices.Compact(ties)), ends...)
	b := bands.Assign(slices.Concat(v.columns[0].Values, v.columns[1].Values), limits)
	names = b.Names(v.columns[0].Kind)
	if last := len(names) - 1; len(ends) > 0 && b.Low[last] > ends[1] && b.High[last] > b.Low[last] {
		names[last] = "higher"
	}
	return names, [2][]int32{b.Of[:split], b.Of[split:]}
}

// observations repeats each value by its count. Counts that add up to very many are scaled down first.
func (v *variable) observations(side int) (values []float64) {
	const most = 1e6
	column, total := v.columns[side].Values, 0.0
	for row := range column {
		total += v.count(side, row)
	}
	scale := min(max(most, float64(len(column)))/total, 1)
	for row, value := range column {
		for range int(math.Ceil(scale * v.count(side, row))) {
			values = append(values, value)
		}
	}
	return values
}

// pool joins thin bins: an interval with its neighbour, and levels with one another. That uses the two
// sets' counts together, which say nothing about drift. A thin bin stays where so many of its rows, which are all
// in one set, cannot be chance.
func (c *comparison) pool(fine []bin, ordered bool, rowsPerCluster float64) {
	total := c.all.count
	oneSided := func(b bin, side int) bool {
		return b.count[1-side] == 0 && bands.OneSided(b.count[side]/rowsPerCluster, total[side], total[1-side])
	}
	rest := bin{name: "other"}
	for k, b := range fine {
		if c.expected(b) == 0 {
			continue
		}
		if oneSided(b, 0) || oneSided(b, 1) {
			c.bins = append(c.bins, b)
			continue
		}
		if ordered && k < len(fine)-1 {
			if c.expected(rest) > 0 && !strings.HasPrefix(b.name, "up to ") && b.name != "higher" {
				b.name = "up to " + b.name
			}
			b.join(rest)
			rest = bin{name: "other"}
		}
		if c.expected(b) >= leastExpected {
			c.bins = append(c.bins, b)
		} else {
			rest.join(b)
		}
	}
	switch {
	case c.expected(rest) == 0:
	case c.expected(rest) >= leastExpected || len(c.bins) == 0:
		c.bins = append(c.bins, rest)
	default:
		into := c.host(ordered)
		c.bins[into].join(rest)
		c.bins[into].name += " and other"
		if ordered && into == len(c.bins)-1 && into > 0 && fine[len(fine)-1].count == [2]float64{} { // none is missing
			c.bins[into].name = "higher"
		}
	}
}

// expected is the count that the smaller data set expects in a bin without drift.
func (c *comparison) expected(b bin) float64 {
	total := c.all.count
	return (b.count[0] + b.count[1]) * min(total[0], total[1]) / (total[0] + total[1])
}

// host picks the bin that takes in what is left over: the last interval or the smallest level, among the bins that
// both sets have.
func (c *comparison) host(ordered bool) int {
	shared := func(b bin) bool { return min(b.count[0], b.count[1]) > 0 }
	into := len(c.bins) - 1
	for k, b := range c.bins {
		better := ordered && k > into || !ordered && c.expected(b) < c.expected(c.bins[into])
		if shared(b) && (better || !shared(c.bins[into])) {
			into = k
		}
	}
	return into
}
