package audit

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

// Rows are the figures that a model's checks computed for each row that it used.
type Rows struct {
	IDs    []string    // by row
	Names  []string    // by figure
	Values [][]float64 // by figure, then by row; NaN where there is none
}

// SendRows passes on the per-row figures of each model that was fitted.
func (a *Audit) SendRows(send func(model string, rows Rows) error) error {
	for _, s := range a.instances() {
		if s.err != nil {
			continue
		}
		if err := send(s.name, s.rows()); err != nil {
			return err
		}
	}
	return nil
}

// rows lists each row once, whatever its frequency. Where two checks give the same figure, the first is kept.
func (s *Instance) rows() Rows {
	var rows Rows
	var firsts []int32
	frame := s.fit.Frame()
	for row := range frame.Len {
		if !frame.Repeats(row) {
			firsts, rows.IDs = append(firsts, int32(row)), append(rows.IDs, frame.ID(row))
		}
	}
	for _, t := range s.runs {
		if t.finding == nil {
			continue
		}
		for _, figure := range t.finding.Rows {
			if slices.Contains(rows.Names, figure.Key) {
				continue
			}
			values := figure.Values
			if len(firsts) < frame.Len {
				values = table.Take(values, firsts)
			}
			rows.Names, rows.Values = append(rows.Names, figure.Key), append(rows.Values, values)
		}
	}
	return rows
}
