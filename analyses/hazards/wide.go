package hazards

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// mostColumns is the most columns of a term that are tested one by one.
const mostColumns = 50

// narrowed is the pass on a refit in which each wider term is one covariate: its fitted part of the linear predictor.
// That tests whether the term's effects grow or fade together, as survival's cox.zph does with singledf. It also
// names those terms. A term whose effect already changes with time keeps its columns.
func narrowed(ctx context.Context, pass *check.Pass) (*check.Pass, []string, error) {
	rows, e := pass.Fit.Frame(), pass.Fit.Estimates()
	collapsed := map[int][]float64{}
	var labels []string
	for k, term := range rows.Terms {
		own := model.CoefficientsOf(pass.Fit, k)
		if len(own) <= mostColumns || len(slices.Compact(table.Take(e.Columns, own))) < len(own) {
			continue
		}
		collapsed[k], labels = make([]float64, len(term.Columns)), append(labels, term.Label)
		for _, j := range own {
			collapsed[k][slices.Index(term.Columns, e.Columns[j])] = e.Values[j]
		}
	}
	if labels == nil {
		return pass, nil, nil
	}
	narrow := *pass
	var err error
	narrow.Fit, err = pass.Refit(ctx, rows.Collapsed(collapsed))
	return &narrow, labels, err
}
