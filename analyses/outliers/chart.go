package outliers

import (
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/result"
)

// charts draws the other rows' residuals from the fit without the outliers, and among them each outlier's
// studentized residual. Without outliers, the check of the distribution has the plot.
func (s *search) charts(first *studentizer) []result.Chart {
	const mostQuantile, mostNamed = 20_000, 6
	outliers, rows := s.tested[:s.significant(s.tested)], s.pass.Fit.Frame()
	if len(outliers) == 0 {
		return nil
	}
	others := first.Residuals
	if s.without != nil {
		if again, err := standardized.Of(s.without); err == nil {
			others = again
		}
	}
	sample, err := others.Normal(s.pass.Key, mostQuantile)
	if err != nil {
		sample = others.Standardized(func(int) bool { return true })
	}
	rank, values, nameOf := map[int]int{}, sample.Values, sample.Name(others.Fit)
	for k, t := range outliers {
		if at, found := slices.BinarySearch(sample.Rows, int32(t.row)); found && others == first.Residuals {
			values[at], rank[at] = t.z, k
		} else {
			rank[len(values)], values = k, append(values, t.z)
		}
	}
	marked := result.Series{Name: "Outliers", Mark: result.MarkPoints, Role: result.RoleHighlight}
	var shown []int // the index in values of each point
	chart := plot.NormalPlot(sample.Label, values, func(i int) string {
		shown = append(shown, i)
		if k, outlying := rank[i]; outlying {
			return rows.ID(outliers[k].row)
		}
		return nameOf(i)
	})
	points := chart.Series[1]
	for at, i := range shown {
		if k, outlying := rank[i]; outlying {
			if k < mostNamed {
				marked.Labelled = append(marked.Labelled, len(marked.X))
			}
			marked.X, marked.Y = append(marked.X, points.X[at]), append(marked.Y, points.Y[at])
			marked.Rows = append(marked.Rows, points.Rows[at])
		}
	}
	chart.Series = append(chart.Series, marked)
	chart.Reading = "An outlier breaks away from the other points, far outside the grey envelope. If the points bend " +
		"towards it gradually, the fault is the distribution."
	return []result.Chart{chart}
}
