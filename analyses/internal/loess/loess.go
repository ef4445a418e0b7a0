// Package loess smooths by local polynomials with tricube weights (Cleveland 1979), as R's
// loess(surface = "direct") does. Many rows are first averaged in narrow bins.
package loess

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Span is the usual share of the rows in each neighbourhood.
const Span = 0.75

const mostPoints = 400

// point is one row, or the weighted mean of a bin of rows.
type point struct{ a, b, y, weight, rows float64 }

// gather averages the usable rows by cell. A nil b is 0, and nil weights are 1.
func gather(a, b, y, weights []float64, cells int, cellOf func(row int) int) []point {
	points := make([]point, cells)
	for row := range y {
		p := point{a: a[row], y: y[row], weight: 1}
		if b != nil {
			p.b = b[row]
		}
		if weights != nil {
			p.weight = weights[row]
		}
		if kernel.Finite(p.a+p.b+p.y+p.weight) && p.weight > 0 {
			sum := &points[cellOf(row)]
			*sum = point{sum.a + p.weight*p.a, sum.b + p.weight*p.b, sum.y + p.weight*p.y, sum.weight + p.weight, sum.rows + 1}
		}
	}
	points = slices.DeleteFunc(points, func(p point) bool { return p.rows == 0 })
	for k, p := range points {
		points[k] = point{p.a / p.weight, p.b / p.weight, p.y / p.weight, p.weight, p.rows}
	}
	return points
}

// Curve is a local quadratic of y on x, at some of the values of x: in a gap between them it could swing anywhere.
// Where x has too few values for a quadratic to smooth anything, it is the mean at each; nil if none has two rows.
func Curve(x, y, weights []float64, span float64) (at, smooth []float64) {
	const fewest, steps = 8, 40
	bins := cusum.Bin(x, mostPoints)
	points := gather(x, nil, y, weights, len(bins.Edges), func(row int) int { return int(bins.Of[row]) })
	if len(points) < fewest {
		return means(points)
	}
	last := len(points) - 1
	low, high := points[0].a, points[last].a
	for k := range steps + 1 {
		next, _ := slices.BinarySearchFunc(points, low+(high-low)*float64(k)/steps, func(p point, a float64) int {
			return cmp.Compare(p.a, a)
		})
		at = append(at, points[max(next-1, 0)].a, points[min(next, last)].a, points[k*last/steps].a)
	}
	slices.Sort(at)
	at = slices.Compact(at)
	f := newFitter(points, span, func(a, _ float64) [3]float64 { return [3]float64{1, a, a * a} })
	f.line = points
	for _, a := range at {
		smooth = append(smooth, f.at(a, 0))
	}
	return at, smooth
}

func means(points []point) (at, smooth []float64) {
	if len(points) < 2 || !slices.ContainsFunc(points, func(p point) bool { return p.rows > 1 }) {
		return nil, nil
	}
	for _, p := range points {
		at, smooth = append(at, p.a), append(smooth, p.y)
	}
	return at, smooth
}

// Surface is a local plane of y on a and b, at the nodes of a grid: smooth[j][i] belongs to atA[i] and atB[j].
// Distances are in the given units of each.
func Surface(a, b, y, weights, atA, atB []float64, unitA, unitB, span float64) (smooth [][]float64) {
	const side = 30
	cells, cellOf := len(y), func(row int) int { return row }
	if len(y) > side*side {
		binsA, binsB := cusum.Bin(a, side), cusum.Bin(b, side)
		cells, cellOf = side*side, func(row int) int { return int(binsA.Of[row]*side + binsB.Of[row]) }
	}
	points := gather(a, b, y, weights, cells, cellOf)
	for k := range points {
		points[k].a /= unitA
		points[k].b /= unitB
	}
	f := newFitter(points, span, func(a, b float64) [3]float64 { return [3]float64{1, a, b} })
	smooth = make([][]float64, len(atB))
	for j, b := range atB {
		for _, a := range atA {
			smooth[j] = append(smooth[j], f.at(a/unitA, b/unitB))
		}
	}
	return smooth
}

type neighbour struct {
	*point
	distance float64
}

type fitter struct {
	near  []neighbour
	line  []point // the points in ascending order, for a curve; nil for a surface
	reach float64 // rows in a neighbourhood
	basis func(a, b float64) [3]float64
}

func newFitter(points []point, span float64, basis func(a, b float64) [3]float64) *fitter {
	f := &fitter{basis: basis}
	for k := range points {
		f.near, f.reach = append(f.near, neighbour{point: &points[k]}), f.reach+points[k].rows
	}
	f.reach = math.Floor(span*f.reach + 1e-5)
	return f
}

// radius sorts the points by their distance, and gives that of the neighbourhood's last. It holds at least four points.
func (f *fitter) radius(a, b float64) (radius float64) {
	if f.line != nil {
		f.mergeOutwards(a)
	} else {
		f.sortByDistance(a, b)
	}
	rows := 0.0
	for k, p := range f.near {
		if radius, rows = p.distance, rows+p.rows; rows >= f.reach && k >= 3 {
			break
		}
	}
	return radius
}

func (f *fitter) sortByDistance(a, b float64) {
	for k := range f.near {
		p := &f.near[k]
		p.distance = math.Sqrt((p.a-a)*(p.a-a) + (p.b-b)*(p.b-b))
	}
	slices.SortFunc(f.near, func(p, q neighbour) int { return cmp.Compare(p.distance, q.distance) })
}

// mergeOutwards is sortByDistance for points that are in order on a line.
func (f *fitter) mergeOutwards(a float64) {
	right := sort.Search(len(f.line), func(k int) bool { return f.line[k].a >= a })
	for k, left := 0, right-1; k < len(f.near); k++ {
		if right == len(f.line) || left >= 0 && a-f.line[left].a <= f.line[right].a-a {
			f.near[k], left = neighbour{&f.line[left], a - f.line[left].a}, left-1
		} else {
			f.near[k], right = neighbour{&f.line[right], f.line[right].a - a}, right+1
		}
	}
}

func (f *fitter) at(a, b float64) float64 {
	radius := f.radius(a, b)
	var system [3][4]float64 // X′WX beside X′Wy
	for _, p := range f.near {
		u := p.distance / radius
		if !(u < 1) {
			break
		}
		cube := 1 - u*u*u
		w, x := p.weight*cube*cube*cube, f.basis((p.a-a)/radius, (p.b-b)/radius)
		for i := range x {
			for j := range x {
				system[i][j] += w * x[i] * x[j]
			}
			system[i][3] += w * x[i] * p.y
		}
	}
	return intercept(system)
}

// intercept solves the normal equations, leaving out a term that those before it span.
func intercept(system [3][4]float64) float64 {
	const negligible = 1e-10
	sizes := [3]float64{system[0][0], system[1][1], system[2][2]}
	for k := range system {
		if pivot := system[k][k]; pivot > negligible*sizes[k] {
			for i := range system {
				if ratio := system[i][k] / pivot; i != k {
					for j := range system[i] {
						system[i][j] -= ratio * system[k][j]
					}
				}
			}
		}
	}
	return system[0][3] / system[0][0]
}
