package kaplanmeier

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/survival"
)

const (
	// A curve from this many rows is as smooth as a chart can show. The tests use all rows.
	mostObserved = 50_000
	mostAveraged = 1000
	curvePoints  = 60
)

// comparison is the observed and the fitted survival of some rows.
type comparison struct {
	fit      model.Lifetime
	observed *survival.Curve
	averaged []int32 // the rows whose fitted curves are averaged
	end      float64 // the last time at which a row was seen
}

func compareAll(fit model.Lifetime) *comparison {
	return compare(fit, table.Sequence[int32](fit.Frame().Len))
}

func compare(fit model.Lifetime, members []int32) *comparison {
	members = evenly(members, mostObserved)
	lower, upper := fit.Limits()
	lower, upper = table.Take(lower, members), table.Take(upper, members)
	c := &comparison{fit: fit, end: slices.Max(lower)}
	for i, limit := range upper {
		if !math.IsInf(limit, 1) {
			c.end = max(c.end, limit)
		}
		if lower[i] == 0 {
			lower[i] = math.Inf(-1)
		}
	}
	c.observed = survival.Estimate(lower, upper, table.Take(fit.Frame().Weights, members))
	eta := fit.LinearPredictor()
	byPrediction := func(a, b int32) int { return cmp.Compare(eta[a], eta[b]) }
	c.averaged = evenly(slices.SortedFunc(slices.Values(members), byPrediction), mostAveraged)
	return c
}

// evenly keeps at most so many rows, one from each of equal runs. The place within a run varies, in case the rows
// have a period.
func evenly(rows []int32, most int) []int32 {
	if len(rows) <= most {
		return rows
	}
	kept := make([]int32, most)
	for k := range kept {
		_, within := math.Modf(float64(k+1) * math.Phi)
		kept[k] = rows[int((float64(k)+within)*float64(len(rows))/float64(most))]
	}
	return kept
}

// fitted is the rows' average survival at a time.
func (c *comparison) fitted(time float64) float64 {
	_, z := c.fit.Distribution()
	var failed, total float64
	for _, row := range c.averaged {
		w := model.Weight(c.fit.Frame().Weights, int(row))
		failed, total = failed+w*dist.CDF(z, c.fit.Standardize(int(row), time)), total+w
	}
	return 1 - failed/total
}

// landmarks are the observed curve's times at evenly spaced shares of its fall.
func (c *comparison) landmarks(count int) (times []float64) {
	curve := c.observed
	for k := 1; k <= count && len(curve.Times) > 0; k++ {
		share := 1 - (1-curve.Survival[len(curve.Times)-1])*(float64(k)-0.5)/float64(count)
		if at := slices.IndexFunc(curve.Survival, func(s float64) bool { return s <= share }); at >= 0 {
			times = append(times, curve.Times[at])
		}
	}
	return slices.Compact(times)
}

// largestGap finds the landmark at which the curves are furthest apart. The time is NaN where there is none.
func (c *comparison) largestGap() (time, observed, fitted float64) {
	time = math.NaN()
	times := c.landmarks(20)
	for _, t := range times[:len(times)-len(times)/5] { // few rows are at risk at the last ones
		if o, f := c.observed.At(t), c.fitted(t); math.Abs(o-f) >= math.Abs(observed-fitted) {
			time, observed, fitted = t, o, f
		}
	}
	return time, observed, fitted
}

func (c *comparison) tabulate(finding *check.Finding) {
	times := c.landmarks(5)
	rows := finding.Table("survival", "Share without the event", "By time", content.Real("time", "Time"),
		content.Percent("observed", estimator(c.observed)), content.Percent("fitted", "Fitted"))
	for k, name := range content.DistinctFigures(times) {
		rows.Add(name, times[k], c.observed.At(times[k]), c.fitted(times[k]))
	}
}
