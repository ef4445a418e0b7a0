package cox

// lanes holds one number for each of several null paths, for each of many things.
type lanes struct {
	values []float64
	width  int
}

func newLanes(count, width int) lanes { return lanes{make([]float64, count*width), width} }

func (l lanes) at(i int) []float64 { return l.values[i*l.width:][:l.width] }

func (l lanes) all() [][]float64 {
	all := make([][]float64, len(l.values)/l.width)
	for i := range all {
		all[i] = l.at(i)
	}
	return all
}
