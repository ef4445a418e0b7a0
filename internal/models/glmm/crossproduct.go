package glmm

import (
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// crossProduct is X′V over one cluster's rows. It holds only the columns of X that those rows touch, so a
// factor of many levels costs a small cluster little.
type crossProduct struct {
	width   int
	columns []int
	place   []int32   // by column of X: 1 + its index in columns, or 0
	sums    []float64 // width for each of columns
}

func (t *crossProduct) reset(columns, width int) {
	for _, column := range t.columns {
		t.place[column] = 0
	}
	if len(t.place) < columns {
		t.place = make([]int32, columns)
	}
	t.width, t.columns, t.sums = width, t.columns[:0], t.sums[:0]
}

// row is the sums of the index-th column met.
func (t *crossProduct) row(index int) []float64 { return t.sums[index*t.width : (index+1)*t.width] }

// of is the sums of a column. The slice is valid until another column is first met.
func (t *crossProduct) of(column int) []float64 {
	if t.place[column] == 0 {
		t.columns = append(t.columns, column)
		t.place[column] = int32(len(t.columns))
		t.sums = append(t.sums, make([]float64, t.width)...)
	}
	return t.row(int(t.place[column]) - 1)
}

// add adds X′V for the rows of X from first on. V has width values for each row.
func (t *crossProduct) add(X *design.Matrix, first int, V []float64) {
	rows := len(V) / t.width
	for s := range X.Slots {
		slot := &X.Slots[s]
		if t.width == 1 && slot.Codes == nil && slot.Columns[0] != design.None {
			if sum := t.of(int(slot.Columns[0])); slot.Values == nil {
				sum[0] += kernel.Sum(V)
			} else {
				sum[0] += kernel.Dot(V, slot.Values[first:])
			}
			continue
		}
		for j := range rows {
			if column, value := slot.At(first + j); column != design.None {
				kernel.Axpy(value, V[j*t.width:(j+1)*t.width], t.of(column))
			}
		}
	}
}
