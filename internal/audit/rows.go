package audit

import (
	"maps"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
)

// Rows are the figures that a model's checks computed for each row that it used.
type Rows struct {
	IDs    []string    // by row
	Names  []string    // by figure
	Values [][]float64 // by figure, then by row; NaN where there is none
}

// SendRows passes on the per-row figures of each model that was fitted. Its predictions for each other data set that a
// check scored go by the name MODEL.DATA.
func (a *Audit) SendRows(send func(model string, rows Rows) error) error {
	for _, s := range a.Instances() {
		if s.err != nil {
			continue
		}
		if err := send(s.name, s.rows()); err != nil {
			return err
		}
		for _, data := range slices.Sorted(maps.Keys(s.scored.fits)) {
			scored, err := s.Score(data)
			if err != nil {
				continue // the check that asked for it says why
			}
			if err := send(s.name+"."+data, byRow(scored.Frame(), predictionsOf(scored))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Instance) rows() Rows {
	var figures []model.Figure
	for _, t := range s.runs {
		if t.finding != nil {
			figures = append(figures, t.finding.Rows...)
		}
	}
	return byRow(s.fit.Frame(), figures)
}

// predictionsOf gives the per-row figures of a model on other data.
func predictionsOf(fit model.Fit) (figures []model.Figure) {
	if mean, ok := fit.(model.Mean); ok {
		y, _ := mean.Response()
		figures = []model.Figure{{Key: "observed", Values: y}, {Key: "predicted", Values: mean.Fitted()}}
	}
	if scored, ok := fit.(*model.Scored); ok {
		return []model.Figure{{Key: "score", Values: scored.LinearPredictor()}}
	}
	if linear, ok := fit.(model.Linear); ok {
		figures = append(figures, model.Figure{Key: "linear_predictor", Values: linear.LinearPredictor()})
	}
	return figures
}

// byRow lists each row once, whatever its frequency. Where two figures have the same key, the first is kept.
func byRow(of *frame.Frame, figures []model.Figure) (rows Rows) {
	var firsts []int32
	for row := range of.Len {
		if !of.Repeats(row) {
			firsts, rows.IDs = append(firsts, int32(row)), append(rows.IDs, of.ID(row))
		}
	}
	for _, figure := range figures {
		if slices.Contains(rows.Names, figure.Key) {
			continue
		}
		values := figure.Values
		if len(firsts) < of.Len {
			values = table.Take(values, firsts)
		}
		rows.Names, rows.Values = append(rows.Names, figure.Key), append(rows.Values, values)
	}
	return rows
}
