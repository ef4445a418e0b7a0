package model

import (
	"cmp"
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/result"
)

// Scored is a model frozen at a score that only ranks the rows: a higher score means a larger response. It has no
// means and no likelihood, so the checks that need those do not serve it.
type Scored struct {
	// Ranked is the model frozen at predictions in the order of the scores. Their size has no meaning.
	Ranked Fit
	rows   *frame.Frame
}

// Frame has the scores as Predicted.
func (s *Scored) Frame() *frame.Frame { return s.rows }

// Estimates are frozen, and empty.
func (s *Scored) Estimates() *Estimates { return s.Ranked.Estimates() }

// Parameters are those that the response's distribution was given.
func (s *Scored) Parameters() Parameters { return s.Ranked.Parameters() }

// LinearPredictor is the score.
func (s *Scored) LinearPredictor() []float64 { return s.rows.Predicted }

// Describe gives the number of rows and the range of the scores.
func (s *Scored) Describe() result.Content {
	var figures content.Builder
	figures.Value(content.Count("n", "Rows"), float64(s.rows.Len))
	figures.Value(content.Real("score_min", "Lowest score"), slices.Min(s.rows.Predicted))
	figures.Value(content.Real("score_max", "Highest score"), slices.Max(s.rows.Predicted))
	return figures.Content()
}

// WithScore is a type of model, and its options, for a frame whose Predicted is a score.
func WithScore(t *Type, options Options) (*Type, Options) {
	scored := *t
	scored.Fit, scored.Values = (*Scored)(nil), []string{"n", "score_min", "score_max"}
	return &scored, scoreOptions{options, t.Response == SurvivalTime}
}

type scoreOptions struct {
	Options
	survival bool
}

func (o scoreOptions) Prepare(rows *frame.Frame) (Prepared, error) {
	ranked := *rows
	ranked.Predicted = relativeRanks(rows.Predicted)
	if o.survival { // a survival model predicts the risk, which is lower where the time is longer
		for row, rank := range ranked.Predicted {
			ranked.Predicted[row] = 1 - rank
		}
	}
	prepared, err := o.Options.Prepare(&ranked)
	if err != nil {
		return nil, err
	}
	return scorePrepared{prepared, rows}, nil
}

// relativeRanks are in the order of the values and between 0 and 1, which every family allows as a mean.
func relativeRanks(values []float64) []float64 {
	distinct, ranks := slices.Compact(slices.Sorted(slices.Values(values))), make([]float64, len(values))
	for row, value := range values {
		k, _ := slices.BinarySearchFunc(distinct, value, cmp.Compare)
		ranks[row] = float64(k+1) / float64(len(distinct)+1)
	}
	return ranks
}

type scorePrepared struct {
	ranked Prepared
	rows   *frame.Frame
}

func (p scorePrepared) About() About { return About{Family: p.ranked.About().Family} }

func (p scorePrepared) Fit(context.Context) (Fit, error) {
	return nil, Unavailable("A score is not fitted.")
}

func (p scorePrepared) Freeze(given Parameters) (Fit, error) {
	freezer, ok := p.ranked.(Freezer)
	if !ok {
		return nil, Unavailable("A model of this type cannot be given a score.")
	}
	ranked, err := freezer.Freeze(given)
	if err != nil {
		return nil, err
	}
	return &Scored{ranked, p.rows}, nil
}
