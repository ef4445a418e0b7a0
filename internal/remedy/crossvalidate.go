package remedy

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// Cross-validation needs this many rows, rows for each coefficient, and clusters.
const (
	leastRows        = 100
	leastRowsPerTerm = 10
	leastClusters    = 10
)

// validation is a remedy's gain on rows that were held out.
type validation struct {
	folds, better int // that could be computed, and in which the remedy predicted better
	drop          float64
	byCluster     bool
	// whyNot ends the sentence that says why there is none.
	whyNot string
}

// crossValidate refits the model with and without a remedy on all folds but one, and compares −2 log L on that one.
// It takes five folds, or two where fits are costly.
func (d *diagnosis) crossValidate(ctx context.Context, t *trial) (v validation) {
	const mostRowsForFive = 2000
	rows := t.after.Fit().Frame()
	units, unitOf := rows.Len, func(row int) int { return row }
	if cluster := rows.Grouping(); cluster != nil {
		units, unitOf, v.byCluster = len(cluster.Levels), func(row int) int { return int(cluster.Codes[row]) }, true
	}
	switch {
	case !t.best.known() || t.best.approximate:
		return validation{whyNot: "its likelihood cannot be compared with the model's"}
	case rows.Len < max(leastRows, leastRowsPerTerm*len(t.after.Fit().Estimates().Names)):
		return validation{whyNot: "there are too few rows"}
	case units < leastClusters:
		return validation{whyNot: "there are too few independent units"}
	}
	folds := 5
	if rows.Len > mostRowsForFive || len(rows.Random) > 0 {
		folds = 2
	}
	order := d.key.Named("folds").Rand().Perm(units)
	for fold := range folds {
		var train, test []int32
		for row := range rows.Len {
			if source := int32(rows.Source(row)); order[unitOf(row)]%folds == fold {
				test = append(test, source)
			} else {
				train = append(train, source)
			}
		}
		if drop := heldOutDrop(ctx, t, rows.Data.Take(train), rows.Data.Take(test)); drop-drop == 0 {
			if v.folds, v.drop = v.folds+1, v.drop+drop; drop > 0 {
				v.better++
			}
		}
	}
	if v.folds < 2 {
		return validation{whyNot: "the models could not be fitted to parts of the data"}
	}
	return v
}

// heldOutDrop is NaN where a fit fails. In both tables a row with a frequency is already repeated.
func heldOutDrop(ctx context.Context, t *trial, train, test *table.Table) float64 {
	trained, err := t.before.Variant(ctx, audit.Keys{"frequency": ""}, train)
	if err != nil {
		return math.NaN()
	}
	before := &stage{Instance: trained, outside: t.before.outside}
	if before.frozen() && (before.predicted() || t.best.shift == nil) {
		before.fitBasis(ctx)
	}
	if t.best.shift != nil {
		before.compare(ctx)
	}
	after, err := t.best.apply(ctx, before, nil)
	if err != nil {
		return math.NaN()
	}
	var fits [2]model.Fit
	for i, s := range []*stage{before, after} {
		if fits[i], err = s.AppliedTo(test); err != nil {
			return math.NaN()
		}
	}
	return improvementOf(fits[0], fits[1], t.best.edit.Response, true).drop
}
