package cox

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// baseline is what a fit knows of one block's baseline hazard.
type baseline struct {
	start, end float64 // its rows were followed from the one time to the other
	lo, hi     int     // its sets; none where it has no event
	centre     float64 // the linear predictor at which the risk is 1
}

// forecast applies a fit's baseline hazard to the intervals of other rows.
type forecast struct {
	fit           *Fit
	increments    []float64 // of the baseline hazard, by set
	row           []int32   // by interval, like the next four
	from, to      []int32   // the interval is at risk in the sets [from, to)
	risk, hazards []float64
	// slopes is the derivative of each interval's cumulative hazard by the coefficients.
	slopes *design.Matrix
	// designEffect widens the baseline's variance where the fit's rows are clustered.
	designEffect float64
}

// Forecast implements model.Forecaster. Expected events use Breslow's estimate of the baseline, under which
// they equal the events in the fit's own rows. A horizon follows the fit's rule for ties, as survfit does.
func (f *Fit) Forecast(scored model.Fit, horizon float64) (*model.Forecast, error) {
	other, ok := scored.(*Fit)
	if !ok || f.estimates.Frozen {
		return nil, errNoBaseline
	}
	m, p := *other.model, f.best
	c := &forecast{fit: f, increments: p.hazard}
	out := &model.Forecast{Hazard: make([]float64, m.rows.Len), Variances: c.variances}
	if horizon > 0 {
		m.followTo(horizon)
	} else {
		out.Events, c.increments = make([]float64, m.rows.Len), make([]float64, len(p.time))
		for k, sum := range p.atRisk {
			c.increments[k] = p.eventWeight[k] / sum
		}
	}
	s, baselines, strata := m.intervals, f.baselines(), f.matchStrata(m.rows.Strata)
	c.row, c.risk = s.row, m.predict(f.columns, f.estimates.Values)
	c.from, c.to = make([]int32, len(s.row)), make([]int32, len(s.row))
	times := table.Take(f.model.outcome.times, p.time)
	for i, row := range s.row {
		stratum := strata[int(s.block[i])/s.periods]
		if stratum < 0 {
			out.Hazard[row], c.risk[i] = math.NaN(), 0
			continue
		}
		b := baselines[stratum*s.periods+int(s.block[i])%s.periods]
		setsThrough := func(time float64) int32 {
			return int32(b.lo + sort.Search(b.hi-b.lo, func(k int) bool { return !atMost(times[b.lo+k], time) }))
		}
		exit := m.outcome.timeAt(s.exit[i])
		c.from[i], c.to[i] = setsThrough(m.outcome.timeAt(s.entry[i])), setsThrough(exit)
		c.risk[i] = math.Exp(min(c.risk[i]-b.centre, 300))
		switch followed := exit > b.start && atMost(exit, b.end); {
		case horizon > 0 && exit == horizon && !followed:
			out.Hazard[row] = math.NaN()
		case horizon == 0 && followed && s.event[i] && b.hi > b.lo:
			out.Events[row]++
		}
	}
	c.hazards = c.accumulate(c.increments)
	for i, row := range s.row {
		out.Hazard[row] += c.hazards[i]
	}
	c.differentiate(s.X)
	return out, nil
}

// atMost is a ≤ b, where times that differ only by rounding are equal.
func atMost(a, b float64) bool { return a <= b || a-b <= tieTolerance*max(1, b) }

func (o *outcome) timeAt(index int32) float64 {
	if index == fromOrigin {
		return math.Inf(-1)
	}
	return o.times[index]
}

// followTo replaces the rows' follow-up by one from 0 to the horizon.
func (m *prepared) followTo(horizon float64) {
	times := []float64{horizon}
	for _, changes := range m.intervals.changes {
		times = append(times, changes...)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	m.outcome = &outcome{
		times: times, event: make([]bool, m.rows.Len), entry: slices.Repeat([]int32{fromOrigin}, m.rows.Len),
		exit: slices.Repeat([]int32{int32(slices.Index(times, horizon))}, m.rows.Len),
	}
	m.intervals = split(m.rows, m.outcome, m.intervals.changes)
}

// baselines describes each block, by its id.
func (f *Fit) baselines() []baseline {
	s, o, p := f.model.intervals, f.model.outcome, f.best
	all := slices.Repeat([]baseline{{start: math.Inf(1), end: math.Inf(-1)}}, s.blocks)
	for i, id := range s.block {
		all[id].start, all[id].end = min(all[id].start, o.timeAt(s.entry[i])), max(all[id].end, o.timeAt(s.exit[i]))
	}
	for _, b := range p.blocks {
		i, _ := p.members(b.lo, b.hi)
		all[b.id].lo, all[b.id].hi = b.lo, b.hi
		all[b.id].centre = f.predictor[p.interval[i]] - math.Log(p.risk[i]/p.weight[i])
	}
	return all
}

// matchStrata gives the fit's number for each stratum of other rows, or −1 where it has none of that name.
func (f *Fit) matchStrata(other *table.Column) []int {
	if other == nil {
		return []int{0}
	}
	own := map[string]int{}
	for k, level := range f.model.rows.Strata.Levels {
		own[level] = k + 1
	}
	numbers := make([]int, len(other.Levels))
	for k, level := range other.Levels {
		numbers[k] = own[level] - 1
	}
	return numbers
}

// accumulate gives each interval's risk times the sum of some values over its sets.
func (c *forecast) accumulate(bySet []float64) []float64 {
	running, isFirst := slices.Clone(bySet), make([]bool, len(bySet))
	for _, b := range c.fit.best.blocks {
		sumForward(running[b.lo:b.hi])
		isFirst[b.lo] = true
	}
	sums := make([]float64, len(c.risk))
	for i, from := range c.from {
		if from == c.to[i] {
			continue
		}
		if sums[i] = running[c.to[i]-1]; !isFirst[from] {
			sums[i] -= running[from-1]
		}
		sums[i] *= c.risk[i]
	}
	return sums
}

// differentiate sets the slopes, risk·∫(x − x̄)dΛ, where x̄ is the risk-weighted mean in the fit's own sets.
// It also sets the design effect.
func (c *forecast) differentiate(X *design.Matrix) {
	f, p := c.fit, c.fit.best
	columns := make([][]float64, len(f.columns))
	for j, column := range f.columns {
		meanHazard := p.sumAtRisk(product(p.risk, table.Take(f.model.intervals.X.Column(column), p.interval)))
		for k, sum := range p.atRisk {
			meanHazard[k] *= c.increments[k] / sum
		}
		columns[j] = product(X.Column(column), c.hazards)
		kernel.Axpy(-1, c.accumulate(meanHazard), columns[j])
	}
	c.slopes = design.Dense(len(c.hazards), columns...)
	clusters, count := model.Units(f)
	residuals := f.byRow(p.residual)
	c.designEffect = model.DesignEffect(clusters, count, func(row int) float64 { return residuals[row] })
}

// variances adds two independent parts (Andersen et al. 1993, VII.2). The baseline's is the sum over the fit's
// events of (the group's risk total/the fit's risk total)². The coefficients' is by the delta method.
func (c *forecast) variances(groups []int32, count int, multipliers []float64) []float64 {
	p, of, scale := c.fit.best, table.Take(groups, c.row), table.Take(multipliers, c.row)
	for i, g := range of {
		of[i] = min(g, int32(count))
	}
	squaredWeights := p.sumEvents(product(p.weight, p.weight))
	members := groupBy(table.Sequence[int32](len(of)), of, count+1)
	variances, entering, leaving := make([]float64, count), make([]float64, len(p.time)), make([]float64, len(p.time))
	for g := range count {
		clear(entering)
		clear(leaving)
		for _, i := range members.of(g) {
			if c.from[i] < c.to[i] {
				entering[c.from[i]] += scale[i] * c.risk[i]
				leaving[c.to[i]-1] += scale[i] * c.risk[i]
			}
		}
		for _, b := range p.blocks {
			for k, total := b.hi-1, 0.0; k >= b.lo; k-- {
				total += leaving[k]
				each := total * c.increments[k] / p.eventWeight[k]
				variances[g] += c.designEffect * squaredWeights[k] * each * each
				total -= entering[k]
			}
		}
	}
	if c.slopes.Cols > 0 {
		sums, slope := c.slopes.SumBy(of, count+1, scale), make([]float64, c.slopes.Cols)
		var moves mat.Dense
		moves.Mul(sums, c.fit.estimates.Covariance)
		for g := range count {
			// One more training event like interval i moves the coefficients by V·slope/hazard.
			var step, total float64
			for _, i := range members.of(g) {
				if c.slopes.Row(int(i), slope); c.hazards[i] > 0 {
					step = max(step, math.Abs(kernel.Dot(slope, moves.RawRowView(g)))/c.hazards[i])
					total += scale[i] * c.hazards[i]
				}
			}
			variance := variances[g] + kernel.Dot(moves.RawRowView(g), sums.RawRowView(g))
			variances[g] = model.ExpectedCountVariance(variance, step, total)
		}
	}
	return variances
}
