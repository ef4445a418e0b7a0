package drift

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// exposures gives the exposure of every row of a data set: the stated one, or else the weights or trials, times
// exp(offset) where that is an exposure. It is nil where the model has none. A row without one gets 0.
func (o *options) exposures(fit model.Fit, data *table.Table) (sizes []float64, err error) {
	if o.Exposure.Given() {
		column, err := evaluate(o.Exposure, data)
		if err != nil {
			return nil, err
		}
		if column.Kind != table.Number || slices.ContainsFunc(column.Values, func(v float64) bool { return v < 0 }) {
			return nil, source.Errorf(o.Exposure.Pos, "an exposure is a number of 0 or more, and %s is not", o.Exposure.Value)
		}
		sizes = slices.Clone(column.Values)
	} else {
		var offset []float64
		if sizes, offset, err = fit.Frame().Sizes(data); err != nil {
			return nil, err
		}
		if offsetIsExposure(fit) {
			if kernel.Exp(offset, offset); sizes != nil {
				kernel.Mul(offset, offset, sizes)
			}
			sizes = offset
		}
	}
	for row, size := range sizes {
		if !(size > 0) || math.IsInf(size, 1) {
			sizes[row] = 0
		}
	}
	return sizes, nil
}

func offsetIsExposure(fit model.Fit) bool {
	if distributed, ok := fit.(model.Distributed); ok {
		return exposure.InOffset(distributed)
	}
	return false
}

// unitsPerExposure turns the exposure of a table of cells into a number of independent observations: its trials,
// or its expected events, which do not depend on the unit of exposure. It is 0 for any other response.
func (o *options) unitsPerExposure(fit model.Fit, exposures []float64) float64 {
	distributed, ok := fit.(model.Distributed)
	switch {
	case !ok || fit.Frame().Grouping() != nil:
		return 0
	case distributed.Family().Support == family.Proportions && !o.Exposure.Given():
		return 1
	case distributed.Family().Support != family.Counts:
		return 0
	}
	_, weights := distributed.Response()
	var expected, total float64
	for row, mu := range distributed.Fitted() {
		expected, total = expected+model.Weight(weights, row)*mu, total+exposures[fit.Frame().Source(row)]
	}
	return expected / total
}

// listSameCells reports whether both data sets are tables of the same cells: no combination of the columns'
// values repeats within either, and most of each one's combinations occur in the other. Their rows are then fixed
// by design, and are no sample.
func listSameCells(columns [2][]*table.Column, rows [2]int) bool {
	const mostCells = 50_000 // more rows than this are precise enough as a sample
	if max(rows[0], rows[1]) > mostCells {
		return false
	}
	seen, shared := map[string]int{}, 0 // a bit for each side
	for side := range columns {
		for row := range rows[side] {
			var key strings.Builder
			for _, column := range columns[side] {
				key.WriteString(column.Format(row) + "\x00")
			}
			switch sides := seen[key.String()]; {
			case sides&(1<<side) != 0:
				return false
			case sides != 0:
				shared++
			case side == 1 && 2*(row-shared) > rows[1]:
				return false
			}
			seen[key.String()] |= 1 << side
		}
	}
	return 2*shared > max(rows[0], rows[1])
}
