package outliers

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/result"
)

// charts draws the normal plot with the outliers named. Without any, the check of the distribution has that plot.
func (s *search) charts(first *studentizer) []result.Chart {
	const mostQuantile, mostNamed = 200_000, 6
	outliers := s.outliers()
	if len(outliers) == 0 {
		return nil
	}
	sample, err := first.Normal(s.pass.Key, mostQuantile)
	if err != nil {
		sample = first.Standardized(func(int) bool { return true })
	}
	outliers = outliers[:min(len(outliers), mostListed)]
	var names []string
	for _, row := range outliers {
		names = append(names, s.pass.Fit.Frame().ID(row))
		include(sample, first, row)
	}
	chart := plot.NormalPlot(sample.Label, sample.Values, sample.Name(s.pass.Fit))
	points, marked := chart.Series[1], result.Series{Name: "Outliers", Mark: result.MarkPoints, Role: result.RoleHighlight}
	for i, name := range points.Rows {
		if rank := slices.Index(names, name); rank >= 0 {
			if rank < mostNamed {
				marked.Labelled = append(marked.Labelled, len(marked.X))
			}
			marked.X, marked.Y, marked.Rows = append(marked.X, points.X[i]), append(marked.Y, points.Y[i]),
				append(marked.Rows, name)
		}
	}
	chart.Series = append(chart.Series, marked)
	chart.Reading = "An outlier breaks away from the other points, far outside the grey envelope. If the points bend " +
		"towards it gradually, the fault is the distribution."
	return []result.Chart{chart}
}

// include adds a row that the sample left out.
func include(sample *standardized.Sample, first *studentizer, row int) {
	if z := first.rough(row, 0); !slices.Contains(sample.Rows, int32(row)) && !math.IsNaN(z) {
		sample.Rows, sample.Values = append(sample.Rows, int32(row)), append(sample.Values, z)
	}
}
