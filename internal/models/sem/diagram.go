package sem

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/result"
)

const maxDrawn = 50 // variables

func (f *fit) addDiagram(b *content.Builder) {
	if len(f.Variables) > maxDrawn {
		return
	}
	diagram := &result.Diagram{}
	drawn := f.cellsWhere(func(cell syntax.Cell) bool {
		return cell.To != cell.From && (cell.Parameter != syntax.Fixed || cell.Value != 0)
	})
	for _, cell := range drawn {
		diagram.Edges = append(diagram.Edges, result.Edge{From: f.Name(cell.From), To: f.Name(cell.To),
			Estimate: result.Number(f.value(cell)), Covariance: !cell.IsPath(), Fixed: cell.Parameter == syntax.Fixed})
	}
	for v, at := range arrange(f.Model, drawn) {
		diagram.Nodes = append(diagram.Nodes, result.Node{
			Name: f.Name(v), Latent: f.IsLatent(v), X: rounded(at.across), Y: rounded(at.along),
		})
	}
	b.Chart(result.Chart{Name: "paths", Title: "Path diagram", Diagram: diagram,
		Reading: "Boxes are observed and ellipses latent. An arrow is a loading or a regression, with its estimate, and is " +
			"dashed where fixed. A two-headed arrow is a covariance of error terms."})
}

// point is a position in the diagram. along is the direction of the arrows, and across is at right angles to it.
type point struct{ along, across float64 }

// layout holds the paths, and the current position of each variable.
type layout struct {
	edges []syntax.Cell
	at    []point
}

// arrange puts the variables in layers so that arrows run one way, with the indicators in the last layer.
// It then moves each other variable within its layer, so that arrows are short and avoid other variables.
func arrange(m *syntax.Model, edges []syntax.Cell) []point {
	edges = slices.Clone(edges)
	d := layout{
		slices.DeleteFunc(edges, func(cell syntax.Cell) bool { return !cell.IsPath() }), make([]point, len(m.Variables)),
	}
	depth := d.depths()
	indicators, others := d.split(m, depth)
	layers := 0
	for _, v := range others {
		layers = max(layers, depth[v]+1)
	}
	for _, v := range indicators {
		depth[v] = layers
	}
	last, width := max(slices.Max(depth), 1), 0
	for layer := range last + 1 {
		members := slices.DeleteFunc(slices.Concat(others, indicators), func(v int) bool { return depth[v] != layer })
		letters := 0
		for k, v := range members {
			d.at[v] = point{0.14 + 0.7*float64(layer)/float64(last), (float64(k) + 0.5) / float64(len(members))}
			letters += max(len([]rune(m.Name(v))), 4) + 3
		}
		width = max(width, letters)
	}
	for range 4 {
		for _, v := range slices.Backward(others) {
			d.slide(v)
		}
	}
	if indicators == nil {
		d.stretch()
	}
	const maxLetters = 100 // that fit side by side
	if indicators == nil || width > maxLetters {
		for v, at := range d.at {
			d.at[v] = point{at.across, at.along}
		}
	}
	return d.at
}

// stretch spreads the variables over the full width.
func (d *layout) stretch() {
	lo, hi := 1.0, 0.0
	for _, at := range d.at {
		lo, hi = min(lo, at.across), max(hi, at.across)
	}
	for v, at := range d.at {
		if d.at[v].across = 0.5; hi-lo > 0.1 {
			d.at[v].across = 0.15 + 0.7*(at.across-lo)/(hi-lo)
		}
	}
}

// depths gives each variable's longest chain of predictors. An arrow that closes a loop is ignored.
func (d *layout) depths() []int {
	depth, seen, done := make([]int, len(d.at)), make([]bool, len(d.at)), make([]bool, len(d.at))
	var visit func(v int)
	visit = func(v int) {
		if seen[v] {
			return
		}
		seen[v] = true
		for _, edge := range d.edges {
			if edge.To != v {
				continue
			}
			if visit(edge.From); done[edge.From] {
				depth[v] = max(depth[v], depth[edge.From]+1)
			}
		}
		done[v] = true
	}
	for v := range depth {
		visit(v)
	}
	return depth
}

// split finds the indicators that predict nothing, grouped by latent variable. The other variables
// come in order of depth.
func (d *layout) split(m *syntax.Model, depth []int) (indicators, others []int) {
	owner := make([]int, len(d.at))
	for v := range d.at {
		loading := slices.IndexFunc(d.edges, func(edge syntax.Cell) bool {
			return edge.Kind == syntax.Loading && edge.To == v
		})
		if loading < 0 || m.IsLatent(v) || slices.ContainsFunc(d.edges, func(edge syntax.Cell) bool {
			return edge.From == v
		}) {
			others = append(others, v)
			continue
		}
		owner[v], indicators = d.edges[loading].From, append(indicators, v)
	}
	slices.SortStableFunc(indicators, func(a, b int) int {
		return cmp.Or(depth[owner[a]]-depth[owner[b]], owner[a]-owner[b])
	})
	slices.SortStableFunc(others, func(a, b int) int { return depth[a] - depth[b] })
	return indicators, others
}

// slide moves v to the position of least cost in its layer.
func (d *layout) slide(v int) {
	const places = 40
	best, least := d.at[v].across, d.cost(v)
	for k := 2; k <= places-2; k++ {
		d.at[v].across = float64(k) / places
		if cost := d.cost(v); cost < least-1e-9 {
			best, least = d.at[v].across, cost
		}
	}
	d.at[v].across = best
}

// cost penalizes the position of v for close neighbours, slanted arrows and arrows that pass through a variable.
func (d *layout) cost(v int) float64 {
	var cost float64
	var neighbours []float64
	for u, at := range d.at {
		if u != v && at.along == d.at[v].along {
			neighbours = append(neighbours, math.Abs(at.across-d.at[v].across))
		}
	}
	for _, gap := range neighbours {
		cost += 100 * max(min(0.3, 0.9/float64(len(neighbours)+1))-gap, 0)
	}
	for _, edge := range d.edges {
		if edge.From != v && edge.To != v {
			cost += d.obstruction(edge, v)
			continue
		}
		drift := d.at[edge.From].across - d.at[edge.To].across
		if cost += drift * drift; edge.Kind == syntax.Loading {
			cost += 2 * drift * drift
		}
		for u := range d.at {
			cost += d.obstruction(edge, u)
		}
	}
	return cost
}

// obstruction grows as an arrow comes near a variable between its ends.
func (d *layout) obstruction(edge syntax.Cell, v int) float64 {
	const clearance = 0.2
	from, to, at := d.at[edge.From], d.at[edge.To], d.at[v]
	share := (at.along - from.along) / (to.along - from.along)
	if !(share > 0 && share < 1) {
		return 0
	}
	return 2 * max(clearance-math.Abs(from.across+share*(to.across-from.across)-at.across), 0)
}
