package cumulative

import "github.com/gofreport/gofreport/internal/numeric/cusum"

// stretch is the run of bins over which the residuals add up to the most, in either direction.
type stretch struct {
	first, last int
	high        bool // the residuals are positive
	place       place
}

// place is where a stretch lies among the rows.
type place int

const (
	lowEnd place = iota
	highEnd
	middle
	offCentre
	everywhere
)

// steepest finds the stretch between the lowest and the highest point of the cumulative sum.
func steepest(p *cusum.Process) stretch {
	var path, least, most float64
	lowest, highest := -1, -1 // the path starts at 0, before the first bin
	for bin, step := range p.Sums {
		if path += step; path < least {
			least, lowest = path, bin
		} else if path > most {
			most, highest = path, bin
		}
	}
	s := stretch{first: min(lowest, highest) + 1, last: max(lowest, highest), high: lowest < highest}

	// A stretch reaches an end if the residuals beyond it do little to offset it. Under a curve they
	// offset about half of it on each side.
	const little = 0.15
	before, after := -least, most-path
	if !s.high {
		before, after = most, path-least
	}
	fromStart, toEnd := before <= little*(most-least), after <= little*(most-least)
	rows := float64(sum(p.Counts))
	below, above := float64(sum(p.Counts[:s.first]))/rows, float64(sum(p.Counts[s.last+1:]))/rows
	fromStart, toEnd = fromStart && below < 0.25, toEnd && above < 0.25
	switch {
	case fromStart && toEnd:
		s.place, s.first, s.last = everywhere, 0, len(p.Sums)-1
	case fromStart:
		s.place, s.first = lowEnd, 0
	case toEnd:
		s.place, s.last = highEnd, len(p.Sums)-1
	case below < 0.5 && above < 0.5:
		s.place = middle
	default:
		s.place = offCentre
	}
	return s
}

// bends reports whether the residuals turn on both sides of the stretch.
func (s stretch) bends() bool { return s.place == middle || s.place == offCentre }

// longTailed reports whether an ordering is positive with a long upper tail, which suggests a logarithm.
func longTailed(p *cusum.Process) bool {
	median, left := 0, sum(p.Counts)/2
	for ; left >= p.Counts[median] && median < len(p.Counts)-1; median++ {
		left -= p.Counts[median]
	}
	low, high := p.Edges[0], p.Edges[len(p.Edges)-1]
	return low > 0 && high > 5*low && p.Edges[median]-low < (high-low)/5
}
