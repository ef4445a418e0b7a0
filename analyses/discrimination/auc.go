package discrimination

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/ranking"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// sample is binary outcomes with a score. A row may stand for several events and non-events.
type sample struct {
	score, events, others []float64
	// weighted says that the amounts are sampling weights and not counts, so that a row is one observation.
	weighted bool
	cluster  []int32 // nil where rows are independent
}

func (s sample) take(rows []int32) sample {
	taken := sample{
		score: table.Take(s.score, rows), events: table.Take(s.events, rows), others: table.Take(s.others, rows),
		weighted: s.weighted,
	}
	if s.cluster != nil {
		taken.cluster = table.Take(s.cluster, rows)
	}
	return taken
}

// roc is a sample's ROC curve.
type roc struct {
	sample
	order ranking.Order
	// eventsAt and othersAt are the totals at each distinct score.
	eventsAt, othersAt []float64
	// falseRate and trueRate are the shares of non-events and events among the 0, 1, 2, … highest distinct scores.
	falseRate, trueRate      []float64
	auc                      float64
	totalEvents, totalOthers float64
}

func newROC(s sample) *roc {
	r := &roc{sample: s, order: ranking.NewOrder(s.score)}
	r.eventsAt, r.othersAt = r.order.Sum(s.events), r.order.Sum(s.others)
	r.totalEvents, r.totalOthers = kernel.Sum(r.eventsAt), kernel.Sum(r.othersAt)
	r.falseRate, r.trueRate, r.auc = ranking.Curve(r.othersAt, r.eventsAt)
	return r
}

// ks is the Kolmogorov-Smirnov distance between the scores of the events and of the non-events.
func (r *roc) ks() (distance float64) {
	for k, rate := range r.trueRate {
		distance = max(distance, math.Abs(rate-r.falseRate[k]))
	}
	return distance
}

// placements are by row: the share of non-events that an event there outranks, and the share of events that outrank a
// non-event there, each less the AUC (DeLong, DeLong and Clarke-Pearson 1988).
type placements struct{ event, other []float64 }

func (r *roc) placements() placements {
	p := placements{make([]float64, len(r.score)), make([]float64, len(r.score))}
	for row, k := range r.order.Of {
		above := len(r.order.Scores) - 1 - int(k)
		p.event[row] = 1 - (r.falseRate[above]+r.falseRate[above+1])/2 - r.auc
		p.other[row] = (r.trueRate[above]+r.trueRate[above+1])/2 - r.auc
	}
	return p
}

// minus gives the placements of a difference between two AUCs on the same rows.
func (p placements) minus(q placements) placements {
	difference := placements{slices.Clone(p.event), slices.Clone(p.other)}
	kernel.Axpy(-1, q.event, difference.event)
	kernel.Axpy(-1, q.other, difference.other)
	return difference
}

// se is DeLong's standard error of the statistic that has these placements. With clusters it sums each cluster's
// contributions first (Obuchowski 1997). It is NaN with fewer than two events, non-events or clusters.
func (r *roc) se(p placements) float64 {
	if r.cluster == nil {
		return math.Sqrt(r.meanVariance(p.event, r.events) + r.meanVariance(p.other, r.others))
	}
	sums, seen := make([]float64, slices.Max(r.cluster)+1), map[int32]bool{}
	for row, cluster := range r.cluster {
		sums[cluster] += r.events[row]*p.event[row]/r.totalEvents + r.others[row]*p.other[row]/r.totalOthers
		seen[cluster] = true
	}
	clusters := float64(len(seen))
	if clusters < 2 {
		return math.NaN()
	}
	return math.Sqrt(kernel.Dot(sums, sums) * clusters / (clusters - 1))
}

// meanVariance is the variance of the weighted mean of centred values.
func (r *roc) meanVariance(values, amounts []float64) float64 {
	var squares, total, observations float64
	for row, amount := range amounts {
		count := amount
		if r.weighted && amount > 0 {
			count = 1
		}
		if count > 0 {
			squares += amount * amount / count * values[row] * values[row]
			total, observations = total+amount, observations+count
		}
	}
	if observations < 2 {
		return math.NaN()
	}
	return squares / (total * total) * observations / (observations - 1)
}

// interval is DeLong's 95% interval, cut to the range from 0 to 1.
func (r *roc) interval() (low, high float64) {
	reach := dist.NormalQuantile(0.975) * r.se(r.placements())
	return max(0, r.auc-reach), min(1, r.auc+reach)
}

// confusion counts the events and the non-events whose score is at least the cut-off.
func (r *roc) confusion(cutoff float64) (truePositives, falsePositives float64) {
	below, _ := slices.BinarySearch(r.order.Scores, cutoff)
	flagged := len(r.order.Scores) - below
	return r.trueRate[flagged] * r.totalEvents, r.falseRate[flagged] * r.totalOthers
}

// netBenefit is the true positives, less the false ones times the odds of the threshold, for each observation
// (Vickers and Elkin 2006).
func (r *roc) netBenefit(threshold, truePositives, falsePositives float64) float64 {
	return (truePositives - falsePositives*threshold/(1-threshold)) / (r.totalEvents + r.totalOthers)
}
