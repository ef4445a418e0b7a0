package randomslopes

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// chart draws each cluster's own slope, in order, with its interval.
func (s *slope) chart() result.Chart {
	const mostShown, leastInformation = 100, 0.05 // as a share of the mean; less would set the axis
	var order []int
	least := leastInformation * kernel.Sum(s.information) / float64(s.clusters)
	for i, information := range s.information {
		if information > least {
			order = append(order, i)
		}
	}
	departure := func(i int) float64 { return s.score[i] / s.information[i] }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(departure(a), departure(b)) })
	series := result.Series{Name: "Clusters", Mark: result.MarkIntervals}
	shown := min(len(order), mostShown)
	for k := range shown {
		rank := k * (len(order) - 1) / max(shown-1, 1)
		i := order[rank]
		half := dist.NormalQuantile(0.975) / math.Sqrt(s.information[i])
		series.X, series.Y = append(series.X, float64(rank+1)), append(series.Y, departure(i))
		series.Low, series.High = append(series.Low, departure(i)-half), append(series.High, departure(i)+half)
		series.Rows = append(series.Rows, s.term.Group.Levels[i])
	}
	series.Y, series.Low, series.High = plot.Round(series.Y), plot.Round(series.Low), plot.Round(series.High)
	chart := result.Chart{
		Name: s.name, Title: fmt.Sprintf("The slope of %s in each %s", s.label, s.term.Group.Name),
		X: result.Axis{Title: "Cluster, in order of its slope"}, Y: result.Axis{Title: "Slope less the common one"},
		Series: []result.Series{series}, Guides: []result.Guide{{At: 0}},
		Reading: "Each slope is estimated from that cluster alone. Where they are truly equal, about one 95% interval in " +
			"20 misses the line.",
	}
	if shown < s.clusters {
		chart.Note = fmt.Sprintf("Shows %d of %s clusters, evenly by rank, without those that say little of the slope.",
			shown, content.Whole(s.clusters))
	}
	return chart
}
