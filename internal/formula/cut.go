package formula

import (
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/table"
)

func cut(c call) value {
	x := c.x()
	breaks := c.breaks()
	right, closed := c.flag("right", x.Kind != table.Date), c.flag("include.lowest", false)
	last := len(breaks) - 1
	column := &table.Column{Kind: table.Text, Codes: make([]int32, x.Len())}
	for i, v := range x.numbers() {
		at, onBreak := slices.BinarySearch(breaks, v)
		switch {
		case onBreak && closed && right && at == 0:
			at++
		case onBreak && !right && (!closed || at < last):
			at++
		}
		if column.Codes[i] = int32(at - 1); at > last {
			column.Codes[i] = table.Missing
		}
	}
	column.Levels = intervalNames(breaks, c.whole("dig.lab", 3, 1, 17), right, closed)
	if x.Kind == table.Date {
		for k := range column.Levels {
			column.Levels[k] = table.FormatValue(table.Date, breaks[k])
		}
	}
	if labels := c.named["labels"]; c.has("labels") && labels.Kind == table.Logical && !c.flag("labels", true) {
		return byLevel(x.with(column), table.Number, func(code int, _ string) float64 { return float64(code + 1) })
	}
	return x.with(c.labelled(column))
}

// breaks are those stated, or else equal steps over the range, widened by a thousandth at each end.
func (c call) breaks() []float64 {
	breaks := c.sorted("breaks")
	if len(breaks) == 1 {
		count := c.whole("breaks", 0, 2, mostListed-1)
		breaks = c.learn(count+1, func() []float64 {
			values := c.observed(c.x())
			lo, hi := slices.Min(values), slices.Max(values)
			if lo == hi {
				c.node.fail("%s is constant, so it cannot be cut", c.x().node)
			}
			even := sequence(c.node, lo, (hi-lo)/float64(count), float64(count+1)).Values
			even[0], even[count] = lo-(hi-lo)/1000, hi+(hi-lo)/1000
			return even
		})
	}
	for k := 1; k < len(breaks); k++ {
		if breaks[k] <= breaks[k-1] {
			c.named["breaks"].node.fail("the breaks must differ, but %s occurs twice", formatNumber(breaks[k]))
		}
	}
	return breaks
}

// intervalNames writes "(0,10]", with as many more digits as it takes to tell the breaks apart.
func intervalNames(breaks []float64, digits int, right, closed bool) []string {
	ends := make([]string, len(breaks))
	for distinct := false; !distinct; digits++ {
		for k, end := range breaks {
			ends[k] = strconv.FormatFloat(end+0, 'g', digits, 64)
		}
		distinct = len(slices.Compact(slices.Clone(ends))) == len(ends)
	}
	last := len(breaks) - 1
	if math.IsInf(breaks[last], 1) {
		if ends[last] = "Inf"; math.IsInf(breaks[0], -1) {
			ends[last] = " Inf" // R pads it to the width of -Inf
		}
	}
	names := make([]string, last)
	for k := range names {
		opening, closing := "[", "]"
		switch {
		case right && (!closed || k > 0):
			opening = "("
		case !right && (!closed || k < last-1):
			closing = ")"
		}
		names[k] = opening + ends[k] + "," + ends[k+1] + closing
	}
	return names
}
