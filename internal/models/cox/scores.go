package cox

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Scores are a fit's score processes: each coefficient's Schoenfeld residuals, summed in the order of
// time. A coefficient that is aliased or runs to infinity has none.
type Scores struct {
	model.ScorePaths

	fit  *Fit
	kept []int // each effect's index among the kept columns
	// info is the information by bin of time, in working columns: [bin][row][column].
	info []float64
}

// Paths implements model.ScoreProcesses.
func (s *Scores) Paths() model.ScorePaths { return s.ScorePaths }

// finiteColumns lists, by index, the kept columns whose coefficients do not run to infinity.
func (f *Fit) finiteColumns() []int {
	return slices.DeleteFunc(table.Sequence[int](len(f.basis.kept)), f.estimates.IsInfinite)
}

// ScoreProcesses sums the Schoenfeld residuals in at most so many bins of time.
func (f *Fit) ScoreProcesses(points int) (model.ScoreProcesses, error) {
	p, kept := f.best.point, f.finiteColumns()
	if len(kept) == 0 {
		return nil, errNoFiniteEstimate
	}
	if err := p.checkPaths(); err != nil {
		return nil, err
	}
	times := slices.Repeat([]float64{math.NaN()}, len(p.event))
	for _, i := range p.withEvent {
		times[i] = f.model.outcome.times[p.time[p.last[i]]]
	}
	bins := cusum.Bin(times, points)
	binOf := make([]int32, len(p.time))
	for _, i := range p.withEvent {
		binOf[p.last[i]] = bins.Of[i]
	}
	working := make([][]float64, p.X.Cols)
	for j := range working {
		working[j] = p.schoenfeld(j)
	}
	s, loadings, values := &Scores{fit: f, kept: kept}, matrix(table.Take(f.basis.loadings, kept)), f.byColumn()
	intervals, g := f.model.intervals, f.model.outcome.failedBefore(p.time)
	for k, residuals := range loadings.mul(working) {
		column := f.basis.kept[kept[k]]
		origin := intervals.origin[column]
		effect := model.HazardEffect{
			Name: intervals.names[column], Term: f.termOf(origin).Label, Changes: intervals.changes[origin],
			Estimate: values[column], RobustTrend: f.robustTrend(residuals, g), Events: effectiveCount(residuals),
		}
		s.Effects = append(s.Effects, effect)
		s.Processes = append(s.Processes, cusum.Observe(effect.Name, bins, residuals, f.model.unitCount()))
	}
	null := f.newScoreNull(binOf, len(bins.Edges), loadings)
	s.Null, s.info = null, null.info
	return s, nil
}

// robustTrend tests an effect's Schoenfeld residuals s for a trend in g, as U²/Σu² with u = (g − ḡ)s. Centring g
// with the weights s² allows for the effect's estimate.
func (f *Fit) robustTrend(residuals, g []float64) float64 {
	p := f.best.point
	centre := 0.0
	for _, i := range p.withEvent {
		centre += g[p.last[i]] * residuals[i] * residuals[i]
	}
	centre /= kernel.Dot(residuals, residuals)
	u := make([]float64, f.model.rows.Len)
	for _, i := range p.withEvent {
		u[p.row[i]] += (g[p.last[i]] - centre) * residuals[i]
	}
	of, count := model.Units(f)
	score := kernel.Sum(u)
	return score * score / (kernel.Dot(u, u) * model.DesignEffect(of, count, func(row int) float64 { return u[row] }))
}

func effectiveCount(residuals []float64) float64 {
	second, fourth := 0.0, 0.0
	for _, s := range residuals {
		second, fourth = second+s*s, fourth+s*s*s*s
	}
	return second * second / fourth
}

// termOf finds the term of one of the frame's columns.
func (f *Fit) termOf(column int) frame.Term {
	terms := f.model.rows.Terms
	return terms[slices.IndexFunc(terms, func(term frame.Term) bool { return slices.Contains(term.Columns, column) })]
}

// Schoenfeld is Grambsch and Therneau's (1994) score test of β + γ·g(t) against γ = 0, as survival's
// cox.zph has it, with g one minus the Kaplan-Meier curve. It gives a χ² statistic on 1 degree of
// freedom for each effect, and one for all together. One whose events share a single time is NaN.
func (s *Scores) Schoenfeld() (each []float64, global float64) {
	best := s.fit.best
	g := s.fit.model.outcome.failedBefore(best.time)
	mean := kernel.Dot(g, best.eventWeight) / kernel.Sum(best.eventWeight)
	for k := range g {
		g[k] -= mean
	}
	score := make([]float64, best.X.Cols)
	for j := range score {
		for i, residual := range best.schoenfeld(j) {
			score[j] += g[best.last[i]] * residual
		}
	}
	withBeta, _ := best.information(g)
	squared, _ := best.information(product(g, g))
	loadings := matrix(table.Take(s.fit.basis.loadings, s.kept))
	cross, own := loadings.mul(rowsOf(withBeta)), loadings.mul(rowsOf(squared))
	added := best.add(loadings.times(score), cross, func(j, m int) float64 { return kernel.Dot(own[j], loadings[m]) })
	each = make([]float64, len(loadings))
	for j, u := range added.score {
		if each[j] = math.NaN(); added.info.At(j, j) > aliasTolerance*added.uncentred[j] {
			each[j] = u * u / added.info.At(j, j)
		}
	}
	factor := added.factor()
	if slices.ContainsFunc(table.Sequence[int](len(factor)), factor.Depends) {
		return each, math.NaN()
	}
	return each, kernel.Dot(added.score, factor.Solve(added.score))
}

// failedBefore is one minus the Kaplan-Meier curve just before some times, given by index. As in
// cox.zph the curve ignores strata and weights.
func (o *outcome) failedBefore(times []int32) []float64 {
	joining, leaving, eventCount := make([]int32, len(o.times)+1), make([]int32, len(o.times)), make([]int32, len(o.times))
	for row, exit := range o.exit {
		joining[o.entry[row]+1]++
		leaving[exit]++
		if o.event[row] {
			eventCount[exit]++
		}
	}
	curve, surviving, atRisk := make([]float64, len(o.times)), 1.0, int32(0)
	for t := range curve {
		atRisk += joining[t]
		if curve[t] = 1 - surviving; eventCount[t] > 0 {
			surviving *= 1 - float64(eventCount[t])/float64(atRisk)
		}
		atRisk -= leaving[t]
	}
	return table.Take(curve, times)
}
