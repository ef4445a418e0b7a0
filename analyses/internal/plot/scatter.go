package plot

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// Budget is the most points that Scatter keeps.
const Budget = 1200

// The parts of the budget. What they leave goes to an even sample, which shows the density.
const (
	extremeY    = 30 // points at each end of y
	extremeX    = 10
	gridColumns = 32 // each occupied cell of a grid keeps a point
	gridRows    = 20
	strips      = 3 * gridColumns // each vertical strip keeps its top and its bottom
)

// Scatter returns the points (x[i], y[i]) in their order, without those where either is NaN or
// infinite. Beyond Budget it thins them and says so in the note, which is for Chart.Note.
// id names point i, and is called only for those that are kept; it may be nil.
func Scatter(name string, x, y []float64, id func(i int) string) (series result.Series, note string) {
	return ScatterWithin(Budget, name, x, y, id)
}

// ScatterWithin is Scatter with a smaller budget, for the groups that share one chart.
// The extremes and the outline are kept even where they exceed it.
func ScatterWithin(budget int, name string, x, y []float64, id func(i int) string) (series result.Series, note string) {
	return survey(x, y).series(budget, name, id)
}

func (c *cloud) series(budget int, name string, id func(i int) string) (series result.Series, note string) {
	x, y := c.x, c.y
	var kept []int
	if c.count <= budget {
		for i := range x {
			if kernel.Finite(x[i]) && kernel.Finite(y[i]) {
				kept = append(kept, i)
			}
		}
	} else {
		kept = c.thin(budget)
	}
	if len(kept) < c.count {
		note = thinnedNote(len(kept), c.count)
	}
	return result.Series{Name: name, Mark: result.MarkPoints, X: pick(x, kept), Y: pick(y, kept), Rows: names(id, kept)},
		note
}

func thinnedNote(kept, all int) string {
	return fmt.Sprintf("Shows %s of %s points: the extremes, the outline and an even sample. The centre is denser than "+
		"it looks.", content.Whole(kept), content.Whole(all))
}

// EvenSample lists so many of n rows, evenly spread but with no period. It is nil unless n is at least twice as many.
func EvenSample(n, count int) []int32 {
	if n < 2*count {
		return nil
	}
	rows, jitter := make([]int32, count), uint32(0)
	for i := range rows {
		jitter += 2654435761 // the golden ratio's share of 2³²
		rows[i] = int32(int64(i)*int64(n)/int64(count) + int64(jitter)*int64(n/count)>>32)
	}
	return rows
}

// Label has the names of the count points farthest from y = 0 written beside them.
func Label(series *result.Series, count int) {
	order := make([]int, min(len(series.Y), len(series.Rows)))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(series.Y[b]), math.Abs(series.Y[a])) })
	series.Labelled = slices.Clone(order[:min(count, len(order))])
	slices.Sort(series.Labelled)
}

// cloud is a set of points with its extremes.
type cloud struct {
	x, y                     []float64
	count                    int // of finite points
	left, right, bottom, top largest
	even                     []int32 // the points that are an even sample, unless all are
}

func survey(x, y []float64) *cloud {
	c := &cloud{
		x: x, y: y, left: newLargest(extremeX), right: newLargest(extremeX), bottom: newLargest(extremeY),
		top: newLargest(extremeY),
	}
	// The last rows go first: in sorted data each point would otherwise be a new extreme.
	split := max(len(x)-extremeY, 0)
	c.visit(split, len(x))
	c.visit(0, split)
	return c
}

func (c *cloud) visit(from, to int) {
	x, y := c.x, c.y
	for i := from; i < to; i++ {
		a, b := x[i], y[i]
		if (a-a)+(b-b) != 0 {
			continue
		}
		c.count++
		c.left.offer(i, -a)
		c.right.offer(i, a)
		c.bottom.offer(i, -b)
		c.top.offer(i, b)
	}
}

func (c *cloud) thin(budget int) []int {
	kept := map[int]bool{}
	for _, end := range []largest{c.left, c.right, c.bottom, c.top} {
		for _, entry := range end.entries {
			kept[entry.index] = true
		}
	}
	for _, i := range c.outline() {
		kept[i] = true
	}
	// Steps of the golden ratio cover the rows evenly, whatever period the data have.
	for k, at := 0, 0.0; len(kept) < budget && k < 50*budget; k++ {
		_, at = math.Modf(at + math.Phi)
		i := int(at * float64(len(c.x)))
		if c.even != nil {
			i = int(c.even[int(at*float64(len(c.even)))])
		}
		if kernel.Finite(c.x[i]) && kernel.Finite(c.y[i]) {
			kept[i] = true
		}
	}
	return slices.Sorted(maps.Keys(kept))
}

// outline returns the top and the bottom of each strip, and a point of each occupied cell.
func (c *cloud) outline() []int {
	type strip struct {
		low, high   float64
		lowest, top int
	}
	var ends [strips]strip
	for s := range ends {
		ends[s] = strip{low: math.Inf(1), high: math.Inf(-1)}
	}
	var cells [gridColumns][gridRows]int // an index plus 1
	x0, y0 := -c.left.entries[0].value, -c.bottom.entries[0].value
	perX, perY := density(strips, x0, c.right.entries[0].value), density(gridRows, y0, c.top.entries[0].value)
	for i, a := range c.x {
		b := c.y[i]
		if (a-a)+(b-b) != 0 {
			continue
		}
		s := min(uint(int((a-x0)*perX)), strips-1)
		end := &ends[s]
		if b < end.low {
			end.low, end.lowest = b, i
		}
		if b > end.high {
			end.high, end.top = b, i
		}
		// The point with the least hash stands for its cell: in sorted data the first or the last
		// would line up on the cell's edge.
		cell := &cells[s/(strips/gridColumns)][min(uint(int((b-y0)*perY)), gridRows-1)]
		if *cell == 0 || scramble(i+1) < scramble(*cell) {
			*cell = i + 1
		}
	}
	var kept []int
	for _, end := range ends {
		if end.low <= end.high {
			kept = append(kept, end.lowest, end.top)
		}
	}
	for _, column := range cells {
		for _, cell := range column {
			if cell > 0 {
				kept = append(kept, cell-1)
			}
		}
	}
	return kept
}

func scramble(i int) uint32 { return uint32(i) * 2654435761 }

// density is the number of bins in a unit of a range; 0 where the range is a point.
func density(bins int, low, high float64) float64 {
	if per := float64(bins) / (high - low); kernel.Finite(per) {
		return per
	}
	return 0
}

// largest keeps the few largest values that it is offered, in falling order.
type largest struct {
	entries []entry
	floor   float64 // what a value must exceed
}

type entry struct {
	index int
	value float64
}

func newLargest(count int) largest {
	return largest{entries: make([]entry, 0, count), floor: math.Inf(-1)}
}

func (l *largest) offer(index int, value float64) {
	if value > l.floor {
		l.insert(index, value)
	}
}

func (l *largest) insert(index int, value float64) {
	if len(l.entries) < cap(l.entries) {
		l.entries = l.entries[:len(l.entries)+1]
	}
	at := len(l.entries) - 1
	for ; at > 0 && l.entries[at-1].value < value; at-- {
		l.entries[at] = l.entries[at-1]
	}
	l.entries[at] = entry{index, value}
	if len(l.entries) == cap(l.entries) {
		l.floor = l.entries[len(l.entries)-1].value
	}
}
